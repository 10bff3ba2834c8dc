"""The schedule that puts each inspection as late as the limits on risk allow."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._memory import release_freed_memory
from bayesfcg.inspection.planning.assessment import COV, FIRST_POINTS, MOST_ROUNDS
from bayesfcg.inspection.planning.cohorts import CohortsInStep, Interval, chunks_of
from bayesfcg.inspection.planning.hazard import WINDOW, rates_at
from bayesfcg.inspection.planning.model import PlanModel
from bayesfcg.inspection.planning.outcomes import last_window, window
from bayesfcg.inspection.planning.policy import MOST_INSPECTIONS, Limits, Schedule, Visit
from bayesfcg.reliability.estimates import Event
from bayesfcg.reliability.refinement import Budget, Evaluation, Round, Sampler
from bayesfcg.reliability.weighted_sample import WeightedSample

AIM = 0.88
"""The share of a limit that a search aims at, which leaves room for its own error."""

_COV = 1.4 * COV  # of the least certain interval. The schedule is then checked on fresh points.
_WELL_BELOW = 0.4  # of a limit
_FEWEST_POINTS = 5  # behind a hazard that calls for an inspection; one failure in a short window would call for any


class Latest(NamedTuple):
    """A schedule, which is ``workable`` if it keeps the limits up to the horizon."""

    schedule: Schedule
    workable: bool


def latest_schedule(
    model: PlanModel, method: str, limits: Limits, sampler: Sampler, progress: Callable[[float], None]
) -> Latest:
    """Search on each round's points, and turn the sampling toward the intervals that this gives, until they hold."""

    def evaluate(sample: WeightedSample) -> Evaluation[Latest]:
        cohorts = CohortsInStep(model, chunks_of(sample.u, sampler.rng))
        sample = sample.given(cohorts.ln_likelihood)
        workable = _inspect_in_time(cohorts, model.horizon, sample.weights, method, limits)
        schedule, intervals = cohorts.schedule, cohorts.intervals(model.horizon)
        del cohorts  # their cracks fill much memory
        release_freed_memory()
        intervals = intervals[:-1] or intervals  # the last sets no inspection, and may be too short to resolve
        events = [_risk_event(one, limits.risk, sample.weights) for one in intervals if limits.risk]
        events += [
            _hazard_event(one, limits.hazard / limits.period, sample.weights) for one in intervals if limits.hazard
        ]
        sampler.forget()  # each round has its own schedule
        return Evaluation(sample, events, Latest(schedule, workable))

    def is_enough(last: Round[Latest]) -> bool:
        progress(last.number / MOST_ROUNDS)
        sure = [one.settled for one in last.estimates]
        if not last.details.workable:  # then it is enough to know the start of the trouble
            sure = [one.cov <= 5 * COV for one in last.estimates[:2]]
        return last.number > 2 and last.trusted and all(sure)

    return sampler.refine(
        evaluate, Budget(FIRST_POINTS // 2, min(2**16, 2**22 // model.dimension), 8), is_enough
    ).details


def _risk_event(interval: Interval, limit: float, weights: Array) -> Event:
    """A risk that is shown to lie well below its limit sets no inspection."""
    floor = _WELL_BELOW * limit * float(weights @ interval.in_service)
    return window(interval, interval.start, interval.end, _COV)._replace(floor=floor)


def _hazard_event(interval: Interval, limit: float, weights: Array) -> Event:
    """The same for a ``limit`` per cycle. The hazard may rise within the window, which leaves it less room."""
    floor = _WELL_BELOW**2 * limit * WINDOW * (interval.end - interval.start) * float(weights @ interval.in_service)
    return last_window(interval, _COV)._replace(floor=floor)


def _inspect_in_time(cohorts: CohortsInStep, horizon: float, weights: Array, method: str, limits: Limits) -> bool:
    """Add inspections up to the horizon, and return whether few enough of them do."""
    while True:
        interval = cohorts.interval(horizon)
        latest = min(_time_to_risk(interval, weights, limits), _time_to_hazard(interval, weights, limits))
        if latest >= horizon:
            return True
        if len(cohorts.schedule) == MOST_INSPECTIONS or latest - interval.start < 1e-5 * horizon:
            return False
        cohorts.inspect(Visit(latest, method))


def _time_to_risk(interval: Interval, weights: Array, limits: Limits) -> float:
    if not limits.risk:
        return math.inf
    failed = np.cumsum(interval.failures.masses(weights, math.inf))
    first = np.searchsorted(failed, AIM * limits.risk * (weights @ interval.in_service), side="right")
    return float(interval.failures.times[first]) * (1 - 1e-9) if first < len(failed) else math.inf


def _time_to_hazard(interval: Interval, weights: Array, limits: Limits) -> float:
    if not limits.hazard:
        return math.inf
    times = interval.start + (interval.end - interval.start) * np.geomspace(1e-5, 1, 6000)
    rates = rates_at(interval, weights, times)
    sure = rates.values * np.exp(np.minimum(0.4 - 4 / np.sqrt(rates.points), 0))  # below 100 points, by its lower bound
    above = (sure * limits.period > AIM**2 * limits.hazard) & (rates.points >= _FEWEST_POINTS)
    first = int(np.argmax(above))
    return math.inf if not above[first] else float(times[first - 1]) if first else interval.start
