"""Trials of many schedules on one sample: for the cheapest, and for the fewest evenly spaced inspections that do."""

import bisect
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import scipy
from scipy.special import expit, logit

from bayesfcg._kernels import Array
from bayesfcg.inspection.planning.cohorts import Cohorts
from bayesfcg.inspection.planning.latest import AIM
from bayesfcg.inspection.planning.model import PlanModel, PlannedParts
from bayesfcg.inspection.planning.outcomes import ScheduleOutcomes
from bayesfcg.inspection.planning.policy import MOST_INSPECTIONS, Costs, Limits, Schedule, Visit
from bayesfcg.reliability.refinement import Sampler

_COUNTS = (1, 2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 50, 70, MOST_INSPECTIONS)
_POINTS = 4096
_POLISHING_STEPS = 30


def evenly_spaced(count: int, method: str, horizon: float) -> Schedule:
    """So many inspections, with equal intervals from now to the horizon."""
    return tuple(Visit(horizon * number / (count + 1), method) for number in range(1, count + 1))


class Trial(NamedTuple):
    """A schedule with its expected ``cost``, its ``pf``, and its largest ratio of a risk to its limit."""

    schedule: Schedule
    cost: float
    pf: float
    excess: float

    @property
    def merit(self) -> float:
        """Lower is better. A schedule that breaks a limit comes after all that keep them, the more so the worse."""
        return math.log(self.cost + 1e-300) if self.excess <= AIM else 1e3 + math.log(self.excess)


