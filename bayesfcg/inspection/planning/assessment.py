"""The risk and the cost of one schedule, each with its error."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array, on_threads
from bayesfcg._memory import release_freed_memory
from bayesfcg.inspection.planning.cohorts import Chunk, Interval, chunks_of, joined
from bayesfcg.inspection.planning.hazard import rate_of, rates_at, spike
from bayesfcg.inspection.planning.model import PlanModel
from bayesfcg.inspection.planning.outcomes import ScheduleOutcomes, last_window, window
from bayesfcg.inspection.planning.policy import Schedule
from bayesfcg.reliability.estimates import NEGLIGIBLE, Estimate, Event
from bayesfcg.reliability.refinement import Budget, Evaluation, Round, Sampler
from bayesfcg.reliability.weighted_sample import WeightedSample

COV = 0.05
"""The coefficient of variation that is wanted of each interval's pf."""

FIRST_POINTS, MOST_ROUNDS = 8192, 10
_STEP_COV, _STEPS = 0.2, 120  # of the hazard curve
_POINTS_FOR_THE_CURVE, _POINTS_FOR_FIRST_PERIODS = 100_000, 2**14
_LEAST_HAZARD, _LEAST_SHARE = 2e-11, 1e-5  # a step below both, in a period and of the whole pf, is only bounded
_DECISIVE_SHARE = 1e-3  # a step with more of the whole pf may have the largest hazard, and is resolved
_MINOR = 0.25  # a first period whose hazard is below this share of the largest one is only bounded
_BEFORE_STEPS = 4  # the events of an interval that come before its steps


class Step(NamedTuple):
    """A piece of the hazard curve, which ends at a ``time``: its pf, and its hazard per cycle."""

    time: float
    pf: float
    hazard: Estimate


class _Estimates(NamedTuple):
    """Those of one interval, and the round that they are from.

    ``last`` is failure in the `last_window`, and ``at_once`` that of new cracks in the first period.
    """

    source: ScheduleOutcomes
    edges: Array
    in_service: Estimate
    pf: Estimate
    last: Estimate
    at_once: Estimate
    steps: list[Estimate]


class Hazards(NamedTuple):
    """An interval's largest hazards per cycle: of its ``smooth`` curve, its ``first`` period and a later ``spike``."""

    smooth: Estimate | None
    first: Estimate | None
    spike: Estimate | None


