"""Rainflow counting (ASTM E1049, sections 5.4.4 and 5.4.5)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._kernels import Array, kernel
from bayesfcg.errors import InputError


@dataclass(frozen=True, eq=False)
class Cycles:
    """Counted cycles, in the order in which they close.

    Attributes
    ----------
    minima, maxima
        The two ends of each cycle, in the unit of the series.
    counts
        1 for a whole cycle and 0.5 for a half.
    positions
        The index in the series of each cycle's maximum.
    """

    minima: Array
    maxima: Array
    counts: Array
    positions: np.ndarray

    @property
    def ranges(self) -> Array:
        """Maximum minus minimum."""
        return self.maxima - self.minima

    @property
    def means(self) -> Array:
        """The middle of each cycle."""
        return (self.maxima + self.minima) / 2


def rainflow(series: ArrayLike, repeated: bool = False) -> Cycles:
    """Count the cycles of a load history.

    A plateau counts as one point, and a series without two different values has no cycles.

    Parameters
    ----------
    series
        The load at successive times. It need not be reduced to its reversals.
    repeated
        If false, both end points are reversals and the residue counts as half cycles. If true, the series is one
        period of a history whose last point is followed by its first: counting starts and ends at the largest
        value, so the residue closes and every cycle is whole.
    """
    try:
        values = np.asarray(series, float)
    except (TypeError, ValueError):
        raise InputError("a load history must be a list of numbers") from None
    if values.ndim != 1:
        raise InputError(f"a load history must be one list of numbers, not an array of shape {values.shape}")
    if not np.isfinite(values).all():
        index = int(np.argmin(np.isfinite(values)))
        raise InputError(f"the load history has {values[index]} at index {index}, counting from 0")
    values = np.array(values, order="C", copy=None if values.flags.writeable else True)
    # NumPy's arrays come in large pages. Numba's would cost more in page faults than the counting does.
    return Cycles(*_count(values, repeated, np.empty((4, len(values) + 1)), np.empty((2, len(values) + 1), np.intp)))


@kernel
def _reversals(series: Array, repeated: bool, values: Array, places: np.ndarray) -> tuple[Array, np.ndarray]:
    """The values and indices of the turning points, with both ends. It has no branch that depends on the data."""
    size = len(series)
    if not size:
        return values[:0], places[:0]
    start = np.argmax(series) if repeated else 0
    values[0], places[0] = series[start], start
    last, direction, previous = 0, 0, series[start]
    for step in range(start + 1, start + size + repeated):
        index = step - size if step >= size else step
        value = series[index]
        sign = int(value > previous) - int(value < previous)
        last += (sign != 0) & (sign != direction)
        direction = sign if sign else direction
        values[last], places[last], previous = value, index, value
    return values[: last + 1], places[: last + 1]


@kernel
def _count(series: Array, repeated: bool, floats: Array, indices: np.ndarray) -> tuple[Array, Array, Array, np.ndarray]:
    values, places = _reversals(series, repeated, floats[0], indices[0])
    size, minima, maxima, counts, positions = len(values), floats[1], floats[2], floats[3], indices[1]
    # The stack of open reversals lies in `values` itself, from `bottom` to `top`, behind the point being read.
    found, bottom, top = 0, 0, -1
    for i in range(size):
        value = values[i]
        while top > bottom and abs(value - values[top]) >= abs(values[top] - values[top - 1]):
            peak = top - (values[top - 1] > values[top])
            minima[found], maxima[found], positions[found] = values[2 * top - 1 - peak], values[peak], places[peak]
            if top - 1 == bottom and not repeated:
                counts[found], bottom = 0.5, top
            else:
                counts[found], top = 1.0, top - 2
            found += 1
        top += 1
        values[top], places[top] = value, places[i]
    for i in range(bottom + 1, top + 1):
        peak = i - (values[i - 1] > values[i])
        minima[found], maxima[found], positions[found] = values[2 * i - 1 - peak], values[peak], places[peak]
        counts[found] = 0.5
        found += 1
    return minima[:found], maxima[:found], counts[:found], positions[:found]


@kernel
def count_cycles(series: Array, repeated: bool) -> tuple[Array, Array, Array, np.ndarray]:
    """The fields of `Cycles` for a finite, contiguous series, for other kernels."""
    return _count(series, repeated, np.empty((4, len(series) + 1)), np.empty((2, len(series) + 1), np.intp))
