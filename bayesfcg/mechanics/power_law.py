"""Lives under a plain power law, from one table.

With one exponent and one geometry, dN/da is the same function of size for every crack, but for a factor. So its
integral is tabulated once. Each cell's error is measured, and a crack that the table serves badly is integrated anew.
"""

import functools
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from bayesfcg._kernels import Array, kernel, over_rows
from bayesfcg.mechanics._crack import cycles_between, pace, select, size_after
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.growth import SmoothGrowth, per_crack
from bayesfcg.mechanics.laws import GrowthLaw, Paris

_CELLS, _SPAN, _LARGEST = 2048, 16.0, 1e4  # the table reaches this far down in ln a, from the body's size or this mm
_REMAINING, _SLOPE, _ERROR = range(3)


def separates(law: GrowthLaw, geometry: Geometry, cracks: Cracks) -> bool:
    """Whether `PowerLawGrowth` serves these cracks. A rising K is what the smooth handbook geometries have."""
    plain = type(law) is Paris and law.threshold is None and np.ndim(law.m) == 0
    return plain and geometry.rising and len(cracks.geometry_rows) == 1


@dataclass(frozen=True, eq=False)
class PowerLawGrowth(SmoothGrowth):
    """`SmoothGrowth` of cracks that `separates` accepts, in a body that a crack of ``largest`` mm severs."""

    largest: float

    @cached_property
    def _arguments(self) -> tuple[Any, ...]:
        cracks, top = self.cracks, float(np.log(min(self.largest, _LARGEST)))
        table = _table(cracks.law, cracks.geometry, (1.0, *cracks.law_rows[0, 1:]), tuple(cracks.geometry_rows[0]), top)
        return tuple(cracks), table, top - _SPAN, self.start, self.end

    @cached_property
    def life(self) -> Array:
        life = np.empty(len(self.start))
        over_rows(_lives, len(life), 2, *self._arguments, life)
        return life

    def size_at(self, cycles: Array) -> Array:
        sizes = per_crack(cycles, len(self.start))
        over_rows(_sizes, len(sizes), 4 * sizes.shape[1], *self._arguments, self.life, sizes)
        return sizes


@functools.lru_cache(maxsize=32)
def _table(law: int, geometry: int, p: tuple[float, ...], shape: tuple[float, ...], top: float) -> Array:
    unit = Cracks(law, geometry, np.array([p]), np.array([shape]), np.array([[[1.0, 0.0, 1.0]]]), True)
    return _tabulate(tuple(unit), top - _SPAN)


@kernel
def _tabulate(cracks: Any, bottom: float) -> Array:
    """At each edge: the cycles to the top, their fall per cell, and the error in the middle of the cell above."""
    crack, table, step = select(cracks, 0), np.zeros((_CELLS + 1, 3)), _SPAN / _CELLS
    for j in range(_CELLS, -1, -1):
        size = np.exp(bottom + j * step)
        table[j, _SLOPE] = step * size * pace(crack, size)
        if j < _CELLS:
            middle, above = size * np.exp(step / 2), np.exp(bottom + (j + 1) * step)
            halfway = table[j + 1, _REMAINING] + cycles_between(crack, middle, above)
            table[j, _REMAINING] = halfway + cycles_between(crack, size, middle)
            table[j, _ERROR] = abs(_remaining(table, j + 0.5)[0] - halfway) + 1e-13 * halfway
    return table


@kernel
def _remaining(table: Array, place: float) -> tuple[float, float]:
    """Hermite's cubic at a place counted in cells, and its error."""
    j = min(int(place), _CELLS - 1)
    t, first, last = place - j, table[j, _REMAINING], table[j + 1, _REMAINING]
    bend = t * (1 - t) * (t * table[j + 1, _SLOPE] - (1 - t) * table[j, _SLOPE])
    return first + t * t * (3 - 2 * t) * (last - first) + bend, table[j, _ERROR]


@kernel
def _factor(crack: Any, table: Array, bottom: float) -> float:
    """A crack's cycles over those of the table."""
    middle = np.exp(bottom + _SPAN / 2)
    return _SPAN / _CELLS * middle * pace(crack, middle) / table[_CELLS // 2, _SLOPE]


@kernel
def _lives(
    first: int, stop: int, cracks: Any, table: Array, bottom: float, start: Array, end: Array, life: Array
) -> None:
    for i in range(first, stop):
        crack = select(cracks, i)
        low, high = (np.log(start[i]) - bottom) * (_CELLS / _SPAN), (np.log(end[i]) - bottom) * (_CELLS / _SPAN)
        if 0 <= low < high <= _CELLS + 1e-9:
            (before, early), (after, late) = _remaining(table, low), _remaining(table, high)
            life[i] = (before - after) * _factor(crack, table, bottom)
            if early + late < 2e-8 * (before - after) and 0 < life[i] < np.inf:
                continue
        life[i] = cycles_between(crack, start[i], end[i])


@kernel
def _place(table: Array, remaining: float) -> float:
    """The inverse of `_remaining`, by bisection over the cells and Newton's method within one."""
    low, high = 0, _CELLS
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[middle, _REMAINING] >= remaining else (low, middle)
    t = 0.5
    for _ in range(4):
        slope = table[low, _SLOPE] + t * (table[high, _SLOPE] - table[low, _SLOPE])
        t = min(max(t + (_remaining(table, low + t)[0] - remaining) / slope, 0.0), 1.0)
    return low + t


@kernel
def _sizes(
    first: int,
    stop: int,
    cracks: Any,
    table: Array,
    bottom: float,
    start: Array,
    end: Array,
    life: Array,
    values: Array,
) -> None:
    for i in range(first, stop):
        crack, low = select(cracks, i), (np.log(start[i]) - bottom) * (_CELLS / _SPAN)
        factor = _factor(crack, table, bottom)
        for j in range(values.shape[1]):
            cycles = values[i, j]
            if cycles >= life[i]:
                values[i, j] = np.inf
                continue
            if cycles > 0 and 0 <= low < _CELLS and 0 < factor < np.inf:
                before, early = _remaining(table, low)
                place = _place(table, before - cycles / factor)
                after, late = _remaining(table, place)
                # The errors in cycles must move the size by less than 1e-8 of itself.
                if early + late + abs(before - cycles / factor - after) < 1e-6 * table[int(place), _SLOPE]:
                    values[i, j] = min(start[i] * np.exp(max(place - low, 0.0) * (_SPAN / _CELLS)), end[i])
                    continue
            values[i, j] = size_after(crack, start[i], end[i], cycles)
