"""The joint posterior of the flaws' two parameters and of the growth that all parts share.

The shared growth is a standard normal vector u before the findings, which for a calibration is its posterior. Given u,
the posterior of the flaws is summed on a grid, and that gives the evidence for u as well. Each u costs a simulation of
parts, so few are taken. The findings inform only a few directions of u, and in those the log evidence is fitted by a
quadratic, at points that follow the posterior round by round. What the fit misses is measured.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri, softmax

from bayesfcg._kernels import Array
from bayesfcg.prediction.inferred_flaw import standard_survival
from bayesfcg.reliability.quasi_random import over_samples

_PRIOR_SIGMA, _PRIOR_SDS = 0.6, np.array([2.0, 0.7])
_STEP = 1 / 3
_GRID = np.stack(np.meshgrid(*[np.arange(-5, 5.01, _STEP)] * 2), axis=-1).reshape(-1, 2)
_DIRECTIONS, _ROUNDS = 3, 5
TOLERANCE = 0.35
"""The `misfit` up to which the draws are sound: in the log density, and in standard deviations of the flaws."""


class Normal(NamedTuple):
    """The distribution of ``mean + root @ z`` for a standard normal z."""

    mean: Array
    root: Array

    def at(self, z: Array) -> Array:
        """The values at ``(n, dimension)`` points."""
        return self.mean + z @ self.root.T


class Conditional(NamedTuple):
    """The posterior of ln median and ln sigma at one u: ``weights`` on the grid that ``frame`` places.

    ``ln_likelihoods`` are those of the distinct histories at its mean, times the root of how often each occurs.
    """

    frame: Normal
    weights: Array
    ln_evidence: float
    ln_likelihoods: Array

    @property
    def moments(self) -> Normal:
        """The normal distribution with its mean and covariance, that of a cell included."""
        mean = self.weights @ _GRID
        covariance = (_GRID - mean).T * self.weights @ (_GRID - mean) + np.eye(2) * _STEP**2 / 12
        return Normal(self.frame.at(mean), self.frame.root @ np.linalg.cholesky(covariance))

    def draws(self, count: int, rng: np.random.Generator) -> Array:
        """``(count, 2)`` independent draws."""
        cells = _GRID[rng.choice(len(_GRID), count, p=self.weights)]
        return self.frame.at(cells + _STEP * rng.uniform(-0.5, 0.5, cells.shape))


@dataclass(frozen=True, eq=False)
class FlawModel:
    """A family of flaws with its prior, and the ``counts`` of the histories whose likelihoods stand at ``centres``.

    In each stratum of the simulated parts, the flaw's normal score has one of these ``means``.
    """

    family: str
    guess: float
    centres: Array
    counts: Array
    means: Array

    @property
    def prior(self) -> Normal:
        """That of ln median and ln sigma."""
        return Normal(np.log([self.guess, _PRIOR_SIGMA]), np.diag(_PRIOR_SDS))

    def _ln_likelihoods(self, table: Array, points: Array) -> Array:
        edges = (self.centres[1:] + self.centres[:-1]) / 2
        above = standard_survival(self.family, (edges[:, None] - points[:, 0]) / np.exp(points[:, 1]))
        if len(self.means) > 1:
            above = ndtr((self.means[:, None, None] + ndtri(above)) / np.sqrt(1 - np.mean(self.means**2)))
        masses = 1e-15 - np.diff(above, axis=-2, prepend=1, append=0)
        return np.log(table @ masses.reshape(-1, len(points)) + 1e-300)

    def conditional(self, table: Array, frame: Normal) -> Conditional:
        """The posterior under ``(histories, centres)`` likelihoods. The grid moves from ``frame`` until it fits."""
        for _ in range(30):
            points = frame.at(_GRID)
            ln_prior = -np.sum(((points - self.prior.mean) / _PRIOR_SDS) ** 2, axis=1) / 2
            ln_density = self.counts @ self._ln_likelihoods(table, points) + ln_prior
            evidence = float(logsumexp(ln_density) + np.linalg.slogdet(frame.root)[1])
            found = Conditional(frame, softmax(ln_density), evidence, np.empty(0))
            moments = found.moments
            shift = np.linalg.solve(frame.root, moments.mean - frame.mean)
            widths = np.linalg.svd(np.linalg.solve(frame.root, moments.root), compute_uv=False)
            if np.abs(shift).max() < 0.7 and widths.min() > 0.5 and widths.max() < 1.1:
                break
            # At the grid's edge the posterior only seems narrow.
            frame = Normal(moments.mean, frame.root if np.abs(shift).max() > 3.5 else 1.25 * moments.root)
        each = np.sqrt(self.counts) * self._ln_likelihoods(table, moments.mean[None])[:, 0]
        return found._replace(ln_likelihoods=each)


class JointDraws(NamedTuple):
    """Independent draws of u, and of ln median and ln sigma; and the root mean square of what the fit missed.

    ``centre`` is a u near the posterior's mean, and the posterior of the flaws there.
    """

    shared: Array
    flaws: Array
    misfit: float
    centre: tuple[Array, Conditional]

    def noise(self, model: FlawModel, other_tables: Callable[[Array], Array]) -> float:
        """The simulation error of the flaws' means, in their own sd, from an independent replicate of the tables."""
        u, first = self.centre
        second = model.conditional(other_tables(u), first.frame)
        change = np.linalg.solve(first.moments.root, second.moments.mean - first.moments.mean)
        return float(np.sqrt(np.mean(change**2) / 2))


