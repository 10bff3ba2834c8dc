"""The forecasts for the parts of a fleet.

Like records are first judged on samples that were adapted to their `Likeness`. One whose error is too large there, or
that has no like, gets an adaptive importance sampling of its own. Where that loses its way, the part is updated as one
on its own would be, and the sampling starts again along the posterior's ridge. Subset simulation is the last resort.
"""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.errors import InputError
from bayesfcg.inspection.fleet.learnt import Dependence, Learnt, SharedPoints
from bayesfcg.inspection.fleet.likelihood_surface import BEYOND_THE_BALL
from bayesfcg.inspection.fleet.pool import Pool
from bayesfcg.inspection.fleet.records import Likeness, Record, last_cycles
from bayesfcg.inspection.fleet.sharing import POSSIBLE
from bayesfcg.inspection.updating.belief import UpdatedBelief
from bayesfcg.inspection.updating.history import History, Score, implausibility
from bayesfcg.prediction.component import Component
from bayesfcg.reliability.mixture import Mixture, WeightedSample
from bayesfcg.reliability.rare_events import Estimate, Event, RareEvents
from bayesfcg.reliability.simulation import child_generator
from bayesfcg.reliability.smc import effective_size
from bayesfcg.reliability.transport import Transport
from bayesfcg.reliability.weighed_subset import weighed_subset

SHARES = np.array([0.05, 0.5, 0.95])
_SHARES_AND_TYPICAL = np.append(SHARES, (np.arange(128) + 0.5) / 128)  # the latter pick equally likely points
_ROUNDS = (3, 3, 4, 6, 8, 12, 16, 24)  # points in each, as multiples of the samples asked for
_POOLS = (6, 24)  # the same of the samples for like records
_SCOUT_NUMBERS = 2**21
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
    dependence: Dependence | None


class Batch(NamedTuple):
    """Records of one likeness, or of none. In a fleet that learns, each has its ``own`` share of the likelihood."""

    likeness: Likeness | None
    records: list[Record]
    own: list[Array | None]


class _Round(NamedTuple):
    """The last sample of an adaptation, the ``rows`` of its possible parts by their lives, and its estimates."""

    u: Array
    course: CrackHistory
    rows: np.ndarray
    failing: np.ndarray
    found: list[Estimate]
    settled: bool


