"""The likelihood of a part's findings as a function of its initial size, with its own growth integrated out."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from bayesfcg._kernels import Array
from bayesfcg.engine.terms import LIFE_SD, Failed, Measured, Term
from bayesfcg.inspection.initial_flaw.curves import SMALLEST, GrowthCurves

_GOLDEN = (math.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class FindingsLikelihood:
    """Averages over simulated parts, whose second half mirrors the first in normal space.

    Attributes
    ----------
    centres
        ln of the initial sizes, equally spaced, at which a likelihood is given.
    pods
        By the identity of each POD curve, the standard normal point that each part meets it with.
    strata
        The number of each part's stratum. Where the flaw is correlated with other inputs, each has its own likelihood.
    """

    curves: GrowthCurves
    centres: Array
    pods: dict[Hashable, Array]
    strata: np.ndarray

    def __call__(self, terms: Sequence[Term], count: int = 1, number: int = 0) -> tuple[Array, float]:
        """The likelihood at the centres, one stratum after another, and the effective number of parts behind it.

        Terms that occur ``count`` times get more points, and each ``number`` other ones, so errors do not add up.
        """
        anchor, strata = _sharpest(terms), int(self.strata.max()) + 1
        shares = self._lattice(round((4 if anchor else 16 * strata) * min(math.sqrt(count), 16)), number)
        starts, weights = self._starts(anchor, shares)
        for term in (one for one in terms if one is not anchor):
            values = self.curves.column(term.reads, starts, term.cycles)
            curve_u = (self.pods[curve.identity] for curve in term.curves)
            weights = weights * np.exp(term.score(values, *curve_u).ln_likelihood)
        totals, binned = weights.sum(axis=1), self._binned(starts, weights)
        mass = (
            weights.size * self._width
            if anchor
            else strata * np.maximum(self._binned(starts, np.ones(starts.shape)), 1e-9)
        )
        return binned / mass, float(totals.sum() ** 2 / np.maximum(totals @ totals, 1e-300))

    @property
    def _width(self) -> float:
        return float(self.centres[1] - self.centres[0])

    def _lattice(self, points: int, number: int) -> Array:
        """``(parts, points)`` shares between 0 and 1 that are evenly spread, and the same for mirrored parts."""
        pairs = len(self.curves.starts) // 2
        offsets = np.tile((np.roll(np.arange(pairs), 7 * number) + (0.5 + number * _GOLDEN) % 1) / pairs, 2)
        return (offsets[:, None] + np.arange(points)) / points

    def _starts(self, anchor: Failed | Measured | None, shares: Array) -> tuple[Array, Array]:
        """Initial sizes, and their weights, which hold the likelihood of the ``anchor`` they are traced from."""
        if anchor is None:
            return self.centres[0] + shares * np.ptp(self.centres), np.ones(shares.shape)
        if isinstance(anchor, Failed):
            lives = anchor.cycles * np.exp(LIFE_SD * ndtri(shares))
            early, late = (self.curves.start_of_life(lives * factor) for factor in (0.995, 1.005))
            return (early + late) / 2, (early - late) / (0.01 * anchor.cycles)
        sizes = np.maximum(anchor.unbiased + anchor.sd * ndtri(shares), SMALLEST)
        starts, slopes = self.curves.traced_back(np.log(sizes), anchor.cycles)
        return starts, slopes / sizes * (sizes > SMALLEST)

    def _binned(self, starts: Array, weights: Array) -> Array:
        """Share each weight between the two nearest centres of its stratum."""
        count = len(self.centres)
        position = np.clip((starts - self.centres[0]) / self._width, 0, count - 1 - 1e-9)
        low = position.astype(int)
        upper, bins = weights * (position - low), (low + count * self.strata[:, None]).ravel()
        total = count * (int(self.strata.max()) + 1)
        return np.bincount(bins, (weights - upper).ravel(), total) + np.bincount(bins + 1, upper.ravel(), total) * 1.0


def _sharpest(terms: Sequence[Term]) -> Failed | Measured | None:
    """A failure or else the most precise reading, which few simulated parts would match by chance."""
    readings = [one for one in terms if type(one) is Measured]
    return next((one for one in terms if type(one) is Failed), min(readings, key=lambda one: one.sd, default=None))
