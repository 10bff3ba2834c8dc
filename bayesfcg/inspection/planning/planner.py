"""The choice of a schedule: the latest inspections that keep the limits, evenly spaced ones, or the cheapest."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from bayesfcg.engine.belief import Belief
from bayesfcg.inspection.planning.assessment import PlanAssessment, assess
from bayesfcg.inspection.planning.latest import AIM, latest_schedule
from bayesfcg.inspection.planning.model import PlanModel
from bayesfcg.inspection.planning.policy import LEAST_LIMIT, MOST_INSPECTIONS, Costs, Limits, Visit
from bayesfcg.inspection.planning.trials import ScheduleTrials, Trial, evenly_spaced
from bayesfcg.inspection.planning.verdict import breaks_limits, is_hopeless
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.refinement import Sampler
from bayesfcg.reliability.simulation import Progress, child_generator

_ATTEMPTS = 3  # of a search, each of which starts from what the check of the last has shown
_ADAPTING = 3  # the rounds of an adaptation run
_FAR_OFF = 3.0  # a trial that exceeds a limit by this factor, on a sample adapted to its like, does not keep it


class Chosen(NamedTuple):
    """The assessment of a schedule, and the other schedules that were tried."""

    found: PlanAssessment
    alternatives: Sequence[Trial] = ()
    evenly_spaced: bool = False


@dataclass(frozen=True, eq=False)
class Planner:
    """One sampler serves every search and assessment, so each starts from what the last has learnt."""

    model: PlanModel
    sampler: Sampler
    progress: Progress

    @classmethod
    def of(cls, model: PlanModel, belief: Belief, seed: int, progress: Progress) -> Self:
        """Start from what is believed of the part."""
        rng, leading = child_generator(seed, 0), model.service.leading
        mixture = Mixture.wide(model.dimension, leading)
        if belief.particles is not None:
            known = belief.particles.u
            unknown = rng.standard_normal((len(known), model.dimension - belief.dimension))
            mixture = Mixture.around(np.hstack([known, unknown]), leading)
        return cls(model, Sampler(mixture, rng, posterior_size=500), progress)

    def _stage(self, first: float, last: float) -> Callable[[float], None]:
        return lambda done: self.progress(first + (last - first) * done)

    def best_method(self, times: list[float] | None, limits: Limits, costs: Costs | None) -> Chosen:
        """With each method in turn, inspect at the ``times``, or else as the limits need."""
        methods, each = list(self.model.policy.methods), list[Chosen]()
        for i, method in enumerate(methods):
            first, middle, last = (i + np.array([0, 0.5, 1])) / len(methods)
            if times is None:
                each.append(self._search(method, limits, self._stage(first, middle), self._stage(middle, last)))
            else:
                schedule = tuple(Visit(time, method) for time in times)
                each.append(Chosen(assess(self.model, schedule, self.sampler, self._stage(first, last))))
        trials = [_trial(one.found, costs, limits) for one in each]
        ranks = [(trial.excess > AIM, trial.cost, len(trial.schedule), trial.pf) for trial in trials]
        return each[ranks.index(min(ranks))]._replace(alternatives=trials if costs and len(trials) > 1 else [])

    def _search(self, method: str, limits: Limits, searching: Progress, checking: Progress) -> Chosen:
        """Check each schedule on fresh points, and search again if they show a risk that the search had missed."""
        aimed = limits
        for _ in range(_ATTEMPTS):
            schedule, workable = latest_schedule(self.model, method, aimed, self.sampler, searching)
            found = assess(self.model, schedule, self.sampler, checking, rounds=None if workable else _ADAPTING)
            if not breaks_limits(found, limits) or is_hopeless(found, limits):
                return Chosen(found)
            aimed = _allowing_for_spikes(limits, found)
            if not workable:
                break
        even = self._evenly_spaced(method, limits, aimed, checking)
        return Chosen(even, evenly_spaced=True) if even else Chosen(found)

    @np.errstate(all="ignore")  # the sampling reaches absurdly far out
    def _evenly_spaced(self, method: str, limits: Limits, aimed: Limits, checking: Progress) -> PlanAssessment | None:
        """An inspection that waits for the limit may be too weak to bring the risk down again, where early ones do."""
        fewest = 1
        for attempt in range(_ATTEMPTS):
            trial = ScheduleTrials.on(self.model, self.sampler, None, aimed).fewest_evenly_spaced(method, fewest)
            if attempt and trial.excess > _FAR_OFF:
                return None
            rounds = _ADAPTING if trial.excess > _FAR_OFF else None
            found = assess(self.model, trial.schedule, self.sampler, checking, rounds)
            if not breaks_limits(found, limits):
                return assess(self.model, trial.schedule, self.sampler, checking) if rounds else found
            if len(trial.schedule) == MOST_INSPECTIONS:
                return None
            aimed = _allowing_for_spikes(limits, found)
            fewest = math.ceil(1.1 * len(trial.schedule)) if trial.excess <= AIM else fewest
            fewest = min(fewest, MOST_INSPECTIONS)
        return None

    @np.errstate(all="ignore")  # the sampling reaches absurdly far out
    def cheapest(self, costs: Costs, limits: Limits) -> Chosen:
        """Survey, let the sampler learn where the best schedule fails, polish, and assess on fresh points."""
        model, methods, idle = self.model, list(self.model.policy.methods), self._stage(0.0, 0.0)
        safe = [latest_schedule(model, method, limits, self.sampler, idle).schedule for method in methods if limits]
        if not limits:
            assess(model, evenly_spaced(5, methods[0], model.horizon), self.sampler, idle, _ADAPTING)
        survey = ScheduleTrials.on(model, self.sampler, costs, limits)
        for i, method in enumerate(methods):
            survey.survey(method, self._stage(0.5 * i / len(methods), 0.5 * (i + 1) / len(methods)))
        rough = assess(model, survey.best(safe).schedule, self.sampler, self._stage(0.5, 0.6), _ADAPTING)
        search = ScheduleTrials.on(model, self.sampler, costs, _allowing_for_spikes(limits, rough))
        search.best([*safe, *(trial.schedule for trial in survey.alternatives())])
        chosen = Chosen(assess(model, search.polish().schedule, self.sampler, self._stage(0.8, 1.0)))
        if breaks_limits(chosen.found, limits):
            chosen = self.best_method(None, limits, costs)
        return chosen._replace(alternatives=search.alternatives())


def _allowing_for_spikes(limits: Limits, found: PlanAssessment) -> Limits:
    """A search sees only the smooth hazard, so its limit is lowered by as much as severe periods exceed that."""
    factors = [own.spike.value / own.smooth.value for own in found.hazards if own.spike and own.smooth]
    if not (limits.hazard and factors):
        return limits
    return replace(limits, hazard=max(limits.hazard / max(factors), LEAST_LIMIT))


def _trial(found: PlanAssessment, costs: Costs | None, limits: Limits) -> Trial:
    cost = found.outcomes.expected_cost(costs)[0] if costs else 0.0
    return Trial(found.outcomes.schedule, cost, found.pf.value, math.inf if breaks_limits(found, limits) else 0.0)
