"""Kernels for what a high stress does: the chance that it comes, and the retardation that it leaves behind."""

import math
from typing import Any

import numpy as np

from bayesfcg._kernels import Array, kernel
from bayesfcg.mechanics._formula import call_law, read

_UNSTABLE = 1e30  # mm/cycle: no time at all, but finite, so that it can be given a weight of zero


@kernel
def cycle_rate(crack: Any, dk: float, ratio: float, size: float, instability: float) -> float:
    """da/dN of one cycle. It stops rising just short of the law's instability, which counts as fracture instead."""
    if dk <= 0:
        return 0.0
    rate = call_law(crack[0], min(dk, 0.995 * instability * (1 - ratio)), ratio, size, crack[2])
    return _UNSTABLE if rate > _UNSTABLE else rate


@kernel
def is_milder(crack: Any, level: int) -> bool:
    """Whether a level has the ratio of the next and a smaller range, so that it grows no crack if that one does not."""
    at = 3 * level
    if level == crack[5] - 1:
        return False
    return read(crack[4], at) <= read(crack[4], at + 3) and read(crack[4], at + 1) == read(crack[4], at + 4)


@kernel
def retarded_rate(
    crack: Any, dk: float, ratio: float, size: float, instability: float, model: Any, reach: float
) -> tuple[float, float]:
    """da/dN where an earlier plastic zone ends ``reach`` mm ahead of the tip, and this cycle's own zone in mm.

    ``model`` is a row of `Retardation.arguments`.
    """
    zone_factor, exponent, shutoff = model
    k_max = dk / (1 - ratio)
    zone = zone_factor * k_max**2
    if zone >= reach or dk <= 0:
        return cycle_rate(crack, dk, ratio, size, instability), zone
    if shutoff == np.inf:
        return cycle_rate(crack, dk, ratio, size, instability) * (zone / reach) ** exponent, zone
    relief = k_max * (np.sqrt(reach / zone) - 1) / (shutoff - 1)
    high, low = k_max - relief, max(k_max - dk - relief, min(k_max - dk, 0.0))
    return (cycle_rate(crack, high - low, low / high, size, instability) if high > 0 else 0.0), zone


@kernel
def normal_score(scores: Array, ln_ranges: Array, ln_range: float) -> float:
    """The normal score at which a marginal first passes a stress range: infinite if it never does."""
    above = np.searchsorted(ln_ranges, ln_range, side="right")
    if above == len(scores) or above == 0:
        return np.inf if above else scores[0]
    share = (ln_range - ln_ranges[above - 1]) / (ln_ranges[above] - ln_ranges[above - 1])
    return scores[above - 1] + share * (scores[above] - scores[above - 1])


@kernel
def passage_hazard(score: float, length: float) -> float:
    """The hazard per cycle that a normal process with this correlation length passes ``score``.

    For independent cycles it is −ln Φ, so that b of them stay below with probability Φ^b. Correlated cycles pass in
    clusters, which lowers it by the extremal index x² ν(x) / 2, with ν as approximated by Siegmund and Yakir (2007).
    """
    independent = -np.log1p(-min(math.erfc(score / np.sqrt(2)) / 2, 1 - 1e-16))
    half = max(score, 1.0) / np.sqrt(2 * length)
    if half > 10:
        return independent
    below = 1 - math.erfc(half / np.sqrt(2)) / 2
    return independent * half * (2 * below - 1) / (half * below + np.exp(-half * half / 2) / np.sqrt(2 * np.pi))


@kernel
def bridge_hazard(score: float, length: float, before: float, now: float, span: float) -> float:
    """The same hazard between two known values of the process, ``span`` correlation lengths apart.

    It is that of a Brownian bridge, with the level raised for the curvature of the mean and for whole cycles.
    """
    level = score * (1 + span * span / 12) + 0.5826 * np.sqrt(2 / length)
    exponent = max(level - before, 0.01) * max(level - now, 1e-9) / np.sinh(span)
    return -np.log1p(-np.exp(-exponent)) / (span * length)
