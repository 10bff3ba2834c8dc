"""A smooth map from standard normal space to a distribution that is known only by draws."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtr

from bayesfcg._kernels import Array, kernel

_GRID = np.linspace(-3, 3, 9)


@dataclass(frozen=True, eq=False)
class PosteriorMap:
    """A triangular map that keeps the draws' dependence.

    Each variable has a mean that is linear in the standardised variables before it and quadratic in each of them, a
    log spread that is linear in the coordinates before it, and a remainder with the draws' own quantiles. So a
    correlation of −0.99 is kept, and so is a mean that is less certain where a standard deviation is large.
    """

    centre: Array
    scale: Array
    linear: Array
    quadratic: Array
    spread: Array
    quantiles: Array
    slopes: Array

    @classmethod
    def fit(cls, draws: Array) -> Self:
        """Fit ``(draws, variables)`` unbounded values. Variables that set the spread of others should come first."""
        count, width = draws.shape
        centre, scale = draws.mean(axis=0), np.maximum(draws.std(axis=0), 1e-300)
        x, u = (draws - centre) / scale, np.zeros_like(draws)
        linear, quadratic, spread = np.zeros((3, width, width))
        quantiles, slopes = np.zeros((2, width, len(_GRID)))
        for i in range(width):
            terms = np.column_stack([np.ones(count), x[:, :i], np.clip(x[:, :i], -3, 3) ** 2])
            mean = _regress(terms, x[:, i], always=i + 1)
            linear[i, :i], quadratic[i, :i] = mean[1 : i + 1], mean[i + 1 :]
            rest = x[:, i] - terms @ mean
            ln_size = np.log(np.abs(rest) + 1e-12)
            spread[i, :i] = _regress(np.column_stack([np.ones(count), u[:, :i]]), ln_size, always=1)[1:]
            rest *= np.exp(-u[:, :i] @ spread[i, :i])
            quadratic[i, i] = mean[0]
            quantiles[i] = np.quantile(rest, ndtr(_GRID)) + 1e-12 * _GRID
            slopes[i] = PchipInterpolator(_GRID, quantiles[i])(_GRID, 1)
            slopes[i, [0, -1]] = (quantiles[i, [2, -1]] - quantiles[i, [0, -3]]) / (_GRID[2] - _GRID[0])
            u[:, i] = np.interp(rest, quantiles[i], _GRID)
        return cls(centre, scale, linear, quadratic, spread, quantiles, slopes)

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.centre)

    def from_standard(self, u: Array) -> Array:
        """Map ``(n, dimension)`` standard normal points to the variables."""
        arrays = self.linear, self.quadratic, self.spread, self.quantiles, self.slopes
        return self.centre + self.scale * _apply(np.ascontiguousarray(u), *arrays)


def _regress(terms: Array, values: Array, always: int) -> Array:
    """Least squares with the first ``always`` terms and those of the rest that stand clear of the draws' noise."""
    inverse = np.linalg.pinv(terms.T @ terms)
    full = inverse @ terms.T @ values
    errors = np.sqrt(np.var(values - terms @ full) * np.diag(inverse))
    keep = (np.arange(len(full)) < always) | (np.abs(full) > 4 * errors)
    coefficients = np.zeros(len(full))
    coefficients[keep] = np.linalg.lstsq(terms[:, keep], values, rcond=None)[0]
    return coefficients


@kernel
def _apply(u: Array, linear: Array, quadratic: Array, spread: Array, quantiles: Array, slopes: Array) -> Array:
    x, step = np.empty(u.shape), _GRID[1] - _GRID[0]
    for row in range(len(u)):
        for i in range(u.shape[1]):
            mean, ln_spread = quadratic[i, i], 0.0
            for j in range(i):
                mean += linear[i, j] * x[row, j] + quadratic[i, j] * min(x[row, j] ** 2, 9.0)
                ln_spread += spread[i, j] * u[row, j]
            inside = min(max(u[row, i], _GRID[0]), _GRID[-1])
            k = min(int((inside - _GRID[0]) / step), len(_GRID) - 2)
            t = (inside - _GRID[k]) / step
            rest = quantiles[i, k] + t * t * (3 - 2 * t) * (quantiles[i, k + 1] - quantiles[i, k])
            rest += step * t * (1 - t) * ((1 - t) * slopes[i, k] - t * slopes[i, k + 1])
            rest += (u[row, i] - inside) * slopes[i, 0 if inside < 0 else -1]
            x[row, i] = mean + np.exp(ln_spread) * rest
    return x
