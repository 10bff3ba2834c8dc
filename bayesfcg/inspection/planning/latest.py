"""The schedule that puts each inspection as late as the limits on risk allow."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._memory import release_freed_memory
from bayesfcg.inspection.planning.assessment import COV, FIRST_POINTS, MOST_ROUNDS
from bayesfcg.inspection.planning.cohorts import CohortsInStep, Interval, chunks_of
from bayesfcg.inspection.planning.hazard import rates_at
from bayesfcg.inspection.planning.model import PlanModel
from bayesfcg.inspection.planning.outcomes import last_window, window
from bayesfcg.inspection.planning.policy import MOST_INSPECTIONS, Limits, Schedule, Visit
from bayesfcg.reliability.refinement import Budget, Evaluation, Round, Sampler
from bayesfcg.reliability.weighted_sample import WeightedSample

AIM = 0.88
"""The share of a limit that a search aims at, which leaves room for its own error."""

_FEWEST_POINTS = 5  # behind a hazard that calls for an inspection; one failure in a short window would call for any


class Latest(NamedTuple):
    """A schedule, which is ``workable`` if it keeps the limits up to the horizon."""

    schedule: Schedule
    workable: bool


def latest_schedule(
    model: PlanModel, method: str, limits: Limits, sampler: Sampler, progress: Callable[[float], None]
) -> Latest:
    """Search on each round's points, and turn the sampling toward the intervals that this gives, until they hold."""
    # The last interval may be short, and its risk far below the limit.
    least = 0.01 * min(limits.risk or 1, (limits.hazard or 1) * model.horizon / limits.period / 1e4)

    def evaluate(sample: WeightedSample) -> Evaluation[Latest]:
        cohorts = CohortsInStep(model, chunks_of(sample.u, sampler.rng))
        sample = sample.given(cohorts.ln_likelihood)
        workable = _inspect_in_time(cohorts, model.horizon, sample.weights, method, limits)
        schedule, intervals = cohorts.schedule, cohorts.intervals(model.horizon)
        del cohorts  # their cracks fill much memory
        release_freed_memory()
        events = [window(one, one.start, one.end, COV) for one in intervals if limits.risk]
        events += [last_window(one, COV) for one in intervals if limits.hazard]
        sampler.forget()  # each round has its own schedule
        return Evaluation(sample, [event._replace(floor=least) for event in events], Latest(schedule, workable))

    def is_enough(last: Round[Latest]) -> bool:
        progress(last.number / MOST_ROUNDS)
        sure = [one.cov <= 1.2 * COV or one.value <= least for one in last.estimates]
        if not last.details.workable:  # then it is enough to know the start of the trouble
            sure = [one.cov <= 5 * COV for one in last.estimates[:2]]
        return last.number > 2 and last.trusted and all(sure)

    return sampler.refine(evaluate, Budget(FIRST_POINTS, min(2**16, 2**22 // model.dimension), 8), is_enough).details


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
    above = (rates.values * limits.period > AIM**2 * limits.hazard) & (rates.points >= _FEWEST_POINTS)
    first = int(np.argmax(above))
    return math.inf if not above[first] else float(times[first - 1]) if first else interval.start