@dataclass(frozen=True, eq=False)
class PlanAssessment:
    """An estimate for each interval of a schedule, and for each step of its hazard curve."""

    model: PlanModel
    _intervals: list[_Estimates]

    @cached_property
    def outcomes(self) -> ScheduleOutcomes:
        """The samples that the estimates rest on."""
        return ScheduleOutcomes.spliced([own.source for own in self._intervals])

    def unsettled(self, with_curve: bool) -> set[int]:
        """The intervals that lack the wanted error: in their pf, in the largest hazard, or in a step of the curve."""
        found = {i for i, own in enumerate(self._intervals) if not own.pf.settled}
        if with_curve:
            found |= {i for i, own in enumerate(self._intervals) if not all(step.settled for step in own.steps)}
        bounded = (self.max_hazard.is_bound and self.max_hazard.settled) or all(
            one.is_bound for one in self.interval_pf
        )
        if self.max_hazard.cov > 3 * COV and not bounded:
            peaks = [self.max_hazard in own for own in self.hazards]
            found |= {i for i, peak in enumerate(peaks) if peak or not any(peaks)}
        return found

    @cached_property
    def interval_pf(self) -> list[Estimate]:
        """The pf of each interval, given that the part is in service at its start."""
        return [_given(own.pf, own.in_service) for own in self._intervals]

    @cached_property
    def pf(self) -> Estimate:
        """The probability of failure by the horizon."""
        outcomes, total = self.outcomes, np.zeros(len(self.outcomes.weights))
        for interval, own in zip(outcomes.intervals, self._intervals, strict=True):
            if not own.pf.is_bound:
                masses = outcomes.failures(interval)
                total += np.bincount(interval.failures.rows[: len(masses)], masses, len(total))
        known, bounds = float(total.sum()), sum(own.pf.value for own in self._intervals if own.pf.is_bound)
        if bounds > 0.01 * known:
            return Estimate(min(known + bounds, 1.0), math.inf, is_bound=True)
        return Estimate(min(known + bounds, 1.0), outcomes.error(total / known))

    @cached_property
    def steps(self) -> list[Step]:
        """The hazard curve. The pf of the steps of an interval add up to its own."""
        found = []
        for interval, own in zip(self.outcomes.intervals, self._intervals, strict=True):
            edges, counts = own.edges, [interval.failures.number_by(time) for time in own.edges[1:]]
            failed = np.append(0, np.cumsum(self.outcomes.failures(interval)))[counts]
            shares = np.diff(failed, prepend=0)
            alive = np.maximum(own.in_service.value - (failed - shares), 1e-300)
            shares[-1] += max(own.pf.value - failed[-1], 0)
            for i, step in enumerate(own.steps):
                chance = min(min(step.value, own.pf.value) / alive[i], 1.0)
                found.append(Step(edges[i + 1], shares[i], step._replace(value=chance / (edges[i + 1] - edges[i]))))
        return found

    @cached_property
    def max_hazard(self) -> Estimate:
        """The largest hazard per cycle, usually just before an inspection or the horizon; or a bound above that."""
        if not (largest := _largest([one for own in self.hazards for one in own if one])):
            return max(step.hazard for step in self.steps)
        return max([largest, *(step.hazard for step in self.steps if step.hazard.is_bound and step.hazard.settled)])

    @cached_property
    def hazards(self) -> list[Hazards]:
        """Those of each interval that are resolved."""
        steps, weights, found = iter(self.steps), self.outcomes.weights, []
        for interval, own in zip(self.outcomes.intervals, self._intervals, strict=True):
            curve = [step.hazard for step in itertools.islice(steps, len(own.steps))]
            resolved = [one for one in curve if not one.is_bound]
            if not own.last.is_bound:
                rate = float(rates_at(interval, weights, np.array([interval.end])).values[0])
                resolved.append(Estimate(rate, 2 * own.last.cov))  # fitting the slope doubles the error
            smooth = _largest(resolved)
            sharp = spike(interval, weights, self.model.period, self.model.program, smooth) if smooth else None
            found.append(Hazards(smooth, None if own.at_once.is_bound else self._first(interval, own, curve[0]), sharp))
        return found

    @cached_property
    def open_first_periods(self) -> dict[int, float]:
        """By interval, an upper bound on the hazard of each unresolved first period that may be the largest."""
        pairs = enumerate(zip(self.outcomes.intervals, self._intervals, strict=True))
        bounds = {i: self._first_period_bound(interval, own) for i, (interval, own) in pairs if self._is_open(own)}
        return {i: bound for i, bound in bounds.items() if bound > max(self.max_hazard.value, self.model.floors.hazard)}

    def _first_period_bound(self, interval: Interval, own: _Estimates) -> float:
        """From the new cracks' own estimate, or from that of all failures in the steps that the period reaches."""
        length = min(self.model.period, interval.end - interval.start)
        reached = own.steps[: max(int(np.searchsorted(own.edges, interval.start + length)), 1)]
        chance = min(sum(map(_upper, reached)), _upper(own.pf)) / own.in_service.value
        return min(
            _upper(self._at_once(interval, own)), math.inf if own.in_service.is_bound else rate_of(chance, length)
        )

    def _is_open(self, own: _Estimates) -> bool:
        """Not where the first step is that very period and has settled. A settled bound of 1 means no new cracks."""
        if own.edges[1] == self.model.period and own.steps[0].settled:
            return False
        return not own.at_once.settled or (own.at_once.is_bound and own.at_once.value < 1)

    def _at_once(self, interval: Interval, own: _Estimates) -> Estimate:
        chance = _given(own.at_once, own.in_service)
        return chance._replace(value=rate_of(chance.value, min(self.model.period, interval.end - interval.start)))

    def _first(self, interval: Interval, own: _Estimates, first_step: Estimate) -> Estimate:
        """The hazard of the new cracks in the first period, and that of the others as it is in the first step."""
        new, step = self._at_once(interval, own), own.edges[1] - own.edges[0]
        if first_step.is_bound or not interval.start:
            return new
        of_new_cracks = interval.of_new_cracks.masses(self.outcomes.weights, own.edges[1]).sum()
        return new._replace(value=new.value + max(first_step.value - of_new_cracks / own.in_service.value / step, 0))


