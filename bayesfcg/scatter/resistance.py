"""The sampled resistance to growth of a batch of parts: a trend in ln ΔK, and a random field along the path."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from bayesfcg._kernels import Array, kernel, over_rows
from bayesfcg.mechanics.cells import CellGrowth, Cells
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.scatter._field import cell_terms, lognormal_excess
from bayesfcg.scatter.departure import departure_at

FIELD = "resistance field"
"""The name of the field's variables."""

CELLS = 48
"""Cells per crack path. Each holds the field's exact average, so the count need not resolve the correlation length."""


class Trend(NamedTuple):
    """What each part adds to the law's ln da/dN, as a function of ln ΔK.

    ``lines`` has four columns: an offset, a slope about ``centre``, and the further slopes that hold below ``low``
    and above ``high``. ``splines`` has the coefficients of the shared departure.
    """

    lines: Array
    splines: Array
    centre: float
    low: float
    high: float


def no_trend(rows: int) -> Trend:
    """The law as it is."""
    return Trend(np.zeros((rows, 4)), np.zeros((rows, 0)), 0.0, 0.0, 1.0)


@kernel
def trend_at(lines: Array, splines: Array, centre: float, low: float, high: float, row: int, ln_dk: float) -> float:
    """The `Trend` of one part."""
    value = lines[row, 0] + lines[row, 1] * (ln_dk - centre)
    value += lines[row, 2] * min(ln_dk - low, 0.0) + lines[row, 3] * max(ln_dk - high, 0.0)
    return value + departure_at(splines, row, low, high, ln_dk) if splines.shape[1] else value


@dataclass(frozen=True, eq=False)
class Resistance:
    """The resistance of a batch of parts.

    Attributes
    ----------
    field
        Three columns: the variance of the field's logarithm, its correlation length (mm), and the squared roughness.
    normals
        ``(parts, CELLS)`` standard normal variables that drive the field.
    tip
        Two columns: the mean and variance of the field's centred logarithm at the start. None where nothing is known.
    """

    trend: Trend
    field: Array
    normals: Array
    tip: Array | None = None

    def ln_values(self, cells: Cells) -> Array:
        """ln of the mean resistance over each cell."""
        tip = np.column_stack([np.zeros(len(self.field)), self.field[:, 0]]) if self.tip is None else self.tip
        values = np.empty_like(cells.cycles)
        arrays = self.field, tip, np.ascontiguousarray(self.normals), cells.edges, cells.ln_dk, values
        over_rows(_ln_resistance, len(values), 2 * CELLS, tuple(self.trend), *arrays)
        return values

    def grow(self, cracks: Cracks, start: Array, end: Array) -> CellGrowth:
        """Grow the cracks through this resistance."""
        cells = Cells.along(cracks, start, end, CELLS)
        return CellGrowth.resisted(cells, self.ln_values(cells))


@kernel
def _ln_resistance(
    first: int, stop: int, trend: Any, field: Array, tip: Array, normals: Array, edges: Array, ln_dk: Array, out: Array
) -> None:
    """Draw each cell's average from its distribution given the cells before it: one variable per cell."""
    lines, splines, centre, low, high = trend
    for i in range(first, stop):
        variance, length, roughness = field[i, 0], field[i, 1], field[i, 2]
        mean, spread = tip[i, 0], tip[i, 1]
        for j in range(out.shape[1]):
            out[i, j] = -trend_at(lines, splines, centre, low, high, i, ln_dk[i, j])
            width = edges[i, j + 1] - edges[i, j]
            if not width > 0:
                continue
            decay, loading, share = cell_terms(width / length)
            extra = np.log1p(roughness / width) + lognormal_excess(variance, width / length, share)
            sd = np.sqrt(max(loading**2 * (spread - variance) + variance * share + extra, 0.0))
            out[i, j] += loading * mean + sd * normals[i, j] - (variance * share + extra) / 2
            gain = loading * (decay * spread + variance * (1 - decay)) / sd if sd > 1e-8 else 0.0
            mean = decay * mean + gain * normals[i, j]
            spread = max(variance + decay**2 * (spread - variance) - gain**2, 0.0)
