"""A smooth departure from the growth law in ln ΔK, shared by all specimens."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, kernel

LENGTH = 0.3
"""The correlation length of the departure in ln ΔK, and the distance over which it fades outside the tests."""

_COEFFICIENTS = 13
_MODES = 8


@dataclass(frozen=True, eq=False)
class Departure:
    """Modes of a Matérn-3/2 process of unit variance, as cubic B-splines between ln ΔK = ``low`` and ``high``.

    The modes have no mean and no slope over the tests, so the law keeps both.
    """

    low: float
    high: float
    modes: Array

    @classmethod
    def over(cls, low: float, high: float, ln_dk: Array, weights: Array) -> Self:
        """The modes for tests at ``ln_dk``, where each point counts with its weight."""
        knots = low + (high - low) * (np.arange(_COEFFICIENTS) - 1) / (_COEFFICIENTS - 3)
        distance = np.sqrt(3) * np.abs(knots[:, None] - knots) / LENGTH
        covariance = (1 + distance) * np.exp(-distance)
        splines = cls(low, high, np.eye(_COEFFICIENTS)).basis(ln_dk)
        root = np.sqrt(weights)[:, None]
        trend = np.linalg.lstsq(root * np.vander(ln_dk, 2), root * splines, rcond=None)[0]
        # A B-spline whose coefficients lie on a line is that line.
        detrend = np.eye(_COEFFICIENTS) - np.vander(knots, 2) @ trend
        values, vectors = np.linalg.eigh(detrend @ covariance @ detrend.T)
        modes = (vectors * np.sqrt(np.maximum(values, 0)))[:, ::-1][:, :_MODES]
        return cls(low, high, np.ascontiguousarray(modes * np.where(modes[0] < 0, -1, 1)))

    def basis(self, ln_dk: Array) -> Array:
        """``(points, modes)`` values of the modes."""
        return _basis(np.ascontiguousarray(self.modes.T), self.low, self.high, np.array(ln_dk, float))


@kernel
def departure_at(coefficients: Array, row: int, low: float, high: float, ln_dk: float) -> float:
    """The spline with the coefficients in ``row``, fading to zero outside ``low`` to ``high``."""
    inside = min(max(ln_dk, low), high)
    spans = coefficients.shape[1] - 3
    position = (inside - low) / (high - low) * spans
    k = min(int(position), spans - 1)
    t = position - k
    s = 1 - t
    value = (
        coefficients[row, k] * s * s * s
        + coefficients[row, k + 1] * (4 - 3 * t * t * (1 + s))
        + coefficients[row, k + 2] * (4 - 3 * s * s * (1 + t))
        + coefficients[row, k + 3] * t * t * t
    ) / 6
    return value if inside == ln_dk else value * np.exp(-abs(ln_dk - inside) / LENGTH)


@kernel
def _basis(modes: Array, low: float, high: float, ln_dk: Array) -> Array:
    values = np.empty((len(ln_dk), len(modes)))
    for i in range(len(ln_dk)):
        for mode in range(len(modes)):
            values[i, mode] = departure_at(modes, mode, low, high, ln_dk[i])
    return values
