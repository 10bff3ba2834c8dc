"""Update every component of a fleet, and rank them by risk."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._spread import Executor, spread
from bayesfcg.errors import InputError, announce, imprecise, unsafe
from bayesfcg.inspection.findings import Inspection, in_order
from bayesfcg.inspection.fleet.failure_count import dependent_counts, independent_counts
from bayesfcg.inspection.fleet.learning import Learner, Lesson
from bayesfcg.inspection.fleet.member import Batch, Forecast, Forecaster
from bayesfcg.inspection.fleet.records import Likeness, Record, last_cycles, likeness
from bayesfcg.inspection.fleet.shared_inputs import SharedInputs, lesson_warnings
from bayesfcg.inspection.fleet.sharing import Sharing, check_shared
from bayesfcg.inspection.tables import Findings
from bayesfcg.inspection.updating.component import UpdatedComponent
from bayesfcg.inspection.updating.history import History, check_survivor
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.forecasts import check_cycles
from bayesfcg.reliability.simulation import child_generator, whole_number

SAMPLES = 768
_LIVES, _SIZES = (tuple(f"{name}_{q}" for q in ("q05", "q50", "q95")) for name in ("remaining_life", "size"))
_COLUMNS = ("component", "cycles", "pf", "pf_cov", *_LIVES, *_SIZES, "warning", "error", "pf_is_bound")
_MOST_ALIKE, _MOST_APART, _MOST_NAMED = 1000, 250, 5  # records in a batch, and components in a warning

Row = dict[str, float | str | bool]


@dataclass(frozen=True, eq=False)
class Fleet(Shown):
    """The result of `update_fleet`.

    Attributes
    ----------
    table
        One row per component, the riskiest first: ``cycles`` at its last inspection; ``pf`` and that estimate's
        ``pf_cov``; quantiles of its ``remaining_life`` and of its ``size`` now; any ``warning``; and, with no numbers,
        the ``error`` in a bad record. Where ``pf_is_bound``, pf is an upper bound, and the component is ranked by it.
        Those without a pf come before all others, since their risk is unknown.
    expected_failures_cov
        The coefficient of variation of `expected_failures`.
    failures
        The probability of each number of failures, from 0 up; None if no pf was asked for.
    shared
        What was learnt of the shared inputs, if there are any.
    failed
        In a fleet that learns, the components that have failed. They count as evidence, and are not in the table.
    """

    table: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...] = ()
    expected_failures_cov: float = math.nan
    failures: pd.Series | None = field(default=None, repr=False)
    shared: SharedInputs | None = field(default=None, repr=False)
    failed: tuple[str, ...] = ()

    @property
    def expected_failures(self) -> float:
        """The sum of pf over the components that could be assessed; NaN if no pf was asked for."""
        return float(self.table["pf"].sum(min_count=1))

    @property
    def expected_failures_is_bound(self) -> bool:
        """Whether upper bounds make up more than 1 % of `expected_failures`, which is then an upper bound too."""
        return bool(self.table["pf"][self.table["pf_is_bound"]].sum() > 0.01 * self.expected_failures)

    def failures_quantile(self, share: float) -> int:
        """The smallest number of failures that is not exceeded with at least this probability."""
        if self.failures is None:
            raise InputError("the fleet has no pf, and so no number of failures: give cycles or a horizon")
        return min(int(np.searchsorted(self.failures.cumsum(), share)), len(self.failures) - 1)


def update_fleet(
    component: Component,
    findings: Findings | Mapping[str, Sequence[Inspection]],
    *,
    cycles: float | None = None,
    horizon: float | None = None,
    shared: Sequence[str] = (),
    samples: int = SAMPLES,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
    executor: Executor = None,
) -> Fleet:
    """Update each component by its own results, and by what all of them show of the ``shared`` inputs.

    Each starts as ``component``.

    Parameters
    ----------
    findings
        From `read_findings`, or each component's inspections by its name.
    cycles, horizon
        Find pf by ``cycles`` from new, or within ``horizon`` cycles of each one's last inspection. With neither, the
        ranking is by the 5 % remaining life.
    shared
        The uncertain inputs that have one value in every part: the names of any of the component's distributions,
        ``"posterior"`` for the parameters of its calibration, and ``"pod"`` for the uncertain POD curves.
    samples
        Sets the effort: each pf is sampled to a coefficient of variation of 2/√samples. Without ``shared``, a
        component's results depend on the seed and its own findings, not on the rest of the fleet.
    executor
        A `concurrent.futures` executor or a Dask client, to run the components. It does not change the results.
    """
    _check(component, cycles, horizon)
    findings, progress = Findings.of(findings), progress or (lambda _: None)
    findings.check_measure(component.geometry)
    findings = findings.with_detections() if len(shared) else findings
    results = list(dict.fromkeys(one for history in findings.histories.values() for one in history))
    check_shared(component, shared, results)
    forecaster = Forecaster(component.light, cycles, horizon, whole_number(samples, "samples", 256), seed)
    sharing = Sharing.of(component.light, shared, results) if len(shared) else None
    names, faults = _by_record(findings, component, sharing)
    warnings, lesson, learning = [*component.warnings, *_inherited_warnings(component, results)], None, 0.0
    if sharing and names:
        counts, effort, learning = {record: len(own) for record, own in names.items()}, samples / SAMPLES, 0.55
        rng = child_generator(seed, 1)
        lesson = Learner(sharing, counts, effort, rng, executor, lambda done: progress(learning * done)).learn()
        forecaster = replace(forecaster, learnt=lesson.learnt)
        warnings += lesson_warnings(lesson, names, faults)
    failed = [name for record in list(names) if record and record[-1].result == "failed" for name in names.pop(record)]
    found = dict[Record, Forecast | str]()
    for batch in _forecasts(forecaster, list(names), lesson.own if lesson else {}, executor):
        found |= batch
        progress(learning + (1 - learning) * len(found) / len(names))
    rows: list[Row] = [{"component": name, "error": fault} for name, fault in faults.items()]
    for record, own in names.items():
        row = _row(found[record], last_cycles(record), cycles)
        rows += [{"component": name, **row} for name in own]
    table = _ranked(rows)
    totals = _totals([(one, len(names[record])) for record, one in found.items() if not isinstance(one, str)], lesson)
    return Fleet(table, announce([*warnings, *_warnings(table, cycles)]), *totals, _shared(lesson, seed), tuple(failed))


def _check(component: Component, cycles: float | None, horizon: float | None) -> None:
    if isinstance(component, UpdatedComponent):
        raise InputError(
            "a fleet starts from a new part, not an inspected one: put those inspections among each part's findings"
        )
    if cycles is not None and horizon is not None:
        raise InputError("give cycles or horizon, not both")
    check_cycles([cycles or horizon or 0])
    if horizon == 0:
        raise InputError("horizon must be above 0 cycles")


def _by_record(
    findings: Findings, component: Component, sharing: Sharing | None
) -> tuple[dict[Record, list[str]], dict[str, str]]:
    """The components that have each distinct record, and the fault of each that has a bad one."""
    names, faults, sound = defaultdict[Record, list[str]](list), dict(findings.faults), set[Inspection]()

    def check(inspection: Inspection) -> None:
        ends_in_failure = inspection.result == "failed" and inspection is record[-1]
        if inspection not in sound and not (sharing and ends_in_failure):
            check_survivor(inspection, component)
            sound.add(inspection)

    for name, history in findings.histories.items():
        record = in_order(history)
        try:
            findings.check(name, check)
            names[sharing.marked(record) if sharing else record].append(name)
        except InputError as error:
            faults[name] = str(error)
    return names, faults


def _forecasts(
    forecaster: Forecaster, records: list[Record], own: dict[Record, Array], executor: Executor
) -> Iterator[dict[Record, Forecast | str]]:
    """A batch at a time. Like records stay together, in the order in which they have most results in common."""
    groups, batches = defaultdict[Likeness | None, list[Record]](list), list[Batch]()
    for record in sorted(records, key=lambda record: [one.cycles for one in record[::-1]]):
        groups[likeness(record, forecaster.ahead(record))].append(record)
    for kind, alike in groups.items():
        size = _MOST_ALIKE if kind else int(np.clip(len(alike) // 64, 1, _MOST_APART))
        for first in range(0, len(alike), size):
            batches.append(Batch(kind, some := alike[first : first + size], [own.get(record) for record in some]))
    for batch, found in zip(batches, spread(forecaster.forecasts, batches, executor), strict=True):
        yield dict(zip(batch.records, found, strict=True))


def _row(found: Forecast | str, now: float, cycles: float | None) -> Row:
    if isinstance(found, str):
        return {"error": found}
    row: Row = dict(zip((*_LIVES, *_SIZES), (*found.lives, *found.sizes), strict=True))
    warnings = list(found.warnings)
    if pf := found.pf:
        cov = math.hypot(pf.cov, *(found.dependence.errors if found.dependence else ()))
        row |= {"pf": pf.value, "pf_cov": cov, "pf_is_bound": pf.is_bound}
        if not pf.settled:
            warnings.append(
                imprecise(
                    "pf-unresolved",
                    f"Its pf could not be resolved, and is given as an upper bound, {pf.value:.2g}.",
                    "Act on that bound.",
                )
            )
    elif cycles is not None:
        warnings.append(
            unsafe(
                "part-past-cycles", f"It was last inspected at or after {cycles:,.0f} cycles, so it has no pf by then."
            )
        )
    return row | {"cycles": now, "warning": " ".join(warnings)}


def _ranked(rows: list[Row]) -> pd.DataFrame:
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"warning": object, "error": object})
    table = table.fillna({"warning": "", "error": ""}).assign(pf_is_bound=table["pf_is_bound"].eq(True))
    table = table.sort_values(["pf", "remaining_life_q05"], ascending=[False, True], na_position="first", kind="stable")
    return table.reset_index(drop=True)


def _totals(forecasts: list[tuple[Forecast, int]], lesson: Lesson | None) -> tuple[float, pd.Series | None]:
    """The error of the expected number of failures, and their distribution, with so many parts to each forecast.

    The errors of those from one sample add up, and so do those that come from the shared inputs' posterior.
    """
    known = [(one, one.pf, parts) for one, parts in forecasts if one.pf]
    if not known:
        return math.nan, None
    total, sampling, shared = 0.0, defaultdict[int, float](float), np.zeros(1)
    for one, pf, parts in (entry for entry in known if not entry[1].is_bound):
        total += parts * pf.value
        sampling[one.source] += parts * pf.value * pf.cov
        shared = shared + parts * pf.value * (one.dependence.errors if one.dependence else 0)
    noise = math.hypot(*sampling.values()) / total if total else 0.0
    values, counts = np.array([pf.value for _, pf, _ in known]), np.array([parts for _, _, parts in known])
    if lesson:
        shifts = np.array([one.dependence.shift for one, _, _ in known if one.dependence])
        chances = dependent_counts(values, counts, shifts, noise, lesson.learnt.frame.v(lesson.draws))
    else:
        chances = independent_counts(values, counts)
    cov = math.hypot(noise, *shared / total) if total else math.nan
    return cov, pd.Series(chances, name="probability").rename_axis("failures")


def _shared(lesson: Lesson | None, seed: int) -> SharedInputs | None:
    return SharedInputs.of(lesson, child_generator(seed, 2)) if lesson else None


def _inherited_warnings(component: Component, results: list[Inspection]) -> list[str]:
    """Those of each distinct POD curve and each kind of repair."""
    kinds = dict[object, Inspection]()
    for one in results:
        with suppress(InputError):  # a bad result is reported with its component
            if (one.pod, one.new_size) not in kinds:
                check_survivor(one, component)
                kinds[one.pod, one.new_size] = one
    return History.of(component, kinds.values()).inherited_warnings()


def _warnings(table: pd.DataFrame, cycles: float | None) -> list[str]:
    """Each component that could not be assessed may be the riskiest, so several are named."""
    found, faulty = [], table[table["error"] != ""]
    past = table["cycles"] >= (math.inf if cycles is None else cycles)
    if len(faulty):
        urgent = faulty.sort_values("error", key=lambda errors: ~errors.str.contains("beyond|severs"), kind="stable")
        named = " ".join(f"'{row.component}': {row.error}." for row in urgent.head(_MOST_NAMED).itertuples())
        more = " The fleet's table has the rest." * (len(faulty) > _MOST_NAMED)
        found.append(
            unsafe(
                "parts-not-assessed",
                f"{len(faulty)} of {len(table)} components could not be assessed, and are in no total. {named}{more}",
            )
        )
    if past.any():
        named = ", ".join(f"'{name}'" for name in table["component"][past].head(_MOST_NAMED))
        found.append(
            unsafe(
                "parts-past-cycles",
                f"{past.sum()} of {len(table)} components were last inspected at or after {cycles:,.0f} cycles, such "
                f"as {named}. They have no pf, are in no total and stand first in the ranking. Give a horizon to "
                "assess them.",
            )
        )
    if (bounded := table["warning"].str.contains("upper bound")).any():
        found.append(
            imprecise(
                "pf-unresolved",
                f"For {bounded.sum()} of {len(table)} components pf could not be resolved. An upper bound stands for "
                "it, in the ranking and in the expected number of failures too.",
                "Act on that bound.",
            )
        )
    if len(doubtful := table[(table["warning"] != "") & ~past]):
        first = f"'{doubtful['component'].iloc[0]}': {doubtful['warning'].iloc[0]}"
        found.append(
            f"{len(doubtful)} of {len(table)} components carry a warning in the fleet's table, such as {first}"
        )
    return found
