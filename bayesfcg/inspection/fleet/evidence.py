"""Each record's likelihood at given values of the shared variables θ, with the part's own variables x integrated out.

Noise and bias in these add up over a fleet. So every θ gets the same quasi-random points, moved along with the part's
posterior, which leaves an error that is smooth in θ and mostly cancels. Independent replicates measure what is left.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logsumexp

from bayesfcg._kernels import Array
from bayesfcg._lazy import stats
from bayesfcg.engine.service_model import ServiceModel, Trajectories
from bayesfcg.engine.terms import POSSIBLE, Record
from bayesfcg.inspection.fleet.common_sample import CommonSample
from bayesfcg.inspection.fleet.sharing import Sharing
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.refinement import Budget, Evaluation, Sampler
from bayesfcg.reliability.smc import resample
from bayesfcg.reliability.transport import Transport

REPLICATES = 4
_TAIL, _WIDTH = 0.1, 0.6  # of Tukey's lambda law, which is then much like Student's t with 6 degrees of freedom
_EXTENSIONS, _TRIED = 5, 256  # rounds in which a ridge is followed outward, and their points at each θ
_CHUNK, _MOST_ROUNDS, _DEEPEST = 2**14, 14, 1e6


def posterior_points(
    ln_likelihood: Callable[[Array], Array], start: Mixture, wanted: int, rng: np.random.Generator
) -> Array:
    """Equally likely points of a posterior over standard normal variables, worth about ``wanted`` independent ones."""
    budget = Budget(max(2048, 3 * wanted), max(2048, 3 * wanted), _MOST_ROUNDS, first=max(2048, wanted))
    last = Sampler(start, rng, wanted).refine(lambda one: Evaluation(one.given(ln_likelihood(one.u)), [], None), budget)
    return last.sample.resampled(int(2 * max(last.sample.effective_size, wanted)), rng)


class _Ridge(NamedTuple):
    """The mean of x given θ: linear, and a polynomial in a few standardised combinations of θ, the ``directions``."""

    centre: Array
    directions: Array
    degree: int
    slopes: Array

    @classmethod
    def fit(cls, theta: Array, x: Array, axes: Array, named: int, degree: int) -> Self:
        """It bends along the direction in which x changes most, and in the others of the first ``named`` variables."""
        centre, along = theta.mean(axis=0), (x - x.mean(axis=0)) @ axes
        linear = np.linalg.lstsq(theta - centre, along, rcond=None)[0]
        steepest = np.linalg.svd(linear, full_matrices=False)[0][:, :1]
        first = np.eye(len(centre), named)
        others = np.linalg.svd(first - steepest @ (steepest.T @ first), full_matrices=False)
        directions = np.hstack([steepest, others.U[:, others.S > 0.5]])
        straight = cls(centre, directions / np.maximum(np.std(theta @ directions, axis=0), 1e-9), degree, linear)
        return straight._replace(slopes=np.linalg.lstsq(straight._terms(theta), along, rcond=None)[0] @ axes.T)

    def _terms(self, theta: Array) -> Array:
        scores = (theta - self.centre) @ self.directions
        inside = np.clip(scores, -4, 4)  # beyond the fitted points, each power goes on along its tangent
        powers = [inside ** (n - 1) * (n * scores - (n - 1) * inside) for n in range(2, self.degree + 1)]
        first, second = np.triu_indices(min(scores.shape[1], 3), 1)
        return np.hstack([np.ones((len(theta), 1)), theta - self.centre, *powers, inside[:, first] * inside[:, second]])

    def at(self, theta: Array) -> Array:
        return self._terms(theta) @ self.slopes


@dataclass(frozen=True, eq=False)
class Proposal:
    """Where a record's informed variables x lie, for θ near ``centre``: on a ``ridge``, with a ``spread`` about it."""

    centre: Array
    ridge: _Ridge
    spread: Transport

    @classmethod
    def fit(cls, sharing: Sharing, centre: Array, wanted: int, job: tuple[Record, np.random.Generator]) -> Self:
        """Fit at least so many points of the record's posterior, with the prior of θ moved to the ``centre``."""
        model, shared = sharing.model(job[0], lambda v: centre + v), sharing.dimension
        leading = np.flatnonzero(np.isin(model.informed, model.leading))
        wanted = max(wanted, 30 * shared, 150 * max(len(sharing.inputs), 1), 8 * (len(model.informed) - len(leading)))
        start = Mixture.wide(len(model.informed), leading)
        u = posterior_points(lambda points: model.ln_likelihood(model.filled(points)), start, wanted, job[1])
        return cls._through(sharing, model, centre, centre + u[:, :shared], u[:, shared:], degree=3)

    @classmethod
    def _through(
        cls, sharing: Sharing, model: ServiceModel, centre: Array, theta: Array, x: Array, degree: int
    ) -> Self:
        own = np.flatnonzero(np.isin(model.informed[len(centre) :], model.leading))
        axes = np.eye(x.shape[1]) if x.shape[1] <= 8 else Transport.fit(x, own).axes
        ridge = _Ridge.fit(theta, x, axes, len(sharing.inputs), degree)
        return cls(centre, ridge, Transport.fit(x - ridge.at(theta), own))

    @np.errstate(all="ignore")  # the points reach absurdly far out
    def extended(self, sharing: Sharing, model: ServiceModel, theta: Array, rng: np.random.Generator) -> Self:
        """Follow the ridge out to each of these θ.

        It was fitted where the posterior lies. Further out a thin ridge is missed, so that the likelihood comes out
        too low at just those extreme θ on which a small pf rests. Each round refits it to the best points at every θ.
        """
        proposal, tried = self, list[tuple[float, Self]]()
        theta = theta[:: 1 + len(theta) * _TRIED * model.dimension // 2**22]  # bounds the memory
        for _ in range(_EXTENSIONS):
            even = rng.uniform(size=(len(theta) * _TRIED, proposal.spread.axes.shape[1]))
            offsets, ln_density = proposal.offsets(even, rng)
            at = np.repeat(theta, _TRIED, axis=0)
            x = np.clip(proposal.ridge.at(at) + offsets, -30, 30)
            ln_likelihood = model.ln_likelihood(model.filled(np.hstack([at, x])))
            ln_weights = (ln_likelihood - np.einsum("ij,ij->i", x, x) / 2 - ln_density).reshape(len(theta), _TRIED)
            weights = np.exp(ln_weights - logsumexp(ln_weights, axis=1, keepdims=True))
            tried.append((float(np.sum(weights**2)), proposal))
            possible = np.flatnonzero(ln_weights.max(axis=1) > POSSIBLE)
            if len(possible) < len(theta) / 2:
                break
            rows = np.concatenate([i * _TRIED + resample(weights[i], _TRIED // 16, rng) for i in possible])
            proposal = self._through(sharing, model, self.centre, at[rows], x[rows], degree=6)
        return min(tried, key=lambda one: one[0])[1]

    def offsets(self, even: Array, rng: np.random.Generator) -> tuple[Array, Array]:
        """Offsets from the ridge for uniform points along the axes, and their ln density but for a constant."""
        axes, z = self.spread.axes, rng.standard_normal((len(even), len(self.spread.axes)))
        z -= z @ axes @ axes.T
        stretch = np.log(even ** (-1 - _TAIL) + (1 - even) ** (-1 - _TAIL)).sum(axis=1)
        along = _WIDTH / _TAIL * ((1 - even) ** -_TAIL - even**-_TAIL)
        return self.spread.from_normal(z + along @ axes.T), -stretch - np.sum(z**2, axis=1) / 2


class Integral(NamedTuple):
    """Records that are integrated on the same points, with the number of parts that have each.

    Attributes
    ----------
    typical
        The one record, or that of their `Group`.
    points, most_points, variance
        Each replicate's points are doubled, up to the most, until the integral's noise has no more than this variance.
    """

    typical: Record
    records: list[Record]
    counts: Array
    proposal: Proposal
    rng: np.random.Generator
    points: int
    most_points: int
    variance: float


class Evidence(NamedTuple):
    """The log likelihoods of an integral at each θ, but for a constant.

    Attributes
    ----------
    own
        A row for each record. It is NaN if no point could have given that record, which then counts for nothing.
    jackknife
        A row for each replicate: the change in the sum over the parts, if that replicate is left out.
    """

    own: Array
    jackknife: Array


def reaching(sharing: Sharing, theta: Array, integral: Integral) -> Integral:
    """The integral with a proposal that serves at all these θ."""
    return integral._replace(
        proposal=integral.proposal.extended(sharing, sharing.model(integral.typical), theta, integral.rng)
    )


def replicated(sharing: Sharing, theta: Array, integral: Integral, shifts: np.ndarray, part: slice) -> Array:
    """``(records, θ, replicates)``: ln of the sum of the weighted likelihoods over a ``part`` of the sequence."""
    model, rank = sharing.model(integral.typical), integral.proposal.spread.axes.shape[1]
    even = ((_sobol(rank, part.stop)[part] ^ shifts[:, None, :rank]) + 0.5) / 2**30
    offsets, ln_density = integral.proposal.offsets(even.reshape(-1, rank), integral.rng)
    chunk = min(_CHUNK, 2**21 // model.dimension)
    found = []
    for some in np.array_split(theta, min(1 + len(theta) * len(offsets) // chunk, len(theta))):
        x = (integral.proposal.ridge.at(some)[:, None] + offsets).reshape(-1, offsets.shape[1])
        u = model.filled(np.hstack([np.repeat(some, len(offsets), axis=0), np.clip(x, -30, 30)]))
        ln_weights = -np.einsum("ij,ij->i", x, x) / 2 - np.tile(ln_density, len(some))
        common = None if integral.records == [integral.typical] else CommonSample(Trajectories(model, u))
        rows = (common.ln_likelihood(record) if common else model.ln_likelihood(u) for record in integral.records)
        found.append([_ln_sums((ln_weights + row).reshape(len(some), len(shifts), -1)) for row in rows])
    return np.concatenate(found, axis=1)


def digital_shifts(integral: Integral) -> np.ndarray:
    """The random digits that make each replicate of the quasi-random sequence independent."""
    return integral.rng.integers(2**30, size=(REPLICATES, integral.proposal.spread.axes.shape[1]))


@np.errstate(all="ignore")  # the points reach absurdly far out
def evidence(sharing: Sharing, theta: Array, relevance: Array, integral: Integral) -> Evidence:
    """Take an integral at each θ. Its noise is judged with the ``relevance`` of each."""
    shifts, points = digital_shifts(integral), integral.points
    sums = replicated(sharing, theta, integral, shifts, slice(0, points))
    while True:
        found = _combined(sums, integral.counts)
        total = integral.counts @ np.nan_to_num(found.own)
        weights = relevance * np.exp(total - total.max()) + 1e-300
        if points >= integral.most_points or jackknife_error(found.jackknife.T, weights) ** 2 <= integral.variance:
            return found
        sums = np.logaddexp(sums, replicated(sharing, theta, integral, shifts, slice(points, 2 * points)))
        points *= 2


def jackknife_error(changes: Array, weights: Array | None = None) -> float:
    """The error of a log density but for a constant, from its ``(points, replicates)`` changes without each one."""
    centred = changes - np.average(changes, axis=0, weights=weights)
    return float(np.sqrt((1 - 1 / REPLICATES) * np.average(np.sum(centred**2, axis=1), weights=weights)))


def _combined(sums: Array, counts: Array) -> Evidence:
    total = logsumexp(sums, axis=2)
    shares = np.exp(sums - total[..., None])
    possible = total.max(axis=1) > POSSIBLE / 10
    # The logarithm of an unbiased estimate is too low by half its relative variance.
    own = total + REPLICATES * shares.var(axis=2, ddof=1) / 2
    own = np.maximum(own - own.max(axis=1, keepdims=True), -_DEEPEST)
    changes = np.log(np.maximum(1 - shares, 0.1))
    changes -= changes.mean(axis=2, keepdims=True)
    return Evidence(np.where(possible[:, None], own, np.nan), np.einsum("i,ijr->rj", counts * possible, changes))


def _ln_sums(values: Array) -> Array:
    largest = values.max(axis=-1)
    return largest + np.log(np.exp(np.maximum(values - largest[..., None], -300)).sum(axis=-1))


@functools.lru_cache(maxsize=64)
def _sobol(dimension: int, count: int) -> np.ndarray:
    return (stats.qmc.Sobol(dimension, scramble=False).random(count) * 2**30).astype(np.int64)