def joint_posterior(
    model: FlawModel,
    tables: Callable[[Array], Array],
    dimension: int,
    count: int,
    seed: int,
    progress: Callable[[float], None],
) -> JointDraws:
    """``count`` draws, where ``tables`` gives the histories' likelihoods at one u of this dimension."""
    rng, belief = np.random.default_rng(seed), Normal(np.zeros(dimension), np.eye(dimension))
    if not dimension:
        only = model.conditional(tables(belief.mean), model.prior)
        return JointDraws(np.empty((count, 0)), only.draws(count, rng), 0, (belief.mean, only))
    frame = model.prior
    for turn in range(_ROUNDS):
        z, found = over_samples(lambda points: points, dimension, 2 * dimension + 10, seed + turn), []
        for u in belief.at(z):
            found.append(model.conditional(tables(u), frame))
            frame = found[-1].frame
            progress(1 - 0.4 ** (turn + len(found) / len(z)))  # most fits end after one or two rounds
        fit = _Fit.of(belief, z, found)
        within = fit.posterior()
        moved = float(np.linalg.norm(within.mean))
        misfit = max(fit.misfit, TOLERANCE * moved / 2)
        if misfit <= TOLERANCE or turn == _ROUNDS - 1 or (turn and moved < 1 and np.linalg.det(within.root) > 0.6):
            break
        belief = Normal(belief.at(within.mean * min(1, 4 / moved)), belief.root @ within.root)
    nearest = int(np.argmin(np.linalg.norm(np.linalg.solve(within.root, (z - within.mean).T), axis=0)))
    centre, z = (belief.at(z[nearest]), found[nearest]), within.at(rng.standard_normal((count, dimension)))
    return JointDraws(belief.at(z), fit.flaws(z, rng), misfit, centre)


@dataclass(frozen=True, eq=False)
class _Fit:
    """The log evidence and the flaws' two means, as polynomials in the z of ``belief`` with these ``coefficients``.

    They are linear in all of z, and quadratic along the ``directions``.
    """

    belief: Normal
    z: Array
    found: list[Conditional]
    directions: Array
    coefficients: Array
    misfit: float

    @classmethod
    def of(cls, belief: Normal, z: Array, found: list[Conditional]) -> Self:
        """Fit the conditional posteriors that were ``found`` at ``z``."""
        moments = [one.moments for one in found]
        means, root = np.array([one.mean for one in moments]), np.mean([one.root for one in moments], axis=0)
        responses = np.column_stack([[one.ln_likelihoods for one in found], np.linalg.solve(root, means.T).T])
        slopes = np.linalg.lstsq(np.column_stack([np.ones(len(z)), z]), responses, rcond=None)[0][1:]
        directions = np.linalg.svd(slopes, full_matrices=False)[0][:, :_DIRECTIONS]
        terms, values = _terms(z, directions), np.column_stack([[one.ln_evidence for one in found], means])
        coefficients = np.linalg.lstsq(terms, values, rcond=None)[0]
        rest = values - terms @ coefficients
        squares = np.append(rest[:, 0] @ rest[:, 0], np.sum(np.linalg.solve(root, rest[:, 1:].T) ** 2, axis=1))
        return cls(
            belief, z, found, directions, coefficients, float(np.sqrt(squares.max() / (len(z) - terms.shape[1])))
        )

    def posterior(self) -> Normal:
        """That of z. It is at most twice as wide as the points that it was fitted to."""
        size, count = self.directions.shape
        curvature, root = np.zeros((count, count)), self.belief.root
        curvature[np.triu_indices(count)] = self.coefficients[1 + size :, 0]
        precision = root.T @ root - self.directions @ (curvature + curvature.T) @ self.directions.T
        values, vectors = np.linalg.eigh(precision)
        within = vectors / np.sqrt(np.maximum(values, 0.25))
        return Normal(within @ within.T @ (self.coefficients[1 : 1 + size, 0] - root.T @ self.belief.mean), within)

    def flaws(self, z: Array, rng: np.random.Generator) -> Array:
        """A draw of the flaws at each z: their fitted mean, plus a deviation from the likely ones of the points."""
        within = self.posterior()
        distances = np.sum((np.linalg.solve(within.root, (self.z - within.mean).T)) ** 2, axis=0)
        counts = rng.multinomial(len(z), softmax((np.sum(self.z**2, axis=1) - distances) / 4))
        deviations = [one.draws(count, rng) - one.moments.mean for one, count in zip(self.found, counts, strict=True)]
        return _terms(z, self.directions) @ self.coefficients[:, 1:] + rng.permutation(np.vstack(deviations))


def _terms(z: Array, directions: Array) -> Array:
    along, (first, second) = z @ directions, np.triu_indices(directions.shape[1])
    return np.column_stack([np.ones(len(z)), z, along[:, first] * along[:, second]])
