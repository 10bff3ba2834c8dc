"""The steps of the march: how long each is, and what holds within it.

A step is one of ln a, or of ln √(a c) for a crack with two dimensions. Within it K is held at its value in the middle,
so the blocks that fall in it simply add up, however many they are. The critical stress runs straight from one end to
the other.
"""

import numpy as np

from bayesfcg._kernels import helper, inlined
from bayesfcg.mechanics._crack import (
    Crack,
    cycle_rate,
    intensities,
    is_milder,
    level_count,
    level_of,
    residual_intensities,
    tabulated_rate,
)
from bayesfcg.mechanics._onsets import Sweep, onsets_within
from bayesfcg.mechanics._rows import Row
from bayesfcg.mechanics._walk import Tips, Walk
from bayesfcg.mechanics.drive import drive

_CAUTION = 0.02  # after one tip has started or stopped, which turns the growth sharply


@inlined
def first_stride(walk: Walk) -> float:
    """Steps start short, since a crack that is barely above its threshold spends its life in the first few."""
    return 0.4 * walk.early_step**2


@inlined
def state_within(walk: Walk, share: float) -> tuple[float, float]:
    """a and c at a share of the step, if it keeps the direction of the last."""
    dx, dy = min(walk.lean * walk.width, walk.x_end - walk.x), (2 - walk.lean) * walk.width
    return np.exp(walk.x + share * dx), np.exp(walk.y + share * dy)


@helper
def _level_rates(crack: Crack, rates: Row, size: float, k: float, residual: float, instability: float) -> float:
    """Fill ``rates`` with one tip's rate at each level of the load, and return their mean."""
    mean = rate = 0.0
    for index in range(level_count(crack) - 1, -1, -1):
        level = level_of(crack, index)
        if rate != 0 or not is_milder(crack, index):
            dk, ratio = drive(k, residual, level.stress_range, level.ratio)
            rate = cycle_rate(crack, dk, ratio, size, instability)
        rates[index] = rate
        mean += level.share * rate
    return mean


@helper
def take_middle(crack: Crack, walk: Walk, rates: Tips, mixed: bool) -> None:
    """Find K in the middle of the step and, for a ``mixed`` load, the mean rates: from a table, or level by level."""
    walk.a, walk.c = state_within(walk, 0.5)
    walk.k_a, walk.k_c = intensities(crack, walk.a, walk.c)
    walk.residual_a, walk.residual_c = residual_intensities(crack, walk.a, walk.c)
    if crack.formulas.mean_rate:
        walk.mean_a = tabulated_rate(crack, walk.k_a, walk.a)
        walk.mean_c = tabulated_rate(crack, walk.k_c, walk.c) if crack.dimensions == 2 else 0.0
        walk.tabulated = walk.mean_a + walk.mean_c > 0  # only the levels can tell that a crack has stopped
        mixed = not walk.tabulated
    if mixed:
        walk.mean_a = _level_rates(crack, rates.a, walk.a, walk.k_a, walk.residual_a, walk.instability)
    if mixed and crack.dimensions == 2:
        walk.mean_c = _level_rates(crack, rates.c, walk.c, walk.k_c, walk.residual_c, walk.instability)


@helper
def cut_at_onset(crack: Crack, walk: Walk, rates: Tips, growing: Tips, may_cut: bool) -> bool:
    """End the step where a level passes the threshold, and say so; or else correct its mean rates for small ones."""
    if walk.tabulated or (walk.settled and walk.k_a >= walk.last_k_a and walk.k_c >= walk.last_k_c):
        return False
    (a0, c0), (a1, c1) = state_within(walk, 0.0), state_within(walk, 1.0)
    (first_a, first_c), (last_a, last_c) = intensities(crack, a0, c0), intensities(crack, a1, c1)
    (early_a, early_c), (late_a, late_c) = residual_intensities(crack, a0, c0), residual_intensities(crack, a1, c1)
    sweep = Sweep(walk.a, first_a, walk.k_a, last_a, early_a, late_a)
    found = onsets_within(crack, sweep, rates.a, walk.mean_a, growing.a)
    walk.mean_a += found.correction
    if crack.dimensions == 2:
        sweep = Sweep(walk.c, first_c, walk.k_c, last_c, early_c, late_c)
        other = onsets_within(crack, sweep, rates.c, walk.mean_c, growing.c)
        walk.mean_c += other.correction
        found = other if other.share < found.share else found
    walk.settled = not crack.formulas.residual  # once every level grows the crack, a rising K brings no more onsets
    for index in range(level_count(crack)):
        if not (growing.a[index] and (crack.dimensions == 1 or growing.c[index])):
            walk.settled = False
    # A tip may slide along its threshold, starting and stopping without end. So the cuts are counted.
    if found.share == 1 or not may_cut or walk.cuts > 8 * (1 + level_count(crack)):
        return False
    walk.width *= found.share
    walk.stride = max(walk.stride * found.ease_in, first_stride(walk) / 10)
    walk.cuts, walk.caution = walk.cuts + 1, _CAUTION / 2 if crack.dimensions == 2 else 1.0
    return True


@helper
def ease_within(walk: Walk, resistances: Row) -> float:
    """1 over the mean resistance of the step, from that of equal cells in ln a. The last cell has no end.

    A difference of running sums would be lost to rounding behind a cell that all but stops the crack.
    """
    cells, last = len(resistances) / walk.path, len(resistances) - 1
    low = (walk.x - walk.x0) * cells
    high = low + max(walk.lean * walk.width, 1e-7) * cells
    total, position, cell = 0.0, low, min(max(int(low), 0), last)
    while position < high:
        end = high if cell == last else min(cell + 1.0, high)
        total, position, cell = total + (end - position) * resistances[cell], end, cell + 1
    return (high - low) / total


@helper
def steer(walk: Walk, dimensions: int, kinked: bool) -> None:
    """The next step goes on in this one's direction and, if that is smooth, turn. It is short where K changes fast."""
    if dimensions == 2:
        lean = (walk.x - walk.x_step) / walk.width
        walk.caution = _CAUTION if kinked and abs(lean - walk.lean) > 0.2 else min(1.25 * walk.caution, 1.0)
        turn = 0.0 if kinked or not walk.last_width else lean - walk.last_lean
        walk.lean, walk.last_lean = min(max(lean + 0.75 * turn, 1e-9), 2.0), lean
    k, last = max(abs(walk.k_a), abs(walk.k_c)), max(abs(walk.last_k_a), abs(walk.last_k_c))
    slope = abs(np.log(k / last)) / ((walk.width + walk.last_width) / 2) if last > 0 else 0.0
    walk.last_k_a, walk.last_k_c, walk.last_width = walk.k_a, walk.k_c, walk.width
    walk.steepness = min(slope / 0.6, 30.0) if slope > 0.6 else 1.0
    walk.stride = min(walk.stride * (1 + 6 * walk.early_step), walk.step / walk.steepness)
