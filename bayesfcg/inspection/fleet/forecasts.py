"""The forecasts for the parts of a fleet.

A group of similar records is first judged on common samples. A record whose error is too large there, or that is in no
group, gets a refinement of its own. One that this leaves unresolved is assessed just as a single part is.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._shortcuts import Shortcut
from bayesfcg.engine.belief import Belief
from bayesfcg.engine.plausibility import JUDGED, implausibility, record_warnings
from bayesfcg.engine.service_model import ServiceModel, Trajectories
from bayesfcg.engine.terms import NEW_PART, POSSIBLE, Record, Score
from bayesfcg.errors import InputError
from bayesfcg.inspection.fleet.common_sample import CommonSample
from bayesfcg.inspection.fleet.likelihood_surface import BEYOND_THE_BALL
from bayesfcg.inspection.fleet.posterior import SharedEffect, SharedPoints, SharedPosterior
from bayesfcg.inspection.fleet.records import Group
from bayesfcg.prediction.component import Component
from bayesfcg.reliability.estimates import Estimate, Event, diagnosis
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.refinement import Budget, Evaluation, Round, Sampler
from bayesfcg.reliability.simulation import child_generator
from bayesfcg.reliability.weighted_sample import WeightedSample

SHARES = np.array([0.05, 0.5, 0.95])
_EQUALLY_LIKELY = (np.arange(JUDGED) + 0.5) / JUDGED
_FEWEST, _MOST, _FIRST, _ROUNDS = 3, 24, 12, 9  # the points of a round are multiples of the samples asked for
_COMMON = (6, 24)  # the same multiples for a group's common samples
_PILOT_NUMBERS = 2**21  # in the pilot sample, which is 16 MB
_MANY, _SMALL = 16, 1e-4  # variables of fields and posteriors, with which a pf below this gets no second attempt


class Forecast(NamedTuple):
    """The quantiles at `SHARES` of a part's remaining life and of its crack size now, and any pf that is wanted.

    Forecasts with one ``source`` come from the same sample, and so have much the same error.
    """

    lives: Array
    sizes: Array
    pf: Estimate | None
    warnings: list[str]
    source: int
    effect: SharedEffect | None


class RecordBatch(NamedTuple):
    """Records of one ``group``, or of none. In a fleet that learns, each has its ``own`` share of the likelihood."""

    group: Group | None
    records: list[Record]
    own: list[Array | None]


class _Ranked(NamedTuple):
    """Trajectories, and the ``rows`` of those that are possible in the order of their lives. So many are failing."""

    trajectories: Trajectories
    rows: np.ndarray
    failing: int


class _Common(NamedTuple):
    """A group's sample, in the order of its lives."""

    sample: WeightedSample
    parts: CommonSample
    shared: SharedPoints | None
    source: int


