"""A power spectral density as a finite number of lines."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError


@dataclass(frozen=True, eq=False)
class Lines:
    """Each of equal bands, ``spacing`` Hz wide, as one line at its centroid with its share of the variance."""

    frequencies: Array
    shares: Array
    spacing: float
    sd: float

    @classmethod
    def of(cls, frequencies: ArrayLike, density: ArrayLike, bands: int) -> Self:
        """Integrate a piecewise linear density exactly, so that no narrow peak is lost. Empty bands are left out."""
        f, g = _checked(frequencies, density)
        first, last = np.flatnonzero(g)[[0, -1]]
        edges = np.linspace(f[max(first - 1, 0)], f[min(last + 1, len(f) - 1)], bands + 1)
        knots = np.union1d(edges, f[(f > edges[0]) & (f < edges[-1])])
        a, b, heights = knots[:-1], knots[1:], np.interp(knots, f, g)
        band = np.searchsorted(edges, a, side="right") - 1
        variance = np.bincount(band, (b - a) * (heights[:-1] + heights[1:]) / 2)
        moment = np.bincount(band, (b - a) * (heights[:-1] * (2 * a + b) + heights[1:] * (a + 2 * b)) / 6)
        kept, total = variance > 0, float(variance.sum())
        return cls(moment[kept] / variance[kept], variance[kept] / total, float(edges[1] - edges[0]), total**0.5)

    def moment(self, order: int) -> float:
        """The spectral moment in powers of Hz, for a variance of 1."""
        return float(self.shares @ self.frequencies**order)


def _checked(frequencies: ArrayLike, density: ArrayLike) -> tuple[Array, Array]:
    try:
        f, g = np.asarray(frequencies, float), np.asarray(density, float)
    except (TypeError, ValueError):
        raise InputError("frequencies and density must be lists of plain numbers") from None
    if f.ndim != 1 or f.shape != g.shape or len(f) < 2:
        raise InputError("frequencies and density must be lists of the same length, two or more")
    if not (np.isfinite(f).all() and f[0] >= 0 and (np.diff(f) > 0).all()):
        raise InputError("frequencies must be finite, at least 0 and rising")
    if not (np.isfinite(g).all() and g.min() >= 0 and g.max() > 0):
        raise InputError("density must be finite, at least 0 everywhere and above 0 somewhere")
    return f, g