def _largest(hazards: list[Estimate]) -> Estimate | None:
    """By its lower bound, since the noisiest of many would otherwise win."""
    return max(hazards, key=lambda one: one.value * math.exp(-2 * one.cov), default=None)


def _upper(estimate: Estimate) -> float:
    return estimate.value if estimate.is_bound else estimate.value * (1 + 3 * estimate.cov)


def _given(failure: Estimate, in_service: Estimate) -> Estimate:
    if in_service.is_bound:
        return Estimate.unresolved()
    value, cov = min(failure.value / in_service.value, 1.0), math.hypot(failure.cov, in_service.cov)
    return failure._replace(value=value, cov=cov)


def assess(
    model: PlanModel, schedule: Schedule, sampler: Sampler, progress: Callable[[float], None], rounds: int | None = None
) -> PlanAssessment:
    """Sample until every estimate has settled. The curve is waited for less.

    An interval that has settled keeps its estimates, and the sampling turns to the others. But a given number of
    ``rounds`` is an adaptation run, which leaves the sampler fit for all intervals.
    """
    most = min(2**17, 2**24 // (model.dimension + 3 * len(schedule)))  # bounds the memory
    pursuit = _Pursuit(model, schedule, sampler, progress, narrows=not rounds, pursued=list(range(len(schedule) + 1)))
    sampler.refine(pursuit.evaluate, Budget(FIRST_POINTS, most, rounds or MOST_ROUNDS), pursuit.is_enough)
    assert pursuit.found
    if not rounds and (pursuit.waits_for_curve or model.period != 1):  # nobody acts on the hazard of one cycle
        pursuit.settle_first_periods(Budget(FIRST_POINTS, min(most, _POINTS_FOR_FIRST_PERIODS), MOST_ROUNDS))
    return pursuit.found


@dataclass(eq=False)
class _Pursuit:
    """The state of `assess` between its rounds: the intervals still ``pursued``, and all that was ``found``."""

    model: PlanModel
    schedule: Schedule
    sampler: Sampler
    progress: Callable[[float], None]
    narrows: bool
    pursued: list[int]
    found: PlanAssessment | None = None
    _kept: dict[int, _Estimates] = field(default_factory=dict)
    _spent: int = 0

    @property
    def waits_for_curve(self) -> bool:
        """Whether the points so far are few enough to spend more on the hazard curve."""
        return self._spent * max(self.model.dimension / 30, 1) < _POINTS_FOR_THE_CURVE

    def _followed(self, sample: WeightedSample) -> tuple[WeightedSample, ScheduleOutcomes]:
        """Follow the points no further than the pursued intervals need."""
        last = self.pursued[-1]
        end = self.schedule[last].time if last < len(self.schedule) else self.model.horizon

        def follow(chunk: Chunk) -> tuple[list[Interval], Array]:
            cohorts = chunk.cohorts(self.model)
            return cohorts.follow(self.schedule[:last], end), cohorts.parts.trajectories.ln_likelihood

        pieces, likelihoods = zip(*on_threads(follow, chunks_of(sample.u, self.sampler.rng)), strict=True)
        release_freed_memory()
        sample = sample.given(np.concatenate(likelihoods))
        intervals = [joined(own) for own in zip(*pieces, strict=True)]
        return sample, ScheduleOutcomes(self.schedule, intervals, sample.weights)

    def evaluate(self, sample: WeightedSample) -> Evaluation[ScheduleOutcomes]:
        """With all the events of the pursued intervals."""
        sample, outcomes = self._followed(sample)
        largest = self.found.max_hazard.value if self.found else outcomes.pf / self.model.horizon
        events = [event for i in self.pursued for event in self._events(outcomes, outcomes.intervals[i], largest)]
        return Evaluation(sample, events, outcomes)

    def is_enough(self, last: Round[ScheduleOutcomes]) -> bool:
        """Keep a round's estimates, and choose the intervals for the next."""
        estimates, self._spent = iter(last.estimates), self._spent + len(last.sample.u)
        for i in self.pursued:
            edges = self._edges(last.details.intervals[i])
            in_service, pf, in_window, at_once, *steps = itertools.islice(estimates, _BEFORE_STEPS + len(edges) - 1)
            self._kept[i] = _Estimates(last.details, edges, in_service, pf, in_window, at_once, steps)
        self.found = self._assessment()
        self.progress(last.number / MOST_ROUNDS)
        if not last.trusted:
            return False
        unsettled = self.found.unsettled(self.waits_for_curve)
        if not unsettled <= set(self.pursued):  # the largest hazard has moved to an interval that was left
            self.sampler.forget()
            self.pursued = sorted(unsettled)
        elif unsettled and self.narrows:
            counts = [_BEFORE_STEPS + len(self._kept[i].steps) for i in self.pursued]
            self.sampler.narrow(np.repeat([i in unsettled for i in self.pursued], counts))
            self.pursued = sorted(unsettled)
        return not unsettled

    def settle_first_periods(self, budget: Budget) -> None:
        """Small rounds of their own take them down to the largest hazard, without diluting the other events' points."""

        def evaluate(sample: WeightedSample) -> Evaluation[None]:
            assert self.found
            (sample, outcomes), least = self._followed(sample), _MINOR * self.found.max_hazard.value
            return Evaluation(sample, [self._at_once(outcomes.intervals[i], least) for i in self.pursued], None)

        def is_enough(last: Round[None]) -> bool:
            if last.sample.effective_size < self.sampler.posterior_size:  # the mixture has met these events before
                return False
            for i, estimate in zip(self.pursued, last.estimates, strict=True):
                self._kept[i] = self._kept[i]._replace(at_once=estimate)
            self.found = self._assessment()
            return not self.found.open_first_periods

        assert self.found
        self.pursued = sorted(self.found.open_first_periods)
        if self.pursued:
            self.sampler.refine(evaluate, budget, is_enough)

    def _assessment(self) -> PlanAssessment:
        return PlanAssessment(self.model, [self._kept[i] for i in sorted(self._kept)])

    def _edges(self, interval: Interval) -> Array:
        """Under peaks the first period is a step of its own, since the weakest parts break in it."""
        count = max(round(_STEPS * (interval.end - interval.start) / self.model.horizon), 4)
        edges = np.linspace(interval.start, interval.end, count + 1)
        if self.model.service.variables.has("peaks") and interval.start == 0 and 2 * self.model.period < edges[1]:
            return np.insert(edges, 1, self.model.period)
        return edges

    def _events(self, outcomes: ScheduleOutcomes, interval: Interval, largest: float) -> list[Event]:
        edges, everyone = self._edges(interval), np.arange(len(interval.in_service))
        floors = self._step_floors(outcomes, interval, np.diff(edges))
        steps = zip(itertools.pairwise(edges), floors.tolist(), strict=True)
        minor = self.found and rates_at(interval, outcomes.weights, np.array([interval.end])).values[0] < largest / 2
        return [
            Event(everyone, interval.in_service, len(everyone), COV / 2),
            window(interval, interval.start, interval.end, COV)._replace(floor=self.model.floors.pf),
            last_window(interval, _STEP_COV if minor else 1.5 * COV)._replace(floor=float(floors[-1])),
            self._at_once(interval, largest * max(self.model.horizon / _STEPS / self.model.period, _MINOR)),
            *(window(interval, a, b, _STEP_COV)._replace(floor=floor) for (a, b), floor in steps),
        ]

    def _step_floors(self, outcomes: ScheduleOutcomes, interval: Interval, lengths: Array) -> Array:
        """A step is only bounded where it is slight: beside the whole pf, or as a part of a bounded interval."""
        floors = self.model.floors
        slight = np.minimum(_LEAST_HAZARD * lengths / self.model.period, _LEAST_SHARE * outcomes.pf)
        allowed = np.maximum(floors.pf, floors.hazard * lengths)
        if outcomes.failures(interval).sum() >= floors.pf:
            allowed = np.minimum(allowed, _DECISIVE_SHARE * outcomes.pf)
        return np.maximum(slight, allowed)

    def _at_once(self, interval: Interval, least_hazard: float) -> Event:
        """Failure of a new crack in the first period. One that is older than a step has outlived any such spike."""
        ways, length = interval.of_new_cracks, min(self.model.period, interval.end - interval.start)
        if not len(ways.rows) or (not interval.start and self.model.service.age > self.model.horizon / _STEPS):
            return Event(ways.rows[:0], ways.chances[:0], 0, _STEP_COV, floor=1.0)
        floor = max(max(least_hazard, self.model.floors.hazard) * length, min(NEGLIGIBLE, self.model.floors.pf))
        return Event(ways.rows, ways.chances, ways.number_by(interval.start + length), 2 * COV, floor)