class _Common(NamedTuple):
    """A sample for like records, in the order of its lives."""

    sample: WeightedSample
    pool: Pool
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
    learnt: Learnt | None = field(default=None, repr=False)

    @property
    def cov(self) -> float:
        """The coefficient of variation that is wanted of each pf."""
        return 2 / math.sqrt(self.samples)

    def ahead(self, record: Record) -> float | None:
        """The cycles after a record within which its pf is wanted, if one is."""
        ahead = self.horizon if self.cycles is None else self.cycles - last_cycles(record)
        return ahead if ahead and ahead > 0 else None

    @np.errstate(all="ignore")  # the sampling reaches absurdly far out
    def forecasts(self, batch: Batch) -> list[Forecast | str]:
        """For each record its forecast, or why it has none."""
        found: dict[int, Forecast | str] = dict(self._together(batch.likeness, batch)) if batch.likeness else {}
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

    def _history(self, record: Record, own: Array | None) -> History:
        return self.learnt.history(record, own) if self.learnt else History.of(self.component, record)

    def _seed(self, record: Record, *more: float) -> int:
        facts = [*((float(one.cycles), one.result, float(one.size or 0)) for one in record), *more]
        return self.seed * 2**32 + zlib.crc32(repr(facts).encode())

    def _sampler(self, history: History, seed: int, base: Transport | None = None) -> RareEvents:
        mixture = Mixture.wide(history.dimension, history.leading, base)
        return RareEvents(mixture, child_generator(seed, 2 if base else 0), self.samples / 2)

    def _together(self, likeness: Likeness, batch: Batch) -> dict[int, Forecast]:
        """The forecasts that settle on the samples of their likeness, by their place in the batch."""
        history, seed = self._history(likeness.record, None), self._seed(likeness.record, likeness.step)
        sampler, ahead, found = self._sampler(history, seed), self.ahead(likeness.record), dict[int, Forecast]()
        try:
            if not self._adapt(history, [ahead, ahead + likeness.step] if ahead else [], sampler).settled:
                return found
            for multiple in _POOLS:
                if len(found) == len(batch.records):
                    break
                common = self._common(history, sampler.draw(multiple * self.samples), seed + multiple)
                for i, (record, own) in enumerate(zip(batch.records, batch.own, strict=True)):
                    if i not in found and (forecast := self._judged(record, own, common, sampler)):
                        found[i] = forecast
        except InputError:  # each record meets it again on its own, and reports it
            pass
        return found

    def _common(self, history: History, sample: WeightedSample, source: int) -> _Common:
        order = np.argsort(history.present(sample.u).ranked_life)
        u = sample.u[order]
        shared = SharedPoints(self.learnt, u) if self.learnt else None
        return _Common(WeightedSample(u, sample.ln_weights[order]), Pool(history, u), shared, source)

    def _judged(self, record: Record, own: Array | None, common: _Common, sampler: RareEvents) -> Forecast | None:
        """The forecast from a common sample, if its own error there is small enough."""
        pool, now, ahead = common.pool, last_cycles(record), self.ahead(record)
        ln_likelihood = pool.ln_likelihood(record)
        if ln_likelihood.max() <= POSSIBLE:
            return None
        if common.shared:
            ln_likelihood += common.shared.ln_density(common.shared.learnt.surface.coefficients(own))
        first, last = np.searchsorted(pool.lives, [now, now + (ahead or 0)], side="right")
        rows = np.arange(first, len(pool.lives))
        judge = RareEvents(sampler.mixture, sampler.rng, sampler.posterior_size)  # it only judges, and draws nothing
        events = [Event(rows, np.ones(len(rows)), int(last - first), self.cov)] if ahead else []
        pf = next(iter(judge.learn(common.sample, ln_likelihood, events)), None)
        if not judge.knows_posterior or (pf and not pf.settled):
            return None
        weights, order = judge.weights, pool.order_of_sizes(now)
        quantiles, typical = np.split(first + _places(weights[first:], _SHARES_AND_TYPICAL), [len(SHARES)])
        lives, sizes = pool.course.life[quantiles] - now, pool.sizes(now)[order[_places(weights[order])]]
        scores = [Score(*(values[typical] for values in pool.score(one))) for one in record]
        warnings = implausibility(pool.u[typical][:, pool.history.informed], scores, len(record))
        dependence = common.shared.dependence(weights, np.arange(first, last)) if common.shared else None
        return Forecast(lives, sizes, pf, warnings, common.source, dependence)

    def _apart(self, record: Record, own: Array | None) -> Forecast:
        history, seed, ahead = self._history(record, own), self._seed(record), self.ahead(record)
        sampler, aheads = self._sampler(history, seed), [ahead] if ahead else []
        if (last := self._adapt(history, aheads, sampler)).settled:
            return self._weighted(history, last, sampler.weights, seed)
        costly = history.dimension - len(history.leading) > _MANY
        if costly and sampler.knows_posterior and all(one.value < _SMALL for one in last.found):
            return self._weighted(history, last, sampler.weights, seed)
        belief = UpdatedBelief.sample(history, 4 * self.samples, seed)
        sampler = self._sampler(history, seed, Transport.fit(belief.particles.u, history.leading).straightening())
        last = self._adapt(history, aheads, sampler)
        if sampler.knows_posterior and all(one.settled or one.cov < 2 * self.cov for one in last.found):
            return self._weighted(history, last, sampler.weights, seed)
        return self._simulated(belief, ahead, seed, max((one.value for one in last.found), default=1.0))

    def _adapt(self, history: History, aheads: Sequence[float], sampler: RareEvents) -> _Round:
        """Sample in rounds, until the posterior and the pf within each of so many cycles have settled."""
        guided = sampler.mixture.base is not None
        sample = None if guided else self._scouts_for(history, max(aheads, default=0), sampler.rng)
        sample = sample or sampler.draw(12 * self.samples)
        for number, multiple in enumerate((*_ROUNDS, 0)):
            courses = history.courses(sample.u)
            ln_likelihood, lives = history.ln_likelihood(sample.u, courses), courses[-1].ranked_life - history.age
            alive = np.flatnonzero(ln_likelihood > POSSIBLE)
            rows = alive[np.argsort(lives[alive])]
            events = [Event(rows, np.ones(len(rows)), int(np.sum(lives[rows] <= one)), self.cov) for one in aheads]
            found = sampler.learn(sample, ln_likelihood, events)
            settled = bool(number and sampler.knows_posterior and rows.size and all(one.settled for one in found))
            lost = not guided and number >= 3 and effective_size(sampler.weights) < sampler.posterior_size / 8
            if settled or lost or not multiple:
                break
            sample = sampler.draw(multiple * self.samples)
        return _Round(sample.u, courses[-1], rows, rows[: events[0].inside if events else 0], found, settled)

    def _weighted(self, history: History, last: _Round, weights: Array, seed: int) -> Forecast:
        quantiles, typical = np.split(last.rows[_places(weights[last.rows], _SHARES_AND_TYPICAL)], [len(SHARES)])
        order = np.argsort(sizes := last.course.size_at(np.array([history.age]))[:, 0])
        lives, sizes = last.course.life[quantiles] - history.age, sizes[order[_places(weights[order])]]
        dependence = SharedPoints(self.learnt, last.u).dependence(weights, last.failing) if self.learnt else None
        pf = next((one._replace(settled=one.settled or not one.is_bound) for one in last.found), None)
        return Forecast(lives, sizes, pf, history.warnings(last.u[typical]), seed, dependence)

    def _simulated(self, belief: UpdatedBelief, ahead: float | None, seed: int, sampled: float) -> Forecast:
        """From particles. A simulation that stalls may bound pf too low, so what was ``sampled`` before counts too."""
        u, pf = belief.particles.u, None
        lives, sizes = (
            np.quantile(values, SHARES, method="inverted_cdf")
            for values in (belief.remaining_lives(u), belief.sizes(u, np.array([belief.now])))
        )
        if ahead:
            g, mixture = belief.limit_state(belief.now + ahead), Mixture.around(u, belief.history.leading)
            found = weighed_subset(g, mixture, belief.posterior, 2 * self.cov, seed, None, 1000 * self.samples)
            bound = Estimate(max(found.upper_bound, sampled), math.inf, is_bound=True, settled=False)
            pf = Estimate(found.pf, found.cov) if found.cov <= 0.5 else bound
        dependence = self.learnt.unknown_dependence() if self.learnt else None
        return Forecast(lives, sizes, pf, list(belief.warnings), seed, dependence)

    @cached_property
    def _scouts(self) -> tuple[WeightedSample, Array]:
        """Many new parts from far and wide, in the order of their lives, and those lives."""
        history = self._history((), None)
        count = min(_SCOUT_NUMBERS // history.dimension, 2**17)
        sample = Mixture.wide(history.dimension, history.leading).draw(count, child_generator(self.seed, 0))
        pieces = np.array_split(sample.u, 1 + count // 8192)
        lives = np.concatenate([history.present(u).ranked_life for u in pieces])
        order = np.argsort(lives)
        return WeightedSample(sample.u[order], sample.ln_weights[order]), lives[order]

    def _scouts_for(self, history: History, ahead: float, rng: np.random.Generator) -> WeightedSample | None:
        """A first round for a part with its first crack: scouts that fail within the horizon, and some that outlive it.

        However short the horizon, and however rare a way to fail in it, there are scouts that show that way.
        """
        if len(history.spans) > 1 or history.spans[0].readings is not None:
            return None
        scouts, lives = self._scouts
        first, last = np.searchsorted(lives, [history.now, history.now + ahead], side="right")
        wanted = max(self.samples, 8 * history.dimension)
        rows, factors = list[np.ndarray](), list[Array]()
        for start, stop in ((first, last), (last, len(lives))):
            count = min(stop - start, wanted * 3 // 2)
            rows.append(start + ((np.arange(count) + rng.uniform()) * (stop - start) / max(count, 1)).astype(int))
            factors.append(np.full(count, (stop - start) / max(count, 1)))
        if len(chosen := np.concatenate(rows)) < wanted:
            return None
        u = rng.standard_normal((len(chosen), history.dimension))
        u[:, : scouts.u.shape[1]] = scouts.u[chosen]
        return WeightedSample(u, scouts.ln_weights[chosen] + np.log(np.concatenate(factors) * len(chosen) / len(lives)))


def _places(weights: Array, shares: Array = SHARES) -> np.ndarray:
    """Where the quantiles lie among sorted values with these weights."""
    totals = np.cumsum(weights)
    return np.searchsorted(totals, shares * totals[-1])
