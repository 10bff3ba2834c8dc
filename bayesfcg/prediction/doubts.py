"""Find where a component leaves what its tests and its geometry cover."""

from collections.abc import Callable

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.mechanics.geometries import SurfaceCrack
from bayesfcg.mechanics.growth import SmoothGrowth
from bayesfcg.mechanics.laws.base import Coverage
from bayesfcg.mechanics.stepped import SteppedGrowth
from bayesfcg.prediction.parts import Parts
from bayesfcg.prediction.sampling import over_samples
from bayesfcg.prediction.slips import life_slips, rate_slips

_NOTABLE = 0.02  # as a share of parts, and as a margin on ΔK and on the stress ratio


def doubts(realise: Callable[[Array], Parts], dimension: int, coverage: Coverage | None) -> list[str]:
    """Warnings about a sample of the parts."""
    parts = realise(over_samples(lambda u: u, dimension, 256, seed=0))
    start, end = parts.initial_size, parts.final_size
    found = [*getattr(parts.geometry, "warnings", ())]
    if (share := np.mean(start >= end)) > _NOTABLE:
        found.append(f"The crack is already critical when new in {share:.0%} of parts, whose life is 0.")
    grows = (start > 0) & (start < end) & (end < np.inf)
    if not grows.any():
        return found
    low, high = parts.geometry.valid_sizes()
    for outside, side, limit in ((start < low, "starts below", low), (end > high, "grows beyond", high)):
        if np.mean(outside & grows) > _NOTABLE:
            found.append(f"The crack {side} {np.median(limit):.4g} mm, outside the range of the geometry's formula.")
    lives = parts.growth.life[grows]
    if np.isfinite(lives).any():
        found += parts.load.doubts(lives[np.isfinite(lives)]) + life_slips(lives[np.isfinite(lives)])
    found += [] if coverage else rate_slips(parts.law, "C, rate_unit and k_unit")
    found += _shape(parts) + _beyond_law(parts, grows)
    if own := getattr(parts.variation, "doubts", None):
        found += own(start, end)
    return found + (_extrapolation(parts, grows, coverage) if coverage else [])


def _shape(parts: Parts) -> list[str]:
    """The limits of Newman and Raju on the shape of a surface crack."""
    geometry, growth = parts.geometry, parts.growth
    if not (isinstance(geometry, SurfaceCrack) and isinstance(growth, SteppedGrowth)):
        return []
    faults = {
        "is more than twice as deep as its half-length": geometry.aspect_ratio > 2,
        "grows longer than half of the plate's width": growth.final_length > geometry.width / 4,
    }
    return [
        f"The surface crack {text}, outside the range of the geometry's formula."
        for text, outside in faults.items()
        if np.mean(outside) > _NOTABLE
    ]


def _beyond_law(parts: Parts, grows: np.ndarray) -> list[str]:
    low, high = parts.law.valid_dk()
    if (low, high) == (0, np.inf):
        return []
    first, last = (parts.cracks.intensity_range(sizes)[grows] for sizes in (parts.initial_size, parts.final_size))
    return [
        f"ΔK {side} {limit:.4g} MPa·√m, outside the range of the law."
        for outside, side, limit in ((first < low, "starts below", low), (last > high, "rises beyond", high))
        if np.mean(outside) > _NOTABLE
    ]


def _extrapolation(parts: Parts, grows: np.ndarray, tests: Coverage) -> list[str]:
    found = []
    end = np.where(grows, parts.final_size * (1 - 1e-9), parts.initial_size)
    edges = np.geomspace(np.where(grows, parts.initial_size, 1), np.where(grows, end, 1), 33)
    dk = np.array([parts.cracks.intensity_range(sizes) for sizes in edges])[:, grows]
    low, high = np.quantile(dk.min(axis=0), 0.05), np.quantile(dk.max(axis=0), 0.95)
    if low < tests.dk_low * (1 - _NOTABLE) or high > tests.dk_high * (1 + _NOTABLE):
        cycles = np.array([SmoothGrowth(parts.cracks, edges[i], edges[i + 1]).life for i in range(32)])[:, grows]
        middle = (dk[1:] + dk[:-1]) / 2
        with np.errstate(invalid="ignore"):
            shares = np.where((middle < tests.dk_low) | (middle > tests.dk_high), cycles, 0).sum(0) / cycles.sum(0)
        found.append(
            f"The result extrapolates: ΔK runs from {low:.3g} to {high:.3g} MPa·√m, but the tests cover "
            f"{tests.dk_low:.3g} to {tests.dk_high:.3g}. "
            + (
                f"On average {share:.0%} of the life from new is spent outside that range."
                if (share := np.mean(np.nan_to_num(shares, nan=1))) >= 0.01
                else "That matters little, since under 1% of the life is spent outside that range."
            )
        )
    levels = parts.cracks.levels
    ratio = float(np.median(np.sum(levels[..., 1] * levels[..., 2], axis=1) / np.sum(levels[..., 2], axis=1)))
    if not tests.ratio_low - _NOTABLE <= ratio <= tests.ratio_high + _NOTABLE:
        tested = " to ".join(dict.fromkeys(f"{value:.3g}" for value in (tests.ratio_low, tests.ratio_high)))
        found.append(f"The result extrapolates: the stress ratio is {ratio:.3g}, but the tests cover {tested}.")
    return found
