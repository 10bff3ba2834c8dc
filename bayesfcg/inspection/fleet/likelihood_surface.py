"""The fleet's log likelihood between the values of the shared variables at which it was integrated.

It is a Gaussian process about a quadratic. Points that the posterior all but excludes are matched only loosely, so
that a steep wall there does not bend the rest.
"""

import itertools
import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import scipy
from scipy.linalg import cho_factor, cho_solve, solve_triangular
from scipy.special import ndtri

from bayesfcg._kernels import Array
from bayesfcg._lazy import stats
from bayesfcg.inspection.fleet.evidence import REPLICATES
from bayesfcg.reliability.transport import Transport

BEYOND_THE_BALL = 1e-10
"""About the share of the posterior that lies outside the design."""

_LENGTHS, _HEIGHTS = (1.5, 3, 6, 12, 24), (0.03, 0.3, 3, 30, 300, 3e3, 3e4)
_SHORTEST = 0.5  # a length that only the design of one variable is dense enough for
_BENDS = (100, 0.003)  # the variance of the quadratic's coefficients
_NOISES = ((0.01, 0.02), (0.01, 1), (0.1, 1), (0.5, 1))  # the nugget, and a factor on the slack
_ROUNDING = 1e-12  # of the kernel, which keeps it positive definite
_EXCLUDED = 40.0  # a fall of the log posterior beyond which only that fact matters


@dataclass(frozen=True, eq=False)
class Frame:
    """Variables v in which the posterior of θ is about standard normal.

    Those at the end, on which the findings bear only faintly, stay as they are, and the likelihood is linear in them.
    """

    transport: Transport

    @classmethod
    def of_prior(cls, rank: int) -> Self:
        """For so many variables that are not faint."""
        return cls(Transport.plain(np.eye(rank), np.zeros(rank), 1.0))

    @property
    def rank(self) -> int:
        """The number of variables that are not faint."""
        return len(self.transport.axes)

    @property
    def radius(self) -> float:
        """Of the ball that holds all of the posterior but `BEYOND_THE_BALL`."""
        return 5.5 + math.sqrt(self.rank)

    def fitted(self, theta: Array, more: int = 0) -> "Frame":
        """The frame of equally likely points, in which so many ``more`` variables are not faint."""
        return Frame(Transport.fit(theta[:, : self.rank + more], np.arange(self.rank + more)))

    def theta(self, v: Array) -> Array:
        """θ for each v."""
        return np.hstack([self.transport.from_normal(v[:, : self.rank]), v[:, self.rank :]])

    def v(self, theta: Array) -> Array:
        """v for each θ."""
        return np.hstack([self.transport.to_normal(theta[:, : self.rank]), theta[:, self.rank :]])

    def design(self, dimension: int, density: int, rng: np.random.Generator) -> Array:
        """Points v at even steps from the centre to the ball's edge, in quasi-random directions."""
        rank = self.rank
        count = density * ((rank + 1) * (rank + 2) + min(16 * rank, 48) + dimension - rank)
        v = ndtri(stats.qmc.Sobol(dimension, rng=rng).random_base2(count.bit_length())[:count] + 2.0**-31)
        v[:, :rank] *= (np.linspace(0, self.radius, count) / np.linalg.norm(v[:, :rank], axis=1))[:, None]
        return v


class _Kernel(NamedTuple):
    rank: int
    length: float
    height: float
    bend: float

    def __call__(self, a: Array, b: Array) -> Array:
        products, squares = (
            a[:, : self.rank] @ b[:, : self.rank].T,
            scipy.spatial.distance.cdist(a[:, : self.rank], b[:, : self.rank], "sqeuclidean"),
        )
        values = (
            1e3
            + products * (1 + self.bend * (1 + products))
            + (self.height * self.length) ** 2 / (self.length**2 + squares)
        )
        return values + 0.1 * a[:, self.rank :] @ b[:, self.rank :].T if a.shape[1] > self.rank else values

    def variances(self, a: Array) -> Array:
        squares = np.sum(a[:, : self.rank] ** 2, axis=1)
        return (
            1e3
            + squares * (1 + self.bend * (1 + squares))
            + self.height**2
            + 0.1 * np.sum(a[:, self.rank :] ** 2, axis=1)
        )


class Basis(NamedTuple):
    """The kernel between some points and the design. One that is beyond the ball by a ``stretch`` is moved onto it.

    ``sd`` is the standard deviation that the process has left at each.
    """

    matrix: Array
    sd: Array
    stretch: Array

    def values(self, coefficients: Array) -> Array:
        """A log likelihood at the points. One that has fallen at the ball's edge goes on falling in a straight line.

        It is lowered where the design leaves it uncertain, so that no false peak can stand there.
        """
        values = self.matrix @ coefficients - 2 * np.maximum(self.sd - 1, 0)
        return values + np.minimum(values, 0) * (self.stretch - 1)


