"""A shortcut of both integrators: the cycles of a load with many levels, in the bins that `_mean_rate` takes."""

import functools
from dataclasses import dataclass
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.loads.base import LoadCycles
from bayesfcg.mechanics import _mean_rate as table
from bayesfcg.mechanics.formula import Formula

MEAN_RATE = Formula(table.mean_rate, None, 2)

MANY_LEVELS, MANY_FOR_A_QUADRATURE = 24, 100
"""Up to so many, their sum costs about as little as the table. The quadrature of a smooth rate needs few sums."""

_RATIO_WIDTH = 0.1  # of a class of ratios, in ln(1 − R)
_NOTHING = 1e-6  # of the largest range
_HARMLESS = 1e-4  # of the sum of the squared ranges


@dataclass(frozen=True, eq=False)
class Spectrum:
    """``weights`` has a row for each of the ``ratios``, and a column for each bin up to that of the ``top`` range."""

    ratios: Array
    weights: Array
    top: float

    @classmethod
    @functools.lru_cache(maxsize=16)
    def of(cls, cycles: LoadCycles, by_ratio: bool) -> Self:
        """Each cycle is split between its two nearest bins, so that the sums of Δσ³ and of Δσ³ ln Δσ are kept."""
        ranges, ratios, shares = cycles.rows[cycles.rows[:, 0] > _NOTHING * cycles.rows[:, 0].max()].T
        ln_spans = np.log(1 - ratios) if by_ratio else np.zeros(len(ratios))
        classes = np.unique(np.floor(ln_spans / _RATIO_WIDTH), return_inverse=True)[1]
        top, damage = float(ranges.max()), shares * ranges**3
        least = ranges.min() if classes.any() else _least_harmful(ranges, shares)
        bins = int(np.log(top / least) / table.WIDTH) + 2
        places = np.maximum(np.log(ranges / top) / table.WIDTH + bins - 1, 0)
        lower = np.minimum(places.astype(int), bins - 2)
        weights = np.zeros((classes.max() + 1, bins))
        np.add.at(weights, (classes, lower), damage * (lower + 1 - places))
        np.add.at(weights, (classes, lower + 1), damage * (places - lower))
        weights /= (top * np.exp(np.arange(1 - bins, 1) * table.WIDTH)) ** 3
        return cls(1 - np.exp(np.bincount(classes, damage * ln_spans) / np.bincount(classes, damage)), weights, top)

    @functools.cached_property
    def _classes(self) -> Array:
        filled = self.weights > 0
        return np.column_stack([self.ratios, filled.argmax(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1)])

    def empty_table(self, law: Formula, parameters: int, peak: float, damaging: float) -> Array:
        """A new row for `mean_rate`, under a law with so many parameters. One thread may use it."""
        head, sizes = np.zeros(table.HEAD), table.SIZES if law.reads(2) else 1
        head[[table.LAW, table.PARAMETERS, table.SIZE_COUNT]] = law.address(), parameters, sizes
        head[[table.RATIOS, table.BINS]] = self.weights.shape
        head[[table.TOP, table.PEAK, table.DAMAGING]] = self.top, peak, damaging
        start = np.concatenate([head, np.zeros(parameters), self._classes.ravel(), self.weights.ravel()])
        row = np.zeros((1, len(start) + sizes * table.room_at_one_size(*self.weights.shape)))
        row[0, : len(start)] = start
        return row


def _least_harmful(ranges: Array, shares: Array) -> float:
    """Smaller cycles may join the lowest bin. With several ratios they may not, since that would raise their peaks."""
    order = np.argsort(ranges)
    squares = np.cumsum((shares * ranges**2)[order])
    return float(ranges[order[np.searchsorted(squares, _HARMLESS * squares[-1])]])
