"""Kernels for one crack under a stationary load: its rate, its life, its size and where it breaks.

A crack is a tuple of addresses, from `select`. Passing arrays instead would count references on every call.
"""

from typing import Any

import numpy as np

from bayesfcg._kernels import kernel
from bayesfcg.mechanics._formula import call_geometry, call_law, read

_TOLERANCE = 2e-7

# The 15-point Kronrod rule and the 7-point Gauss rule inside it, from the end of the interval to its middle.
_NODES = np.array(
    [
        *(0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440),
        *(0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0.0),
    ]
)
_KRONROD = np.array(
    [
        *(0.022935322010529225, 0.063092092629978553, 0.104790010322250184, 0.140653259715525919),
        *(0.169004726639267903, 0.190350578064785410, 0.204432940075298892, 0.209482141084727828),
    ]
)
_GAUSS = np.array([0, 0.129484966168869693, 0, 0.279705391489276668, 0, 0.381830050505118945, 0, 0.417959183673469388])


@kernel
def _row(table: Any, i: int) -> Any:
    return np.intp(table.ctypes.data) + (i * table.strides[0] if len(table) > 1 else 0)


@kernel
def select(cracks: Any, i: int) -> Any:
    """Crack ``i`` of a batch of `Cracks`."""
    law, geometry, law_rows, geometry_rows, levels, _ = cracks
    return law, geometry, _row(law_rows, i), _row(geometry_rows, i), _row(levels, i), levels.shape[1]


@kernel
def intensity(crack: Any, size: float) -> float:
    """K per unit stress, in √m."""
    return call_geometry(crack[1], size, crack[3]) * np.sqrt(np.pi / 1000 * size)


@kernel
def peak_stress(crack: Any) -> float:
    """The largest stress of the load, MPa."""
    peak = 0.0
    for level in range(crack[5]):
        stress_range = read(crack[4], 3 * level)
        if stress_range > 0:
            peak = max(peak, stress_range / (1 - read(crack[4], 3 * level + 1)))
    return peak


@kernel
def typical_range(crack: Any) -> float:
    """The cube root of the mean cubed stress range, MPa: what stands for a mixed load where one ΔK is needed."""
    total = 0.0
    for level in range(crack[5]):
        total += read(crack[4], 3 * level + 2) * read(crack[4], 3 * level) ** 3
    return total ** (1 / 3)


@kernel
def pace_at(crack: Any, size: float, unit_intensity: float) -> float:
    """`pace`, where `intensity` is already known."""
    rate = 0.0
    for level in range(crack[5]):
        dk = unit_intensity * read(crack[4], 3 * level)
        if dk == np.inf:
            return 0.0
        if not dk <= 0:
            ratio, share = read(crack[4], 3 * level + 1), read(crack[4], 3 * level + 2)
            rate += share * call_law(crack[0], dk, ratio, size, crack[2])
    return np.inf if rate <= 0 else 1 / rate


@kernel
def pace(crack: Any, size: float) -> float:
    """dN/da in cycles per mm: infinite where the crack does not grow."""
    return pace_at(crack, size, intensity(crack, size))


@kernel
def _kronrod(crack: Any, middle: float, half: float) -> tuple[float, float]:
    centre = np.exp(middle)
    value = centre * pace(crack, centre)
    fine, coarse = _KRONROD[7] * value, _GAUSS[7] * value
    for i in range(7):
        stretch = np.exp(half * _NODES[i])
        above, below = centre * stretch, centre / stretch
        value = above * pace(crack, above) + below * pace(crack, below)
        fine += _KRONROD[i] * value
        coarse += _GAUSS[i] * value
    return half * fine, half * abs(fine - coarse)


@kernel
def cycles_between(crack: Any, start: float, end: float) -> float:
    """∫ dN/da from ``start`` to ``end``, adaptively in ln a."""
    if start >= end:
        return 0.0
    if start <= 0 or end == np.inf:
        return np.inf
    first_pace = pace(crack, start)
    if first_pace == np.inf:
        return np.inf
    position, last = np.log(start), np.log(end)
    step, total = last - position, 0.0
    while position < last:
        step = min(step, last - position)
        piece, error = _kronrod(crack, position + step / 2, step / 2)
        if not piece < np.inf:
            return piece
        # A crack that starts just short of instability has all of its life before the first node.
        unseen = total == 0 and piece == 0 and first_pace > 0
        if (error > _TOLERANCE * (total + piece) or unseen) and step > 1e-12:
            step /= 2
        else:
            total += piece
            position = last if step >= last - position else position + step
            step *= 2
    return total


@kernel
def size_after(crack: Any, start: float, end: float, cycles: float) -> float:
    """The size after ``cycles``, for a crack that is still short of ``end`` by then. Newton's method in ln a."""
    if cycles <= 0 or start <= 0:
        return start
    slope = start * pace(crack, start)
    if slope == np.inf:
        return start
    low, high, used = start, end, 0.0
    size, reached = start, 0.0
    for _ in range(200):
        step = (cycles - reached) / slope
        size = size * np.exp(min(step, 3.0))
        if abs(step) < 1e-6 and abs(cycles - reached) < 1e-4 * cycles:
            return min(max(size, low), high)
        if not low < size < high:
            size = np.sqrt(low * high)
        if high - low < 1e-13 * low:
            break
        reached = used + cycles_between(crack, low, size)
        slope = size * pace(crack, size)
        if reached <= cycles:
            low, used = size, reached
        else:
            high = size
    return low


@kernel
def _excess(crack: Any, size: float, critical: float) -> float:
    """Positive beyond fracture, and linear in the size where Y is constant."""
    return size * (1 - (critical / intensity(crack, size)) ** 2)


@kernel
def fracture_size(crack: Any, start: float, limit: float, toughness: float, rising: bool) -> float:
    """The first size from ``start`` at which K_max reaches the toughness, or ``limit`` if there is none before."""
    if toughness == np.inf or start >= limit or start <= 0:
        return limit
    critical = toughness / peak_stress(crack)
    if not critical < np.inf:
        return limit
    low, f_low = start, _excess(crack, start, critical)
    if f_low >= 0:
        return start
    stride = (4.0 if limit == np.inf else np.inf) if rising else 1.02
    while True:
        high = min(low * stride, limit)
        f_high = _excess(crack, high, critical)
        if f_high >= 0:
            break
        if high >= limit or high > 1e12:
            return limit
        low, f_low = high, f_high
    # Regula falsi with the weights of Anderson and Björck; `high` is the latest point.
    for _ in range(100):
        size = high - f_high * (high - low) / (f_high - f_low)
        f_size = _excess(crack, size, critical)
        if abs(f_size) < 1e-10 * (size - start) or abs(high - low) < 1e-13 * size:
            break
        if f_size * f_high < 0:
            low, f_low = high, f_high
        else:
            f_low *= 1 - f_size / f_high if abs(f_size) < abs(f_high) else 0.5
        high, f_high = size, f_size
    return size
