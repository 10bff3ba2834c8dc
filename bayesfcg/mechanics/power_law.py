"""A shortcut of the quadrature: lives under a plain power law, from one table.

With one exponent and one geometry, dN/da is the same function of size for every crack, but for a factor. So its
integral is tabulated once. Each cell's error is measured, and a crack that the table serves badly is integrated anew.
"""

import functools
from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array, column, helper, kernel, over_rows
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.formula import Formula
from bayesfcg.mechanics.growth import SmoothGrowth, per_crack
from bayesfcg.mechanics.laws import GrowthLaw

_CELLS, _SPAN, _LARGEST = 3072, 24.0, 1e4  # the table reaches this far down in ln a, from the body's size or this mm
_REMAINING, _SLOPE, _ERROR = range(3)


def separates(law: GrowthLaw, cracks: Cracks) -> bool:
    """Whether `PowerLawGrowth` serves these cracks. Any other kind of K may turn negative."""
    exponent = law.plain_exponent()
    suits = (cracks.rising or cracks.tabulated) and not cracks.residual and len(cracks.geometry_rows) == 1
    return exponent is not None and np.ndim(exponent) == 0 and suits


@dataclass(frozen=True, eq=False)
class PowerLawGrowth(SmoothGrowth):
    """`SmoothGrowth` of cracks that `separates` accepts, in a body that a crack of ``largest`` mm severs."""

    exponent: float
    largest: float

    @cached_property
    def _arguments(self) -> tuple[Array, float, float, Array, Array, Array]:
        """The table, its lowest ln a and its tolerance; and each crack's relative rate, start and end."""
        cracks, top = self.cracks, float(np.log(min(self.largest, _LARGEST)))
        rows = (1.0, *cracks.law_rows[0, 1:]), tuple(cracks.geometry_rows[0])
        table = _table(cracks.law, cracks.geometry, *rows, top, cracks.geometry.version)
        with np.errstate(all="ignore"):
            moments = np.sum(cracks.levels[..., 2] * cracks.levels[..., 0] ** self.exponent, axis=1)
            speeds = cracks.law_rows[:, 0] * moments * cracks.scales[:, 0] ** self.exponent
        return table, top - _SPAN, cracks.tolerance, column(speeds, len(self.start)), self.start, self.end

    @cached_property
    def life(self) -> Array:
        life = np.empty(len(self.start))
        over_rows(_lives, len(life), 1, *self._arguments, life)
        if (missed := np.isnan(life)).any():
            life[missed] = SmoothGrowth(self.cracks, np.where(missed, self.start, self.end), self.end).life[missed]
        return life

    def size_at(self, cycles: Array) -> Array:
        sizes = per_crack(cycles, len(self.start))
        over_rows(_sizes, len(sizes), sizes.shape[1], *self._arguments, self.life, sizes)
        if (missed := np.isnan(sizes).any(axis=1)).any():
            anew = SmoothGrowth(self.cracks, np.where(missed, self.start, self.end), self.end)
            sizes[missed] = anew.size_at(cycles)[missed]
        return sizes


@functools.lru_cache(maxsize=32)
@np.errstate(invalid="ignore")
def _table(
    law: Formula, geometry: Formula, p: tuple[float, ...], shape: tuple[float, ...], top: float, version: Hashable
) -> Array:
    """At each edge: the cycles to the top, their fall per cell, and the error in the middle of the cell above."""
    unit = Cracks(law, np.array([p]), geometry, np.array([shape]), np.array([[[1.0, 0.0, 1.0]]]), True, True)
    sizes, sliver = np.exp(np.linspace(top - _SPAN, top, 2 * _CELLS + 1)), 1e-5
    halves = SmoothGrowth(unit, sizes[:-1], sizes[1:]).life
    remaining = np.append(np.cumsum(halves[::-1])[::-1], 0.0)
    around = SmoothGrowth(unit, sizes[::2] * np.exp(-sliver / 2), sizes[::2] * np.exp(sliver / 2)).life
    edges, middles, slopes = remaining[::2], remaining[1::2], around / sliver * _SPAN / _CELLS
    errors = np.abs((edges[:-1] + edges[1:]) / 2 + np.diff(slopes) / 8 - middles) + 1e-13 * middles
    return np.column_stack([edges, slopes, np.append(errors, 0.0)])


@helper
def _remaining(table: Array, place: float) -> tuple[float, float]:
    """Hermite's cubic at a place counted in cells, and its error."""
    j = min(int(place), _CELLS - 1)
    t, first, last = place - j, table[j, _REMAINING], table[j + 1, _REMAINING]
    bend = t * (1 - t) * (t * table[j + 1, _SLOPE] - (1 - t) * table[j, _SLOPE])
    return first + t * t * (3 - 2 * t) * (last - first) + bend, table[j, _ERROR]


@kernel
def _lives(
    first: int,
    stop: int,
    table: Array,
    bottom: float,
    tolerance: float,
    speeds: Array,
    start: Array,
    end: Array,
    life: Array,
) -> None:
    """Fill ``life``, with NaN where the table does not serve."""
    for i in range(first, stop):
        low, high = (np.log(start[i]) - bottom) * (_CELLS / _SPAN), (np.log(end[i]) - bottom) * (_CELLS / _SPAN)
        life[i] = 0.0 if start[i] >= end[i] else np.inf if start[i] <= 0 else np.nan
        if 0 <= low < high <= _CELLS + 1e-9 and 0 < speeds[i] < np.inf:
            (before, early), (after, late) = _remaining(table, low), _remaining(table, high)
            if early + late < tolerance / 10 * (before - after):
                life[i] = (before - after) / speeds[i]


@helper
def _place(table: Array, remaining: float) -> float:
    """The inverse of `_remaining`, by bisection over the cells and a step of Newton's method within one."""
    low, high = 0, _CELLS
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if table[middle, _REMAINING] >= remaining else (low, middle)
    t = _within_cell((table[low, _REMAINING] - remaining) / (table[low, _REMAINING] - table[high, _REMAINING]))
    slope = table[low, _SLOPE] + t * (table[high, _SLOPE] - table[low, _SLOPE])
    return low + _within_cell(t + (_remaining(table, low + t)[0] - remaining) / slope)


@helper
def _within_cell(t: float) -> float:
    return min(t, 1.0) if t > 0 else 0.0


@kernel
def _sizes(
    first: int,
    stop: int,
    table: Array,
    bottom: float,
    tolerance: float,
    speeds: Array,
    start: Array,
    end: Array,
    life: Array,
    values: Array,
) -> None:
    """Turn the cycle counts in ``values`` into sizes, or into NaN where the table does not serve."""
    for i in range(first, stop):
        low = (np.log(start[i]) - bottom) * (_CELLS / _SPAN)
        for j in range(values.shape[1]):
            cycles = values[i, j]
            values[i, j] = np.inf if cycles >= life[i] else start[i] if cycles <= 0 or start[i] <= 0 else np.nan
            if 0 < cycles < life[i] and 0 <= low < _CELLS and 0 < speeds[i] < np.inf:
                before, early = _remaining(table, low)
                place = _place(table, before - cycles * speeds[i])
                after, late = _remaining(table, place)
                # The errors in cycles must move the size by less than a twentieth of the tolerance.
                if early + late + abs(before - cycles * speeds[i] - after) < 5 * tolerance * table[int(place), _SLOPE]:
                    values[i, j] = min(start[i] * np.exp(max(place - low, 0.0) * (_SPAN / _CELLS)), end[i])