@dataclass(eq=False)
class ScheduleTrials:
    """Tries schedules on one sample, so that their differences are not noise."""

    parts: PlannedParts
    weights: Array
    seed: int
    costs: Costs | None
    limits: Limits
    trials: dict[Schedule, Trial] = field(default_factory=dict)

    @classmethod
    def on(cls, model: PlanModel, sampler: Sampler, costs: Costs | None, limits: Limits) -> "ScheduleTrials":
        """Start on new points of a sampler."""
        sample = sampler.draw(_POINTS * (3 if limits else 1))
        parts, seed = PlannedParts(model, sample.u), int(sampler.rng.integers(2**62))
        return cls(parts, sample.given(parts.trajectories.ln_likelihood).weights, seed, costs, limits)

    def trial(self, schedule: Schedule) -> Trial:
        """The cost and the risk of a schedule."""
        if schedule not in self.trials:
            intervals = Cohorts(self.parts, self.seed).follow(schedule, self.parts.model.horizon)
            outcomes = ScheduleOutcomes(schedule, intervals, self.weights)
            cost = outcomes.expected_cost(self.costs)[0] if self.costs else 0.0
            self.trials[schedule] = Trial(schedule, cost, outcomes.pf, outcomes.excess(self.limits))
        return self.trials[schedule]

    def best(self, schedules: Iterable[Schedule] = ()) -> Trial:
        """The best of all trials so far, and of these."""
        for schedule in schedules:
            self.trial(schedule)
        return min(self.trials.values(), key=lambda one: one.merit)

    def fewest_evenly_spaced(self, method: str, fewest: int) -> Trial:
        """With at least the ``fewest`` inspections, and enough to keep the limits; or else the safest such trial.

        More need not be safer, since each repair brings a risk of its own.
        """

        def excess(count: int) -> float:
            return self.trial(evenly_spaced(count, method, self.parts.model.horizon)).excess

        tried = [fewest]
        while excess(tried[-1]) > AIM and tried[-1] < MOST_INSPECTIONS:
            tried.append(min(2 * tried[-1], MOST_INSPECTIONS))
        if excess(tried[-1]) <= AIM:
            low = tried[-2] + 1 if len(tried) > 1 else fewest
            count = low + bisect.bisect_left(range(low, tried[-1]), True, key=lambda one: excess(one) <= AIM)
        else:
            safest = min(tried, key=excess)
            around = (
                [] if safest == MOST_INSPECTIONS else [round(safest * factor) for factor in (0.65, 0.8, 1.25, 1.55)]
            )
            count = min([safest, *(one for one in around if fewest <= one <= MOST_INSPECTIONS)], key=excess)
        return self.trial(evenly_spaced(count, method, self.parts.model.horizon))

    def survey(self, method: str, progress: Callable[[float], None]) -> None:
        """Try more and more evenly spaced inspections, each number from its best start, until they no longer pay."""
        least, worse = self.trial(()).merit, 0
        for number, count in enumerate(_COUNTS, 1):

            def merit(start: float, count: int = count) -> float:
                return self.trial(self._spaced([method] * count, np.array([start, 0.0, 0.0]))).merit

            found = scipy.optimize.minimize_scalar(
                merit, bounds=(-4.5, 2.5), method="bounded", options={"xatol": 0.3}
            ).fun
            least, worse = min(least, found), 0 if found < least else worse + 1
            progress(number / len(_COUNTS))
            # Under a limit that is still broken, only twice as many inspections can show that more do not help.
            if worse >= (2 if least < 1e3 else 4):
                return

    def polish(self) -> Trial:
        """Improve the best schedule: its spacing, its number of inspections, and the method of each."""
        if not (start := self.best().schedule):
            return self.best()
        methods, shape = [visit.method for visit in start], self._shape_of(start)
        for own in (methods, methods[1:], [*methods, methods[-1]][:MOST_INSPECTIONS]):
            self._respace(own, shape, _POLISHING_STEPS if own is methods else _POLISHING_STEPS // 3)
            shape = self._shape_of(self.best().schedule or start)
        for i in range(len(self.best().schedule)):
            best = self.best().schedule
            others = (visit._replace(method=name) for visit in best[i : i + 1] for name in self._methods)
            self.best((*best[:i], visit, *best[i + 1 :]) for visit in others)
        return self.best()

    def alternatives(self) -> list[Trial]:
        """The cheapest schedule for each choice of methods and number of inspections, or the safest if none is safe."""
        best = dict[tuple[frozenset[str], int], Trial]()
        for trial in sorted(self.trials.values(), key=lambda one: one.merit):
            best.setdefault((frozenset(visit.method for visit in trial.schedule), len(trial.schedule)), trial)
        return sorted(best.values(), key=lambda one: len(one.schedule))

    @property
    def _methods(self) -> list[str]:
        return list(self.parts.model.policy.methods)

    def _respace(self, methods: list[str], shape: Array, steps: int) -> None:
        if methods:
            options = {"maxfev": steps, "initial_simplex": shape + np.vstack([np.zeros(3), np.diag([0.25, 0.5, 0.5])])}
            scipy.optimize.minimize(
                lambda x: self.trial(self._spaced(methods, x)).merit, shape, method="Nelder-Mead", options=options
            )

    def _spaced(self, methods: list[str], shape: Array) -> Schedule:
        """The ``shape`` is the logit of the first time, ln of the gaps' growth, and ln of a factor on the last gap."""
        start, growth, last = np.clip(shape, -8, 8)
        gaps = np.exp(growth * np.linspace(0, 1, len(methods)))
        gaps[-1] *= np.exp(last)
        shares = expit(start) + (1 - expit(start)) * np.append(0, np.cumsum(gaps)[:-1]) / gaps.sum()
        return tuple(map(Visit, (shares * self.parts.model.horizon).tolist(), methods))

    def _shape_of(self, schedule: Schedule) -> Array:
        shares = np.array([visit.time for visit in schedule]) / self.parts.model.horizon
        ln_gaps, places = np.log(np.diff(shares, append=1)), np.linspace(0, 1, len(shares))
        if len(shares) < 3:
            return np.array([logit(shares[0]), ln_gaps[-1] - ln_gaps[0], 0.0])
        growth, level = np.polyfit(places[:-1], ln_gaps[:-1], 1)
        return np.array([logit(shares[0]), growth, ln_gaps[-1] - level - growth])
