"""Put a problem to the package, and compare its answers with plain simulation."""

import itertools
import time
import warnings
from dataclasses import dataclass

import numpy as np

import bayesfcg as fcg

from .problems import generate
from .simulation import joined, simulate

PF = 0.01
Z_LIMIT = 4.0
"""The errors, of both together, by which a result may be off."""
BATCH, WANTED_COV, LARGEST_COV = 5000, 0.08, 0.3
"""The simulation aims at this error in its first result, and one with more than the largest is not compared."""
PERIODS = 24
"""In a plan's service. Its hazard is stated for one of them."""


@dataclass(frozen=True)
class Verdict:
    """One result beside the truth. If ``at_least``, it is a bound or a largest value, and may lie above."""

    label: str
    truth: float
    error: float
    value: float
    cov: float
    at_least: bool = False

    @property
    def z(self):
        cov = 0.0 if self.at_least and not np.isfinite(self.cov) else self.cov
        return float(np.log(max(self.value, 1e-300) / self.truth) / np.hypot(self.error, cov))

    @property
    def wrong(self):
        return not (-Z_LIMIT <= self.z <= Z_LIMIT or (self.at_least and self.z > 0))

    def __str__(self):
        figures = f"{self.truth:.2e} ±{self.error:.0%}, got {self.value:.2e} ±{self.cov:.0%}, z {self.z:+.1f}"
        return f"{self.label} {figures}{' WRONG' if self.wrong else ''}"


@dataclass(frozen=True)
class Checked:
    verdicts: list[Verdict]
    refusal: str = ""
    seconds: float = 0.0


def _now(record):
    return record[-1].cycles if record else 0.0


def _most_batches(problem):
    """Fewer where a part is costly: if it is marched, meets peaks, or has an ordered load."""
    parts = problem.plain.realise(np.zeros((1, problem.plain.dimension)))
    most = 96 if "precise-reading" in problem.features else 24  # few parts fit such a reading
    return most // 2 ** sum([not parts.steady, parts.peaks is not None, parts.load.sequential])


def _simulated(problem, end, times=()):
    batches, now = [], _now(problem.records[0])
    for number in range(1, _most_batches(problem) + 1):
        batches.append(simulate(problem, number, BATCH, times))
        if (found := joined(batches))[0].pf(now, end)[1] < WANTED_COV:
            break
    return found


def _present(problem):
    record = problem.records[0]
    return fcg.update(problem.part, record, samples=2048, seed=problem.seed) if record else problem.part


def _effort(problem):
    """Every third problem may give a bound just below its risks, where one that came too soon would be wrong."""
    return {"seed": problem.seed} | ({} if problem.seed % 3 else {"bound_below": PF / 10})


def _of_part(problem, horizon):
    end = _now(problem.records[0]) + horizon
    found = _present(problem).failure_probability(end, cov=WANTED_COV, **_effort(problem))
    yield Verdict("pf", *_simulated(problem, end)[0].pf(0, end), found.pf, found.cov, found.is_bound)


def _of_fleet(problem, horizon):
    findings = {f"P{i}": record for i, record in enumerate(problem.records)}
    asked = {"horizon": horizon, "shared": problem.shared, "samples": 512, **_effort(problem)}
    fleet = fcg.update_fleet(problem.part, findings, **asked)
    rows, truths = fleet.table.set_index("component"), _simulated(problem, _now(problem.records[0]) + horizon)
    for (name, record), truth in zip(findings.items(), truths, strict=True):
        if name not in fleet.failed:
            row = rows.loc[name]
            if row["error"]:
                raise fcg.InputError(row["error"])
            yield Verdict(name, *truth.pf(0, _now(record) + horizon), row["pf"], row["pf_cov"], row["pf_is_bound"])


def _of_plan(problem, horizon):
    now = _now(problem.records[0])
    step = max(horizon, 0.3 * now) / 2
    edges = now + np.array([0, horizon, horizon + step, horizon + 3 * step])
    period, times = (edges[-1] - now) / PERIODS, tuple(edges[1:-1])
    asked = {"until": edges[-1], "inspections": times, "period": period, **_effort(problem)}
    plan = fcg.plan_inspections(_present(problem), **problem.options, **asked)
    (truth,) = _simulated(problem, edges[1], times)
    for i, (start, end) in enumerate(itertools.pairwise(edges)):
        found = plan.interval_pf[i], plan.interval_cov[i], plan.interval_is_bound[i]
        yield Verdict(f"interval {i + 1}", *truth.pf(start, end, first=i == 0), *found)
    starts = [start for first, end in itertools.pairwise(edges) for start in np.arange(first, end - period, period)]
    periods = [truth.pf(start, start + period, first=start == now) for start in starts]
    worst = max(periods, key=lambda one: one[0] * (1 - 2 * min(one[1], 1)))
    yield Verdict("max_hazard", *worst, plan.max_hazard, plan.max_hazard_cov, at_least=True)


def check(seed, features=None):
    """The verdicts on one problem, or why the package refused it."""
    started = time.process_time()
    with warnings.catch_warnings(action="ignore", category=fcg.ResultWarning):
        try:
            problem = generate(seed, features)
            pilot = simulate(problem, 0, BATCH)[0]
            horizon = max(pilot.cycles_at(PF) - _now(problem.records[0]), 100.0)
            ask = {"part": _of_part, "plan": _of_plan}.get(problem.question, _of_fleet)
            verdicts = [one for one in ask(problem, horizon) if one.error < LARGEST_COV]
        except fcg.InputError as error:
            return Checked([], str(error))
    return Checked(verdicts, seconds=time.process_time() - started)
