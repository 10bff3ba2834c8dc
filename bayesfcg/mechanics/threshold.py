"""How far a crack is from the threshold of its law, whatever the law."""

from typing import Any

import numpy as np

from bayesfcg._kernels import Array, kernel, over_rows
from bayesfcg.mechanics._crack import intensity, select
from bayesfcg.mechanics._formula import read
from bayesfcg.mechanics._overloads import cycle_rate, is_milder
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.geometries.surface_crack import front_factors

_FAR = 30.0


def threshold_margin(cracks: Cracks, surface: bool, sizes: Array, floor: Array) -> Array:
    """ln of the load factor at which each crack just grows: positive if it is arrested; at least ``floor``."""
    margins = np.array(floor, float)
    over_rows(_margins, len(sizes), 5, tuple(cracks), surface, sizes, margins)
    return margins


@kernel
def _grows(crack: Any, size: float, unit_intensity: float) -> bool:
    for level in range(crack[5] - 1, -1, -1):
        dk, ratio = unit_intensity * read(crack[4], 3 * level), read(crack[4], 3 * level + 1)
        if not is_milder(crack, level) and cycle_rate(crack, dk, ratio, size, np.inf) > 0:
            return True
    return False


@kernel
def _margins(first: int, stop: int, cracks: Any, surface: bool, sizes: Array, margins: Array) -> None:
    for i in range(first, stop):
        if not -_FAR < margins[i] < _FAR or not sizes[i] > 0:
            continue
        crack, a = select(cracks, i), sizes[i]
        c, deep, shallow = a, intensity(crack, a), 0.0
        if surface:
            c = a / read(crack[3], 2)
            shallow = front_factors(a, c, read(crack[3], 0), read(crack[3], 1), read(crack[3], 3))[1]
            shallow *= np.sqrt(np.pi / 1000 * a)
        low, high, trial = margins[i], _FAR, margins[i]
        while high - low > 1e-8:
            factor = np.exp(trial)
            if _grows(crack, a, factor * deep) or _grows(crack, c, factor * shallow):
                high = trial
            else:
                low = trial
            trial = (low + high) / 2
        margins[i] = high
