"""The stress that breaks a cracked part: by fracture, with or without plasticity, or by plastic collapse.

The plastic criteria are the crack driving force route of SINTAP. With Lr the load over the limit load, the part
fractures when J = (K / f(Lr))² / E′ reaches its critical value, that is when K / f(Lr) reaches the toughness, and
collapses when Lr reaches (σ_y + σ_u) / (2 σ_y). Residual stress adds to K, and not to Lr.
"""

import numpy as np

from bayesfcg._kernels import Array, column, helper, inlined, kernel
from bayesfcg._parameters import Value, float_fields, records
from bayesfcg.mechanics._crack import Batch, Crack, intensities, intensity, peak_stress, residual_intensities, select
from bayesfcg.mechanics._rows import evaluate
from bayesfcg.mechanics.cracks import Cracks

MODES = ("size", "fracture", "collapse", "leak", "break")
SIZE, FRACTURE, COLLAPSE, LEAK, BREAK = range(5)

YIELDING = ("continuous", "plateau")

Material = np.record
"""One row of `materials`."""

MATERIAL = float_fields("toughness", "instability", "yield_stress", "tensile_strength", "modulus", "plateau")


def materials(
    toughness: Value, instability: Value, strength: tuple[Value, Value, Value] | None, plateau: bool = False
) -> np.ndarray:
    """What resists fracture and collapse in each crack, or one row for all.

    ``instability`` is the K_max at which the law is unstable. ``strength`` is the yield stress, the tensile strength
    and the modulus; without it there is no plasticity.
    """
    yield_stress, tensile_strength, modulus = strength or (np.inf, np.inf, np.inf)
    return records(
        MATERIAL,
        toughness=np.minimum(toughness, instability),
        instability=instability,
        yield_stress=yield_stress,
        tensile_strength=np.maximum(tensile_strength, yield_stress),
        modulus=modulus,
        plateau=plateau,
    )


def final_sizes(cracks: Cracks, material: np.ndarray, start: Array, limit: Value) -> tuple[Array, np.ndarray]:
    """The size at which the load's peak first breaks each crack of one dimension, or else its limit; and the mode."""
    end, modes = column(limit, len(start)), np.zeros(len(start), np.intp)
    if cracks.limit_load or np.any(material["toughness"] < np.inf):
        cracks.run(_final_sizes, len(start), 4 if cracks.rising else 100, material, cracks.crests, start, end, modes)
    return end, modes


def strengths(cracks: Cracks, material: np.ndarray, a: Array, c: Array) -> tuple[Array, np.ndarray]:
    """`critical_stress` and its mode at ``(cracks, counts)`` sizes. It is 0 where the size is infinite."""
    stresses, modes = np.zeros(a.shape), np.zeros(a.shape, np.intp)
    cracks.run(
        _strengths, len(a), 5 * a.shape[1], material, np.array(a, order="C"), np.array(c, order="C"), stresses, modes
    )
    return stresses, modes


@helper
def plastic_correction(lr: float, material: Material) -> float:
    """f(Lr), for continuous yielding or for a steel with a yield plateau."""
    elastic, stiffness = min(lr, 1.0), material.modulus / material.yield_stress
    f = 1 / np.sqrt(1 + elastic**2 / 2)
    if not material.plateau:
        f *= 0.3 + 0.7 * np.exp(-min(0.001 * stiffness, 0.6) * elastic**6)
    elif lr >= 1:
        stretch = 1 + stiffness * 0.0375 * max(1 - material.yield_stress / 1000, 0.0)  # by the Lüders strain
        f = 1 / np.sqrt(stretch + 1 / (2 * stretch))
    hardening = 0.3 * (1 - material.yield_stress / material.tensile_strength)
    return f * lr ** ((hardening - 1) / (2 * hardening)) if lr > 1 else f


@helper
def _plastic_stress(
    k: float, residual: float, yield_load: float, material: Material, ample: float
) -> tuple[float, int]:
    """Solve k σ + residual = toughness · f(σ / yield_load), by regula falsi with the Illinois rule."""
    high = (1 + material.tensile_strength / material.yield_stress) / 2
    slope, offset = max(k, 0.0) * yield_load / material.toughness, residual / material.toughness
    if ample < high * yield_load and slope * ample / yield_load + offset < plastic_correction(
        ample / yield_load, material
    ):
        return ample, FRACTURE
    f_high = slope * high + offset - plastic_correction(high, material)
    if f_high <= 0 or material.toughness == np.inf:
        return high * yield_load, COLLAPSE
    low, f_low = 0.0, offset - 1
    for _ in range(100):
        lr = high - f_high * (high - low) / (f_high - f_low)
        f_lr = slope * lr + offset - plastic_correction(lr, material)
        low, f_low = (high, f_high) if f_lr * f_high < 0 else (low, f_low / 2)
        high, f_high = lr, f_lr
        if abs(f_lr) < 1e-11 or abs(high - low) < 1e-11:
            break
    return high * yield_load, FRACTURE


