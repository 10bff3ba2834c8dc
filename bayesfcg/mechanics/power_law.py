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
from bayesfcg.mechanics._crack import cycles_between, pace, select
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.growth import SmoothGrowth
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
    def life(self) -> Array:
        cracks, life, top = self.cracks, np.empty(len(self.start)), float(np.log(min(self.largest, _LARGEST)))
        table = _table(cracks.law, cracks.geometry, (1.0, *cracks.law_rows[0, 1:]), tuple(cracks.geometry_rows[0]), top)
        over_rows(_lives, len(life), 2, tuple(cracks), table, top - _SPAN, self.start, self.end, life)
        return life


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
def _lives(
    first: int, stop: int, cracks: Any, table: Array, bottom: float, start: Array, end: Array, life: Array
) -> None:
    middle = np.exp(bottom + _SPAN / 2)
    unit_pace = table[_CELLS // 2, _SLOPE] / (middle * _SPAN / _CELLS)
    for i in range(first, stop):
        crack = select(cracks, i)
        low, high = (np.log(start[i]) - bottom) * (_CELLS / _SPAN), (np.log(end[i]) - bottom) * (_CELLS / _SPAN)
        if 0 <= low < high <= _CELLS + 1e-9:
            (before, early), (after, late) = _remaining(table, low), _remaining(table, high)
            life[i] = (before - after) * (pace(crack, middle) / unit_pace)
            if early + late < 2e-8 * (before - after) and 0 < life[i] < np.inf:
                continue
        life[i] = cycles_between(crack, start[i], end[i])
