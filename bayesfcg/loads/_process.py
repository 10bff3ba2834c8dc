"""The tables behind a Markov load: its marginal, its levels and its blocks."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr, softmax

from bayesfcg._kernels import Array, kernel
from bayesfcg._parameters import Value
from bayesfcg.loads._matching import SCORES, Modes
from bayesfcg.loads.schedule import widening_ends
from bayesfcg.reliability.marginals import from_standard

GRID = np.linspace(-8, 8, 3201)
"""The normal scores at which a marginal is tabulated."""

_PLACES = np.linspace(-8, 8, 129)
_SPACINGS = (0.35, 0.25, 0.18, 0.125)


def tabulate(marginal: Value, limit: float) -> Array:
    """The stress range at each score of `GRID`, from a distribution or from observed ranges."""
    if isinstance(marginal, tuple):
        ranges = np.interp(ndtr(GRID), (np.arange(len(marginal)) + 0.5) / len(marginal), np.sort(marginal))
    else:
        ranges = from_standard(marginal, GRID)
    return np.clip(np.fmax.accumulate(np.where(np.isfinite(ranges), ranges, -np.inf)), 1e-30, limit)


def block_ends(length: float, resolution: int) -> Array:
    """Blocks for a correlation length in cycles: short beside it at first, and later short beside the time so far.

    They reach 10⁷ correlation lengths, beyond which the scatter of the load has averaged out.
    """
    ends, longest = [0.0], max(3 * length / resolution, 1.0)
    while ends[-1] < resolution * longest:
        ends.append(ends[-1] + max(min((length / 4 + 6 * ends[-1]) / resolution, longest), 1.0))
    middle = widening_ends(ends[-1], 1e3 * max(length, 1.0, resolution / 100), resolution)
    return np.concatenate([ends[1:], middle, widening_ends(middle[-1], 1e7 * max(length, 1.0), resolution / 3)])


@dataclass(frozen=True, eq=False)
class BlockProcess:
    """A Markov load as levels and blocks.

    Attributes
    ----------
    ranges, shares
        The levels.
    variance
        N times the squared coefficient of variation of the growth over many cycles N.
    loadings, weights
        √q and w of each block, as in `_matching`.
    offsets, mixes
        Where each block's rows start in ``mixes``, which has the shares of the levels for each of `_PLACES`;
        negative if q is 1.
    """

    ranges: Array
    shares: Array
    variance: float
    loadings: Array
    weights: Array
    offsets: Array
    mixes: Array

    @classmethod
    def of(cls, ranges: Array, rates: Array, ends: Array, length: float) -> Self:
        """Divide a load that has these ranges and growth rates at `GRID`."""
        spacing = next((spacing for spacing in _SPACINGS if _rule_error(rates, spacing) < 0.005), _SPACINGS[-1])
        nodes, density = np.arange(-4, 7, spacing), softmax(-(GRID**2) / 2)
        values = np.interp(nodes, GRID, ranges)
        # Nodes crowd at the ends of a bounded marginal: those within 1 % become one level.
        bins = np.floor(100 * np.log((values + np.cbrt(density @ ranges**3) / 5) / values[-1]))
        groups, mass = np.unique(bins, return_inverse=True)[1], softmax(-(nodes**2) / 2)
        levels = np.cbrt(np.bincount(groups, mass * values**3) / np.bincount(groups, mass))
        # The trapezoidal rule is all but exact for a smooth marginal. For any other, keep the mean cubed range.
        gather = np.eye(len(levels))[groups] * (density @ ranges**3) / (mass @ values**3)
        modes, variance = Modes.of(np.interp(SCORES, GRID, rates)), 0.0
        if length < np.inf:
            variance = float(modes.cumulants(1 / max(length, 0.01), np.ones(1))[0][0])
        q, w = np.ones((2, 0))
        if len(ends):
            q, w = modes.match(np.diff(ends, prepend=0), length, 1 - (0.7 * spacing) ** 2)
        kinds, kind = np.unique(q, return_inverse=True)
        mixes = [np.zeros((0, len(levels)))]
        for one in kinds[kinds < 1]:
            rest = 1 - one - one * (_PLACES[1] - _PLACES[0]) ** 2 / 6  # interpolation between rows adds the remainder
            mixes.append(softmax(-((nodes - np.sqrt(one) * _PLACES[:, None]) ** 2) / (2 * rest), axis=1) @ gather)
        offsets = np.where(q < 1, kind * len(_PLACES), -1.0)
        return cls(levels, mass @ gather, variance, np.sqrt(q), w, offsets, np.vstack(mixes))

    def blocks(self, scores: Array, ranges: Array) -> tuple[Array, Array]:
        """The central range and the place of each block, with a last one that has the median range and no place."""
        return _blocks(scores, self.loadings, self.offsets, ranges)


def _rule_error(rates: Array, spacing: float) -> float:
    """The largest relative error of the mean rate from levels of this spacing, wherever they fall."""
    stride, terms = round(spacing / (GRID[1] - GRID[0])), rates * np.exp(-(GRID**2) / 2)
    return max(abs(stride * terms[shift::stride].sum() / terms.sum() - 1) for shift in range(stride))


@kernel
def autoregress(u: Array, lags: Array) -> Array:
    """The normal process at points that are ``lags`` correlation lengths after the one before, and then a zero."""
    scores, kept, fresh = np.zeros((len(u), len(lags) + 1)), np.exp(-lags), np.sqrt(-np.expm1(-2 * lags))
    for i in range(len(u)):
        for k in range(len(lags)):
            scores[i, k] = kept[k] * scores[i, k - 1] + fresh[k] * u[i, k] if k else u[i, 0]
    return scores


@kernel
def _blocks(scores: Array, loadings: Array, offsets: Array, table: Array) -> tuple[Array, Array]:
    ranges, places = np.full(scores.shape, table[len(table) // 2]), np.full(scores.shape, -1.0)
    for i in range(len(scores)):
        for k in range(len(loadings)):
            score = min(max(scores[i, k], -7.999), 7.999)
            position = (loadings[k] * score + 8) / 16 * (len(table) - 1)
            below = int(position)
            ranges[i, k] = table[below] + (position - below) * (table[below + 1] - table[below])
            if offsets[k] >= 0:
                places[i, k] = offsets[k] + (score + 8) / 16 * (len(_PLACES) - 1)
    return ranges, places
