"""Simulated parts, each grown from a range of initial sizes, so that any other start is a matter of interpolation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, column, kernel
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.mechanics.cells import CellGrowth, Cells
from bayesfcg.mechanics.growth import Growth, SmoothGrowth
from bayesfcg.mechanics.path import interpolate_rows
from bayesfcg.prediction.component import Component

SMALLEST = 1e-4
"""The smallest initial size, mm."""

_STARTS, _STEPS = 48, 24
# The starts crowd toward failure, where the life changes fastest, and the steps toward the end of a life.
_START_SHARES = (1 - np.linspace(1, 0, _STARTS) ** 1.5) * (1 - 1e-6)
_STEP_SHARES = (1 - np.linspace(1, 0, _STEPS + 1) ** 2.5) * (1 - 1e-9)


@dataclass(frozen=True, eq=False)
class GrowthCurves:
    """Curves of size against cycles. Every size is given as its logarithm, with one row for each part.

    Attributes
    ----------
    starts, clock
        ``(parts, starts)``: the initial sizes, and −ln(life + ``slack``), which rises with them and stays finite.
    ln_spans, paths
        ln of the cycles for which each start is followed, and ``(parts, starts, steps)`` sizes during them.
    """

    starts: Array
    clock: Array
    slack: Array
    ln_spans: Array
    paths: Array

    @classmethod
    def of(cls, component: Component, u: Array, horizon: float, ln_speed: float = 0.0) -> Self:
        """Grow the component's parts at the points ``u`` for at least ``horizon`` cycles, with a shift of ln da/dN."""
        ends = replace(component.realise(u), initial_size=column(SMALLEST, len(u))).final_size
        starts = np.log(SMALLEST) + np.outer(np.log(np.clip(ends, 2 * SMALLEST, 1e6) / SMALLEST), _START_SHARES)
        parts = component.realise(np.repeat(u, _STARTS, axis=0))
        parts = replace(parts, speed=np.exp(ln_speed), initial_size=np.exp(starts.ravel()))
        growth: Growth = CrackHistory.of(parts)
        # Solving for each size would buy digits that nothing here needs.
        if parts.steady and parts.peaks is None and isinstance(exact := parts.growth, SmoothGrowth):
            growth = CellGrowth.resisted(Cells.along(exact.cracks, exact.start, exact.end, 32), np.zeros(32))
        spans = np.clip(growth.life, 1e-100, 1.05 * horizon)
        paths = np.log(np.minimum(growth.size_at(np.outer(spans, _STEP_SHARES)), 1e9)).reshape(*starts.shape, -1)
        lives = np.minimum.accumulate(np.minimum(growth.life, 1e250).reshape(starts.shape), axis=1)
        slack = np.clip(lives[:, [-_STARTS // 8]], 1e-6, 1e12)
        return cls(starts, -np.log(lives + slack), slack, np.log(spans).reshape(starts.shape), paths)

    def column(self, name: str, starts: Array, cycles: float) -> Array:
        """As `CrackHistory.column`, for the depth or the shortfall of parts with these initial sizes."""
        if name == "shortfall":
            return (starts >= self.start_of_life(cycles + 1e-4 * self.slack)).astype(float)
        assert name == "depth"
        return np.exp(self.grown(starts, cycles))

    def start_of_life(self, cycles: Array | float) -> Array:
        """The initial size that gives each part this life, or each of these."""
        return interpolate_rows(-np.log(cycles + self.slack), self.clock, self.starts)

    def grown(self, starts: Array, cycles: float) -> Array:
        """The sizes after ``cycles``."""
        return _grown(self.starts, self.ln_spans, self.paths, starts, float(cycles))

    def traced_back(self, sizes: Array, cycles: float) -> tuple[Array, Array]:
        """The inverse of `grown`, and its slope. The slope is 0 where no initial size leads to that size."""
        return _traced_back(self.starts, self.ln_spans, self.paths, sizes, float(cycles))


@kernel
def _between(ln_spans: Array, paths: Array, i: int, j: int, share: float, cycles: float) -> float:
    """The size of part ``i`` from between starts j and j + 1, at the same share of their spans, where it is smooth."""
    span = np.exp(ln_spans[i, j] + share * (ln_spans[i, j + 1] - ln_spans[i, j]))
    place = _STEPS * (1 - max(1 - cycles / span, 0.0) ** 0.4)
    k = min(int(place), _STEPS - 1)
    before = paths[i, j, k] + share * (paths[i, j + 1, k] - paths[i, j, k])
    after = paths[i, j, k + 1] + share * (paths[i, j + 1, k + 1] - paths[i, j, k + 1])
    return before + (place - k) * (after - before)


@kernel
def _grown(starts: Array, ln_spans: Array, paths: Array, values: Array, cycles: float) -> Array:
    sizes = np.empty(values.shape)
    for i in range(len(values)):
        for n in range(values.shape[1]):
            j = min(max(np.searchsorted(starts[i], values[i, n]) - 1, 0), _STARTS - 2)
            share = min(max((values[i, n] - starts[i, j]) / (starts[i, j + 1] - starts[i, j]), 0.0), 1.0)
            sizes[i, n] = _between(ln_spans, paths, i, j, share, cycles)
    return sizes


@kernel
def _traced_back(starts: Array, ln_spans: Array, paths: Array, sizes: Array, cycles: float) -> tuple[Array, Array]:
    """Bisect for the place among the starts, and end with a secant."""
    found, slopes = np.empty(sizes.shape), np.zeros(sizes.shape)
    for i in range(len(sizes)):
        for n in range(sizes.shape[1]):
            low, high, below, above = 0.0, _STARTS - 1.0, np.inf, -np.inf
            for _ in range(12):
                middle = (low + high) / 2
                size = _between(ln_spans, paths, i, int(middle), middle % 1, cycles)
                if size < sizes[i, n]:
                    low, below = middle, size
                else:
                    high, above = middle, size
            j = int(low)
            gap, found[i, n] = starts[i, j + 1] - starts[i, j], starts[i, j]
            if below < above:
                slopes[i, n] = (high - low) * gap / (above - below)
                found[i, n] += (low - j) * gap + (sizes[i, n] - below) * slopes[i, n]
    return found, slopes