@inlined
def _tip_stress(k: float, residual: float, yield_load: float, material: Material, ample: float) -> tuple[float, int]:
    if material.toughness < np.inf and (k == np.inf or residual >= material.toughness):
        return 0.0, FRACTURE
    if yield_load < np.inf:
        return _plastic_stress(k, residual, yield_load, material, ample) if yield_load > 0 else (0.0, COLLAPSE)
    return (material.toughness - residual) / k if k > 0 else np.inf, FRACTURE


@helper
def critical_stress(crack: Crack, material: Material, a: float, c: float, ample: float) -> tuple[float, int]:
    """The stress that breaks a crack of this size, and the mode. One above ``ample`` may be given as just that."""
    yield_load = np.inf
    if crack.formulas.limit_load:
        formula, p = crack.formulas.limit_load, crack.geometry
        unit = evaluate(formula, (a,), p) if crack.dimensions == 1 else evaluate(formula, (a, c), p)
        yield_load = unit * material.yield_stress
    elif material.toughness == np.inf:
        return np.inf, SIZE
    (k_a, k_c), (residual_a, residual_c) = intensities(crack, a, c), residual_intensities(crack, a, c)
    found = _tip_stress(k_a, residual_a, yield_load, material, ample)
    if crack.dimensions == 1:
        return found
    other = _tip_stress(k_c, residual_c, yield_load, material, ample)
    return other if other[0] < found[0] else found


@inlined
def _excess(crack: Crack, material: Material, peak: float, size: float) -> tuple[float, int]:
    """Positive beyond failure, and linear in the size where Y is constant; and the mode."""
    fracture = collapse = 0.0
    if material.toughness < np.inf:
        fracture = (
            max(intensity(crack, size), 0.0) * peak + residual_intensities(crack, size, size)[0]
        ) / material.toughness
    if crack.formulas.limit_load:
        lr = peak / (max(evaluate(crack.formulas.limit_load, (size,), crack.geometry), 1e-9) * material.yield_stress)
        highest = (1 + material.tensile_strength / material.yield_stress) / 2
        fracture, collapse = fracture / plastic_correction(min(lr, highest), material), lr / highest
    excess = size * (1 - 1 / max(fracture, collapse, 1e-6) ** 2)
    return excess, COLLAPSE if collapse > fracture else FRACTURE


@inlined
def next_crest(crests: Array, size: float) -> float:
    """The first of `Cracks.crests` that lies beyond a size by more than rounding, or else infinity."""
    for index in range(len(crests)):
        if crests[index] > size * (1 + 1e-10):
            return crests[index]
    return np.inf


@helper
def _final_size(
    crack: Crack, material: Material, crests: Array, start: float, limit: float, rising: bool
) -> tuple[float, int]:
    peak = peak_stress(crack)
    if not (0 < start < limit and peak > 0):
        return limit, SIZE
    low, (f_low, mode) = start, _excess(crack, material, peak, start)
    if f_low >= 0:
        return start, mode
    stride = (4.0 if limit == np.inf else np.inf) if rising else 1.02
    while True:
        high = min(low * stride, limit, next_crest(crests, low))
        f_high, mode = _excess(crack, material, peak, high)
        if f_high >= 0:
            break
        if high >= limit or high > 1e12:
            return limit, SIZE
        low, f_low = high, f_high
    # Regula falsi with the weights of Anderson and Björck; `high` is the latest point.
    for turn in range(100):
        size = high - f_high * (high - low) / (f_high - f_low)
        if turn >= 30 or not min(low, high) < size < max(low, high):  # rounding, where the start is all but 0
            size = np.sqrt(low) * np.sqrt(high)
        f_size, mode = _excess(crack, material, peak, size)
        if abs(f_size) < 1e-10 * (size - start) or abs(high - low) < 1e-13 * size:
            break
        if f_size * f_high < 0:
            low, f_low = high, f_high
        else:
            f_low *= 1 - f_size / f_high if abs(f_size) < abs(f_high) else 0.5
        high, f_high = size, f_size
    return size, mode if size < limit else SIZE


@kernel
def _final_sizes(
    first: int,
    stop: int,
    batch: Batch,
    material: np.ndarray,
    crests: Array,
    start: Array,
    end: Array,
    modes: np.ndarray,
) -> None:
    for i in range(first, stop):
        own = material[min(i, len(material) - 1)]
        end[i], modes[i] = _final_size(select(batch, i), own, crests, start[i], end[i], batch.rising)


@kernel
def _strengths(
    first: int, stop: int, batch: Batch, material: np.ndarray, a: Array, c: Array, stresses: Array, modes: np.ndarray
) -> None:
    for i in range(first, stop):
        crack, own = select(batch, i), material[min(i, len(material) - 1)]
        for j in range(a.shape[1]):
            if a[i, j] < np.inf:
                size, length = max(a[i, j], 1e-30), max(c[i, j], 1e-30)
                stresses[i, j], modes[i, j] = critical_stress(crack, own, size, length, np.inf)
