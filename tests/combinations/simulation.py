"""Plain simulation: draw parts, weigh them by their findings, and draw what each planned inspection finds."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

from bayesfcg._shortcuts import Shortcut, without
from bayesfcg.engine.crack_history import CrackHistory

from .problems import Problem

OF_THE_CRACK = {"initial_size", "resistance field", "rate process", "residual modes", "peak stress", "largest stress"}
"""The variables that a repair draws anew, by the manual."""
OUTLAST_THE_PART = {
    *("stress_range", "force_range", "pressure_range", "multiplier", "load.multiplier", "posterior", "extrapolation"),
    *("load process", "load history", "service state", "time in state"),
}
"""Those that even a replacement keeps. All others belong to the part."""
LIFE_SD = 0.02
"""That of ln(cycles at a failure) about the life, by the manual."""


def chance_of_a_call(pod, sizes, scores):
    """With one standard normal score for each part, which serves every uncertain curve of a problem."""
    return np.exp(pod.ln_chances(sizes[:, None], scores[:, None][:, : pod.dimension])[0][:, 0])


class Parts:
    """Simulated parts with their present cracks, which started at ``born``."""

    def __init__(self, problem, rng, count, like=None):
        self.problem, self.rng, self.names = problem, rng, np.array(problem.plain.variables)
        self.u = np.zeros((count, len(self.names)))
        self.born, self.new_size = np.zeros(count), np.full(count, np.nan)
        self.pod_scores = like.pod_scores if like and "pod" in problem.shared else rng.standard_normal(count)
        self.shared = np.isin(self.names, [*problem.shared, *["extrapolation"] * ("posterior" in problem.shared)])
        if like:
            self.u[:, self.shared] = like.u[:, self.shared]
        self._draw(np.arange(count), ~self.shared if like else np.ones(len(self.names), bool))
        self._grow()

    def _draw(self, rows, columns):
        """Draw these columns given the others, again and again until the flaw passes any screening."""
        flaw, rho, screening = self.names == "initial_size", self.problem.rho, self.problem.screening
        for _ in range(200):
            self.u[np.ix_(rows, columns)] = self.rng.standard_normal((len(rows), columns.sum()))
            if rho:
                own = self.u[np.ix_(rows, flaw)]
                self.u[np.ix_(rows, flaw)] = rho * self.u[np.ix_(rows, self.names == "C")] + np.sqrt(1 - rho**2) * own
            if not screening:
                return
            sizes = self.problem.plain.initial_size.ppf(stats.norm.cdf(self.u[np.ix_(rows, flaw)][:, 0]))
            if not (rows := rows[self.rng.random(len(rows)) < screening(sizes)]).size:
                return

    def _grow(self):
        parts = self.problem.plain.realise(self.u)
        sizes = np.where(np.isnan(self.new_size), parts.initial_size, self.new_size)
        self.history = CrackHistory.of(replace(parts, initial_size=sizes, since=self.born.copy()))
        self.fails_at, self._sizes = self.born + self.history.life, {}

    def sizes(self, cycles, length=False):
        if (cycles, length) not in self._sizes:
            read = self.history.length_at if length else self.history.size_at
            self._sizes[cycles, length] = read((cycles - self.born)[:, None])[:, 0]
        return self._sizes[cycles, length]

    def restart(self, rows, cycles, whole, new_size):
        renewed = ~np.isin(self.names, [*OUTLAST_THE_PART]) if whole else np.isin(self.names, [*OF_THE_CRACK])
        self._draw(rows, renewed & ~self.shared)
        self.born[rows] = cycles
        self.new_size[rows] = np.nan if new_size is None else new_size.rvs(len(rows), random_state=self.rng)
        self._grow()

    def chance_of_a_call(self, pod, cycles):
        return chance_of_a_call(pod, self.sizes(cycles, pod.measure == "length"), self.pod_scores)

    def likelihood(self, event):
        if event.result == "failed":
            return stats.norm.pdf(np.log((self.fails_at - self.born) / (event.cycles - self.born)) / LIFE_SD)
        found = np.ones(len(self.u))
        if event.pod:
            call = self.chance_of_a_call(event.pod, event.cycles)
            found = 1 - call if event.result == "not-found" else call
        if event.size:
            found = found * stats.norm.pdf(event.size, self.sizes(event.cycles) + event.sizing_bias, event.sizing_sd)
        if event.length:
            found = found * stats.norm.pdf(event.length, self.sizes(event.cycles, length=True), event.length_sd)
        if event.size_range:
            low, high = (stats.norm.cdf(end, self.sizes(event.cycles), event.sizing_sd) for end in event.size_range)
            found = found * (high - low)
        return np.where(self.fails_at > event.cycles, found, 0.0)

    def weights(self, record):
        weights = np.ones(len(self.u))
        for event in record:
            weights *= self.likelihood(event)
            if event.result in ("repaired", "replaced"):
                self.restart(np.arange(len(self.u)), event.cycles, event.result == "replaced", event.new_size)
        return weights

    def follow(self, times, pod, action, new_size, repair_above=0.0):
        """When each part leaves the service under a plan, and whether it does so by failing."""
        ends, failed = np.full(len(self.u), np.inf), np.ones(len(self.u), bool)
        for time in times:
            ends = np.where((ends == np.inf) & (self.fails_at <= time), self.fails_at, ends)
            found = (self.rng.random(len(ends)) < self.chance_of_a_call(pod, time)) & (ends == np.inf)
            found &= self.sizes(time, pod.measure == "length") >= repair_above
            if action == "retire":
                ends[found], failed[found] = time, False
            else:
                self.restart(np.flatnonzero(found), time, action == "replace", new_size)
        return np.where(ends == np.inf, self.fails_at, ends), failed


@dataclass(frozen=True)
class Outcomes:
    """Weighted parts, which leave the service at ``ends`` cycles from new."""

    weights: np.ndarray
    ends: np.ndarray
    failed: np.ndarray

    def cycles_at(self, pf):
        order = np.argsort(self.ends)
        return float(self.ends[order[np.searchsorted(np.cumsum(self.weights[order]), pf * self.weights.sum())]])

    def pf(self, start, end, first=True):
        """Between two counts, given that the part is in service; and the coefficient of variation of that."""
        # A crack that is critical at once fails just after the repair that started it.
        serving = self.weights * (first | (self.ends > start) | ((self.ends == start) & self.failed))
        failing = serving * (self.failed & (self.ends <= end))
        pf = failing.sum() / serving.sum()
        one_part = np.sum((serving / serving.sum()) ** 2)  # where the few that serve all fail, the spread is 0
        return pf, np.hypot(np.linalg.norm(failing - pf * serving) / failing.sum(), one_part) if pf else np.inf


@np.errstate(all="ignore")
def simulate(problem: Problem, number, count, times=()):
    """The `Outcomes` of each record, for one batch of parts."""
    rng = np.random.default_rng([problem.seed, 2, number])
    with without(*Shortcut):
        parts = [Parts(problem, rng, count)]
        parts += [Parts(problem, rng, count, parts[0] if problem.shared else None) for _ in problem.records[1:]]
        weights = [own.weights(record) for own, record in zip(parts, problem.records, strict=True)]
        weights = [np.prod(weights, axis=0)] * len(parts) if problem.shared else weights
        if times:
            return [Outcomes(weights[0], *parts[0].follow(times, **problem.options))]
    return [Outcomes(own, one.fails_at, np.ones(count, bool)) for own, one in zip(weights, parts, strict=True)]


def joined(batches):
    return [
        Outcomes(*map(np.concatenate, zip(*(vars(one).values() for one in own), strict=True)))
        for own in zip(*batches, strict=True)
    ]