@dataclass(frozen=True, eq=False)
class Forecaster:
    """Forecasts for parts that each start as ``component``, with pf by ``cycles`` or within a ``horizon``.

    One depends on its own findings, on the seed and on what was ``learnt``, and on nothing else.
    """

    component: Component = field(repr=False)
    cycles: float | None
    horizon: float | None
    samples: int
    seed: int
    bound_below: float
    learnt: SharedPosterior | None = field(default=None, repr=False)

    @property
    def cov(self) -> float:
        """The coefficient of variation that is wanted of each pf."""
        return 2 / math.sqrt(self.samples)

    def ahead(self, record: Record) -> float | None:
        """The cycles after a record within which its pf is wanted, if one is."""
        ahead = self.horizon if self.cycles is None else self.cycles - record[-1].end
        return ahead if ahead and ahead > 0 else None

    @np.errstate(all="ignore")  # the sampling reaches absurdly far out
    def forecasts(self, batch: RecordBatch) -> list[Forecast | str]:
        """For each record its forecast, or why it has none."""
        found: dict[int, Forecast | str] = dict(self._together(batch.group, batch)) if batch.group else {}
        for i, (record, own) in enumerate(zip(batch.records, batch.own, strict=True)):
            try:
                found[i] = found.get(i) or self._apart(record, own)
            except InputError as error:
                found[i] = str(error)
        return [self._within_reach(found[i]) for i in range(len(found))]

    def _within_reach(self, found: Forecast | str) -> Forecast | str:
        """In a fleet that learns, a pf is only bounded where the unknown tail of the shared inputs could exceed it."""
        if isinstance(found, str) or not (self.learnt and found.pf and found.pf.value < BEYOND_THE_BALL):
            return found
        return found._replace(pf=Estimate(2 * BEYOND_THE_BALL, math.inf, is_bound=True))

    def _model(self, record: Record, own: Array | None) -> ServiceModel:
        return self.learnt.model(record, own) if self.learnt else ServiceModel.of(self.component, record).for_sampling()

    def _seed(self, record: Record, *more: float) -> int:
        terms = [term for span in record for term in span.terms]
        facts = [(type(one).__name__, float(one.cycles), float(getattr(one, "value", 0))) for one in terms]
        return self.seed * 2**32 + zlib.crc32(repr([*facts, *more]).encode())

    def _sampler(self, model: ServiceModel, seed: int) -> Sampler:
        return Sampler(Belief(model).first_mixture(), child_generator(seed, 0), self.samples / 2)

    def _budget(self, model: ServiceModel, ahead: float, rng: np.random.Generator) -> Budget:
        first = self._from_the_pilot(model, ahead, rng) or _FIRST * self.samples
        return Budget(_FEWEST * self.samples, _MOST * self.samples, _ROUNDS, first)

    def _evaluate(self, model: ServiceModel, aheads: Sequence[float], sample: WeightedSample) -> Evaluation[_Ranked]:
        """With the event of failure within each of so many cycles."""
        trajectories = Trajectories(model, sample.u)
        alive = np.flatnonzero(trajectories.ln_likelihood > POSSIBLE)
        lives = trajectories.present.ranked_life - model.age
        rows = alive[np.argsort(lives[alive])]
        events = [Event.among(rows, int(np.sum(lives[rows] <= one)), self.cov, self.bound_below) for one in aheads]
        ranked = _Ranked(trajectories, rows, events[0].inside if events else 0)
        return Evaluation(sample.given(trajectories.ln_likelihood), events, ranked)

    def _together(self, group: Group, batch: RecordBatch) -> dict[int, Forecast]:
        """The forecasts that settle on the common samples of their group, by their place in the batch."""
        model, seed = self._model(group.record, None), self._seed(group.record, group.step)
        sampler, ahead, found = self._sampler(model, seed), self.ahead(group.record), dict[int, Forecast]()
        aheads = [ahead, ahead + group.step] if ahead else []
        try:
            budget = self._budget(model, max(aheads, default=0), sampler.rng)
            if not _is_resolved(sampler.refine(partial(self._evaluate, model, aheads), budget, _is_resolved)):
                return found
            for multiple in _COMMON:
                if len(found) == len(batch.records):
                    break
                common = self._common(model, sampler.draw(multiple * self.samples), seed + multiple)
                for i, (record, own) in enumerate(zip(batch.records, batch.own, strict=True)):
                    if i not in found and (forecast := self._judged(record, own, common)):
                        found[i] = forecast
        except InputError:  # each record meets it again on its own, and reports it
            pass
        return found

    def _common(self, model: ServiceModel, sample: WeightedSample, source: int) -> _Common:
        order = np.argsort(Trajectories(model, sample.u, with_sizes=False).present.ranked_life)
        u = sample.u[order]
        shared = SharedPoints.of(self.learnt, u) if self.learnt else None
        return _Common(
            WeightedSample(u, sample.ln_weights[order]), CommonSample(Trajectories(model, u)), shared, source
        )

    def _judged(self, record: Record, own: Array | None, common: _Common) -> Forecast | None:
        """The forecast from a common sample, if its own error there is small enough."""
        parts, now, ahead = common.parts, record[-1].end, self.ahead(record)
        model, present = parts.trajectories.model, parts.trajectories.present
        ln_likelihood = parts.ln_likelihood(record)
        if ln_likelihood.max() <= POSSIBLE:
            return None
        if common.shared:
            ln_likelihood += common.shared.ln_density(common.shared.learnt.surface.coefficients(own))
        sample = common.sample.given(ln_likelihood)
        if sample.effective_size < self.samples / 2:
            return None
        first, last = np.searchsorted(present.ranked_life, [now, now + (ahead or 0)], side="right")
        rows = np.arange(first, len(sample.u))
        pf = (
            diagnosis(sample, Event.among(rows, int(last - first), self.cov, self.bound_below)).estimate
            if ahead
            else None
        )
        if pf and not pf.settled:
            return None
        quantiles, typical = np.split(sample.quantile_rows(rows, np.append(SHARES, _EQUALLY_LIKELY)), [len(SHARES)])
        sizes = parts.column("depth", now)[sample.quantile_rows(parts.order_of_sizes(now), SHARES)]
        scores = [Score(*(values[typical] for values in one)) for one in parts.scores(record)]
        warnings = implausibility(record, sample.u[typical][:, model.informed], scores)
        effect = common.shared.effect(sample.weights, np.arange(first, last)) if common.shared else None
        return Forecast(present.life[quantiles] - now, sizes, pf, warnings, common.source, effect)

    def _apart(self, record: Record, own: Array | None) -> Forecast:
        model, seed, ahead = self._model(record, own), self._seed(record), self.ahead(record)
        sampler, tempered = self._sampler(model, seed), list[Belief]()

        def temper(last: Round[_Ranked]) -> Array | None:
            costly = model.dimension - len(model.leading) > _MANY
            if costly and last.trusted and all(one.value < _SMALL for one in last.estimates):
                return None
            tempered.append(Belief.updated(model, 4 * self.samples, seed))
            return tempered[0].over_samples(lambda u: u, 4 * self.samples, seed)

        evaluate = partial(self._evaluate, model, [ahead] if ahead else [])
        last = sampler.refine(evaluate, self._budget(model, ahead or 0, sampler.rng), _is_resolved, temper)
        if not tempered or (last.trusted and all(one.settled or one.cov < 2 * self.cov for one in last.estimates)):
            return self._weighted(last, seed)
        return self._as_a_single_part(tempered[0], ahead, seed, max((one.value for one in last.estimates), default=1.0))

    def _weighted(self, last: Round[_Ranked], seed: int) -> Forecast:
        sample, (trajectories, rows, failing) = last.sample, last.details
        model, present = trajectories.model, trajectories.present
        lives, sizes = present.life - model.age, present.size_at(np.array([model.age]))[:, 0]
        lives, sizes = lives[sample.quantile_rows(rows, SHARES)], sizes[sample.quantile_rows(np.argsort(sizes), SHARES)]
        warnings = record_warnings(model, sample.u[sample.quantile_rows(rows, _EQUALLY_LIKELY)])
        effect = SharedPoints.of(self.learnt, sample.u).effect(sample.weights, rows[:failing]) if self.learnt else None
        pf = next((one._replace(settled=one.settled or not one.is_bound) for one in last.estimates), None)
        return Forecast(lives, sizes, pf, warnings, seed, effect)

    def _as_a_single_part(self, belief: Belief, ahead: float | None, seed: int, sampled: float) -> Forecast:
        """From particles. A simulation that stalls may bound pf too low, so what was ``sampled`` before counts too."""
        u, pf = belief.over_samples(lambda points: points, 4 * self.samples, seed), None
        lives, sizes = (
            np.quantile(values, SHARES, method="inverted_cdf")
            for values in (belief.remaining_lives(u), belief.sizes(u, np.array([belief.now])))
        )
        if ahead:
            found = belief.failure_probability(
                belief.now + ahead, 2 * self.cov, seed, self.bound_below, most=1000 * self.samples
            )
            pf = Estimate(found.pf, found.cov, found.is_bound)
            if found.cov > 0.5 and not found.is_bound:
                pf = Estimate.unresolved(max(found.upper_bound, sampled))
        effect = self.learnt.unknown_effect() if self.learnt else None
        return Forecast(lives, sizes, pf, list(belief.warnings), seed, effect)

    @cached_property
    def _pilot(self) -> tuple[WeightedSample, Array]:
        """A wide sample of new parts, in the order of their lives, and those lives."""
        model = self._model(NEW_PART, None)
        count = min(_PILOT_NUMBERS // model.dimension, 2**17)
        sample = Mixture.wide(model.dimension, model.leading).draw(count, child_generator(self.seed, 0))
        pieces = np.array_split(sample.u, 1 + count // 8192)
        lives = np.concatenate([Trajectories(model, u, with_sizes=False).present.ranked_life for u in pieces])
        order = np.argsort(lives)
        return WeightedSample(sample.u[order], sample.ln_weights[order]), lives[order]

    def _from_the_pilot(self, model: ServiceModel, ahead: float, rng: np.random.Generator) -> WeightedSample | None:
        """A first round for a part with its first crack: points that fail within the horizon, and some that outlive it.

        However short the horizon, and however rare a way to fail in it, the pilot sample has points that show that way.
        """
        if not Shortcut.PILOT_SAMPLE.on or len(model.stages) > 1 or model.stages[0].claimed:
            return None
        pilot, lives = self._pilot
        first, last = np.searchsorted(lives, [model.now, model.now + ahead], side="right")
        wanted = max(self.samples, 8 * model.dimension)
        rows, factors = list[np.ndarray](), list[Array]()
        for start, stop in ((first, last), (last, len(lives))):
            count = min(stop - start, wanted * 3 // 2)
            rows.append(start + ((np.arange(count) + rng.uniform()) * (stop - start) / max(count, 1)).astype(int))
            factors.append(np.full(count, (stop - start) / max(count, 1)))
        if len(chosen := np.concatenate(rows)) < wanted:
            return None
        u = rng.standard_normal((len(chosen), model.dimension))
        u[:, : pilot.u.shape[1]] = pilot.u[chosen]
        return WeightedSample(u, pilot.ln_weights[chosen] + np.log(np.concatenate(factors) * len(chosen) / len(lives)))


def _is_resolved(last: Round[_Ranked]) -> bool:
    return last.number > 1 and last.settled and last.details.rows.size > 0
