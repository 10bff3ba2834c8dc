"""One crack as kernels see it: its K at each tip, and its rate under a steady mix of cycles.

`intensity`, `pace` and what they call also serve complex rows and sizes, and then give derivatives by the complex step.
"""

from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array, helper, inlined
from bayesfcg.mechanics._mean_rate import DAMAGING, PEAK, take_law
from bayesfcg.mechanics._rows import Row, evaluate, evaluate_pair, row_of
from bayesfcg.mechanics.drive import drive

_UNSTABLE = 1e30  # mm/cycle: no time at all, but finite, so that it can be given a weight of zero


class Addresses(NamedTuple):
    """Where the formulas of a batch are during one call. One that is not needed is 0."""

    law: int
    geometry: int
    limit_load: int
    residual: int
    mean_rate: int


class Batch(NamedTuple):
    """`Cracks` during one call of a kernel. An array with one row stands for every crack."""

    formulas: Addresses
    law: Array
    geometry: Array
    residual: Array
    residual_stress: Array
    levels: Array
    scales: Array
    table: Array
    dimensions: int
    rising: bool
    kinked: bool
    tolerance: float


class Crack(NamedTuple):
    """One row of a `Batch`."""

    formulas: Addresses
    law: Row
    geometry: Row
    residual: Row
    residual_stress: float
    levels: Row
    scale: float
    table: Row
    dimensions: int
    kinked: bool
    tolerance: float


class Level(NamedTuple):
    """A kind of cycle, and its share of all cycles."""

    stress_range: float
    ratio: float
    share: float


@inlined
def select(batch: Batch, i: int) -> Crack:
    """Crack ``i`` of a batch."""
    law, geometry, levels = row_of(batch.law, i), row_of(batch.geometry, i), row_of(batch.levels, i)
    residual, stress = row_of(batch.residual, i), row_of(batch.residual_stress, i)[0]
    scale, table = row_of(batch.scales, i)[0], row_of(batch.table, 0)
    if batch.formulas.mean_rate:
        take_law(table, law)
    dimensions, kinked, tolerance = batch.dimensions, batch.kinked, batch.tolerance
    return Crack(batch.formulas, law, geometry, residual, stress, levels, scale, table, dimensions, kinked, tolerance)


@inlined
def level_count(crack: Crack) -> int:
    """The number of levels of the load."""
    return len(crack.levels) // 3


@inlined
def level_of(crack: Crack, index: int) -> Level:
    """One level of the load."""
    return Level(crack.scale * crack.levels[3 * index], crack.levels[3 * index + 1], crack.levels[3 * index + 2])


@inlined
def is_milder(crack: Crack, index: int) -> bool:
    """Whether a level has the ratio of the next and a smaller range, so that it grows no crack if that one does not."""
    if index == level_count(crack) - 1 or crack.formulas.residual:
        return False
    level, following = level_of(crack, index), level_of(crack, index + 1)
    return level.stress_range <= following.stress_range and level.ratio == following.ratio


@helper
def peak_stress(crack: Crack) -> float:
    """The largest stress of the load, MPa."""
    if crack.formulas.mean_rate:
        return crack.scale * crack.table[PEAK]
    peak = 0.0
    for index in range(level_count(crack)):
        level = level_of(crack, index)
        if level.stress_range > 0:
            peak = max(peak, level.stress_range / (1 - level.ratio))
    return peak


@helper
def damaging_range(crack: Crack) -> float:
    """The stress range in MPa at which a mixed load does its damage, as `loads.base.damaging_range` has it."""
    if level_count(crack) == 1:
        return level_of(crack, 0).stress_range
    if crack.formulas.mean_rate:
        return crack.scale * crack.table[DAMAGING]
    total = moment = 0.0
    for index in range(level_count(crack)):
        level = level_of(crack, index)
        if level.stress_range > 0 and level.ratio < 1:
            damage = level.share * level.stress_range**3
            total, moment = total + damage, moment + damage * np.log(level.stress_range)
    return np.exp(moment / total) if 0 < total < np.inf else total


@inlined
def intensity(crack: Crack, size: float) -> float:
    """K per unit stress, in √m, of a crack with one dimension."""
    return evaluate(crack.formulas.geometry, (size,), crack.geometry) * np.sqrt(np.pi / 1000 * size)


@helper
def _at_tips(formula: int, p: Row, dimensions: int, a: float, c: float) -> tuple[float, float]:
    root = np.sqrt(np.pi / 1000 * a)
    if dimensions == 1:
        return evaluate(formula, (a,), p) * root, 0 * root
    at_a, at_c = evaluate_pair(formula, (a, c), p)
    return at_a * root, at_c * root


@inlined
def intensities(crack: Crack, a: float, c: float) -> tuple[float, float]:
    """K per unit stress at the ends of a and of c. A crack with one dimension has 0 for the second."""
    return _at_tips(crack.formulas.geometry, crack.geometry, crack.dimensions, a, c)


@inlined
def residual_intensities(crack: Crack, a: float, c: float) -> tuple[float, float]:
    """K of the residual stress at the ends of a and of c, MPa·√m."""
    if crack.residual_stress.real == 0 and crack.residual_stress.imag == 0:
        return crack.residual_stress, crack.residual_stress
    at_a, at_c = _at_tips(crack.formulas.residual, crack.residual, crack.dimensions, a, c)
    return crack.residual_stress * at_a, crack.residual_stress * at_c


@inlined
def tabulated_rate(crack: Crack, k: float, size: float) -> float:
    """`mean_rate` of a crack that has a table."""
    return evaluate(crack.formulas.mean_rate, (k * crack.scale, size), crack.table)


@inlined
def pace_at(crack: Crack, size: float, unit_intensity: float) -> float:
    """`pace`, where `intensity` is already known."""
    if unit_intensity.real == np.inf:
        return 0.0
    if crack.formulas.mean_rate:
        mean = tabulated_rate(crack, unit_intensity, size)
        if mean.real > 0:
            return 1 / mean
    rate, residual = 0.0, residual_intensities(crack, size, size)[0]
    for index in range(level_count(crack)):
        level = level_of(crack, index)
        dk, ratio = drive(unit_intensity, residual, level.stress_range, level.ratio)
        if not dk.real <= 0:
            own = evaluate(crack.formulas.law, (dk, ratio, size), crack.law)
            if own.real == np.inf:
                return 0.0
            rate += level.share * own
    return np.inf if rate.real <= 0 else 1 / rate


@helper
def pace(crack: Crack, size: float) -> float:
    """dN/da in cycles per mm of a crack with one dimension: infinite where it does not grow."""
    return pace_at(crack, size, intensity(crack, size))


@inlined
def cycle_rate(crack: Crack, dk: float, ratio: float, size: float, instability: float) -> float:
    """da/dN of one cycle. It stops rising just short of the law's instability, which counts as fracture instead."""
    if dk <= 0:
        return 0.0
    rate = evaluate(crack.formulas.law, (min(dk, 0.995 * instability * (1 - ratio)), ratio, size), crack.law)
    return _UNSTABLE if rate > _UNSTABLE else rate