@dataclass(frozen=True, eq=False)
class LikelihoodSurface:
    """Through the log likelihoods ``values`` at the ``design`` points of a ``frame``.

    Attributes
    ----------
    floors
        What a value is raised to, where it is so low that the surface would otherwise have ignored it.
    variances
        How loosely each point is matched.
    nugget
        The scatter about the surface that it cannot explain.
    """

    frame: Frame
    design: Array
    values: Array
    floors: Array
    best: int
    kernel: _Kernel
    variances: Array
    nugget: float
    factor: tuple[Array, bool]

    @classmethod
    def fit(cls, frame: Frame, design: Array, values: Array, jackknife: Array) -> Self:
        """Fit ``values`` whose changes without each replicate are the rows of ``jackknife``."""
        ln_posterior = values - np.sum(frame.theta(design) ** 2, axis=1) / 2
        best = int(np.argmax(ln_posterior))
        values, depths = values - values[best], ln_posterior[best] - ln_posterior
        noise = (jackknife - jackknife[:, [best]]).std(axis=0)
        slack, floors = np.minimum(6e-4 * depths**2, 0.2 * depths), np.full(len(values), -np.inf)
        for _ in range(3):
            surface = cls._likeliest(frame, design, values, floors, best, (noise, slack))
            fitted = surface.kernel(design, design) @ surface.coefficients()
            ignored = (depths > _EXCLUDED) & (depths + values - fitted < 0.75 * _EXCLUDED)
            if not ignored.any():
                break
            floors = np.where(ignored, values + depths - _EXCLUDED - np.log(np.maximum(depths, 1)), floors)
            noise, slack = np.where(ignored, 3.0, noise), np.where(ignored, 0.0, slack)
        return surface

    @classmethod
    def _likeliest(
        cls, frame: Frame, design: Array, values: Array, floors: Array, best: int, scatter: tuple[Array, Array]
    ) -> Self:
        """With the largest marginal likelihood, given each point's sampling noise and its slack as ``scatter``."""
        found, targets = list[tuple[float, Self]](), np.maximum(values, floors)
        lengths = _LENGTHS if frame.rank > 1 else (_SHORTEST, *_LENGTHS)
        for sizes in itertools.product(lengths, _HEIGHTS, _BENDS if frame.rank > 2 else _BENDS[:1]):
            kernel = _Kernel(frame.rank, *sizes)
            matrix = kernel(design, design)
            for nugget, looseness in _NOISES:
                variances = (nugget + scatter[0] + looseness * scatter[1]) ** 2 + _ROUNDING * np.diag(matrix)
                factor = cho_factor(matrix + np.diag(variances), check_finite=False)
                misfit = targets @ cho_solve(factor, targets, check_finite=False) / 2 + np.log(np.diag(factor[0])).sum()
                found.append((misfit, cls(frame, design, values, floors, best, kernel, variances, nugget, factor)))
        return min(found, key=lambda one: one[0])[1]

    def coefficients(self, without: Array | None = None) -> Array:
        """Of the whole likelihood, or of what is left ``without`` one part's log likelihoods at the design."""
        values = self.values if without is None else self.values - without + without[self.best]
        return cho_solve(self.factor, np.maximum(values, self.floors), check_finite=False)

    def changes(self, jackknife: Array, holes: bool) -> Array:
        """``(design, replicates)`` changes in the coefficients without each replicate.

        With ``holes``, each also does without a share of the design, which shows the surface's own error.
        """
        matrix, whole = self.kernel(self.design, self.design) + np.diag(self.variances), self.coefficients()
        folds, changes = np.arange(len(whole)) // 2 % REPLICATES, np.zeros((len(whole), REPLICATES))
        for fold, change in enumerate(jackknife - jackknife[:, [self.best]]):
            kept = (folds != fold) | (not holes)
            targets = np.maximum(self.values + change, self.floors)[kept]
            changes[kept, fold] = cho_solve(cho_factor(matrix[np.ix_(kept, kept)]), targets)
        return changes - whole[:, None]

    def basis(self, theta: Array) -> Basis:
        """At these values of the shared variables."""
        v, rank = self.frame.v(theta), self.frame.rank
        stretch = np.maximum(np.linalg.norm(v[:, :rank], axis=1) / self.frame.radius, 1)
        v[:, :rank] /= stretch[:, None]
        matrix = self.kernel(v, self.design)
        explained = solve_triangular(self.factor[0], matrix.T, trans="T", check_finite=False)
        left = self.kernel.variances(v) - np.einsum("ij,ij->j", explained, explained)
        return Basis(matrix, np.sqrt(np.maximum(left, 0)), stretch)
