"""A change of variables, fitted to particles, under which their distribution is nearly standard normal."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array

_FEW, _MANY = 8, 160  # variables
_THIN = 0.2  # a variance, against the prior's 1, below which a direction may bend


@dataclass(frozen=True, eq=False)
class Transport:
    """A map u ↔ z with a constant Jacobian, which is the identity outside the directions that the data inform.

    Precise readings leave a thin, curved ridge. So each thin direction is measured from a cubic surface in the wide
    directions, and from the thin ones before it.
    """

    axes: Array
    centre: Array
    scale: Array
    powers: np.ndarray
    surface: Array
    mixing: Array

    @classmethod
    def plain(cls, axes: Array, centre: Array, scale: float) -> Self:
        """A shift to ``centre`` and a change of ``scale`` along orthonormal ``axes``."""
        return cls(axes, centre, np.full(len(centre), scale), np.zeros((0, 3), int), np.zeros((0, 0)), np.zeros((0, 0)))

    @classmethod
    def fit(cls, u: Array, leading: np.ndarray | None = None) -> Self:
        """Fit equally weighted particles. The ``leading`` columns are among its axes, informed or not."""
        axes = _informed_axes(u, np.zeros(0, int) if leading is None else leading)
        x = u @ axes
        centre, scale = x.mean(axis=0), np.maximum(x.std(axis=0), 1e-12)
        x = (x - centre) / scale
        wide = int(np.sum(scale**2 > _THIN))
        degree = max(d for d in (1, 2, 3) if d == 1 or (wide + d) ** d / d < len(u) / 10) if wide < len(scale) else 0
        terms = [c for d in range(degree + 1) for c in itertools.combinations_with_replacement(range(wide), d)]
        powers = np.array([[*term, *[wide] * (3 - len(term))] for term in terms])
        design = _monomials(x[:, :wide].T, powers).T
        surface = np.linalg.solve(design.T @ design + 1e-8 * np.eye(len(powers)), design.T @ x[:, wide:])
        rest = x[:, wide:] - design @ surface
        mixing = np.linalg.cholesky(rest.T @ rest / (len(u) - len(powers)) + 1e-14 * np.eye(rest.shape[1]))
        return cls(axes, centre, scale, powers, surface, mixing)

    def straightening(self) -> Self:
        """The same ridge, but with the prior's scale in the wide directions."""
        wide = len(self.scale) - len(self.mixing)
        factors = _monomials(1 / self.scale[:wide, None], self.powers)
        return replace(self, scale=np.append(np.ones(wide), self.scale[wide:]), surface=self.surface * factors)

    def to_normal(self, u: Array) -> Array:
        """z for each u."""
        along = self.axes.T @ u.T
        return u + (self.scores(along) - along).T @ self.axes.T

    def scores(self, along: Array) -> Array:
        """z along the axes, for u along the axes. Both have a row for each axis, which NumPy passes over fastest."""
        x, wide = (along - self.centre[:, None]) / self.scale[:, None], len(self.scale) - len(self.mixing)
        if len(self.mixing):
            x[wide:] = self._unmixing @ (x[wide:] - self.surface.T @ _monomials(x[:wide], self.powers))
        return x

    def from_normal(self, z: Array) -> Array:
        """u for each z."""
        along = self.axes.T @ z.T
        u = (self.placed(along) - along).T @ self.axes.T
        return np.add(u, z, out=u)

    def placed(self, scores: Array) -> Array:
        """The inverse of `scores`."""
        x, wide = scores.copy(), len(self.scale) - len(self.mixing)
        if len(self.mixing):
            x[wide:] = self.mixing @ x[wide:] + self.surface.T @ _monomials(x[:wide], self.powers)
        return self.centre[:, None] + self.scale[:, None] * x

    @cached_property
    def ln_jacobian(self) -> float:
        """ln of a volume in u over that in z."""
        return float(np.log(self.scale).sum() + np.log(np.diag(self.mixing)).sum())

    @cached_property
    def _unmixing(self) -> Array:
        return np.linalg.inv(self.mixing).astype(float)


def _monomials(x: Array, powers: np.ndarray) -> Array:
    padded = np.vstack([x, np.ones(x.shape[1])])
    return padded[powers[:, 0]] * padded[powers[:, 1]] * padded[powers[:, 2]]


def _informed_axes(u: Array, leading: np.ndarray) -> Array:
    """Orthonormal directions, widest first, in which the particles differ from the prior by more than chance."""
    count, dimension = u.shape
    mean = u.mean(axis=0)
    basis = np.eye(dimension)
    if dimension > _FEW + len(leading):
        change = mean**2 + np.log(u.var(axis=0) + 1e-12) ** 2 / 2
        change[leading] = -1
        chosen = np.argsort(-change)[: min(_MANY, dimension - len(leading))]
        values, vectors = np.linalg.eigh(np.cov(u[:, chosen].T))
        # Marchenko and Pastur's limits for pure noise, with room for particles that repeat.
        noise = np.sqrt(3 * len(chosen) / count)
        kept = np.flatnonzero(np.abs(np.sqrt(np.abs(values)) - 1) > noise)[:_FEW]
        directions = np.zeros((dimension, len(kept)))
        directions[chosen] = vectors[:, kept]
        basis = np.linalg.qr(np.column_stack([basis[:, leading], directions, mean]))[0]
    return basis @ np.linalg.eigh(np.atleast_2d(np.cov((u @ basis).T)))[1][:, ::-1]
