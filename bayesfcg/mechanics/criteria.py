"""The stress that breaks a cracked part: by fracture, with or without plasticity, or by plastic collapse.

The plastic criteria are the crack driving force route of SINTAP for a material without a yield plateau. With Lr the
load over the limit load, the part fractures when J = (K / f(Lr))² / E′ reaches its critical value, that is when
K / f(Lr) reaches the toughness, and collapses when Lr reaches (σ_y + σ_u) / (2 σ_y).
"""

from typing import Any, NamedTuple

import numpy as np

from bayesfcg._kernels import Array, kernel, over_rows
from bayesfcg.mechanics._crack import intensity, peak_stress, select
from bayesfcg.mechanics._formula import call_geometry
from bayesfcg.mechanics.cracks import Cracks

MODES = ("size", "fracture", "collapse")
SIZE, FRACTURE, COLLAPSE = range(3)


class Criteria(NamedTuple):
    """What ends the life of each of a batch of cracks.

    Attributes
    ----------
    limit
        The size in mm that ends it at any stress.
    material
        Five columns: the toughness, the yield stress (infinite if there is no plasticity), the tensile strength, the
        modulus, and the K_max at which the law is unstable.
    limit_load
        The address of the geometry's compiled ``limit_load``.
    """

    limit: Array
    material: Array
    limit_load: int

    def plastic_ends(self, cracks: Cracks, start: Array) -> tuple[Array, np.ndarray]:
        """The size at which the load's peak first breaks each crack, or else its limit; and the mode."""
        end, modes = self.limit.copy(), np.zeros(len(start), np.intp)
        over_rows(_ends, len(start), 200, tuple(cracks), self.material, self.limit_load, start, end, modes)
        return end, modes


@kernel
def material_of(material: Array, i: int) -> Any:
    """One row of `Criteria.material`, as `critical_stress` takes it."""
    return material[i, 0], material[i, 1], max(material[i, 2], material[i, 1]), material[i, 3]


@kernel
def plastic_correction(lr: float, yield_stress: float, tensile_strength: float, modulus: float) -> float:
    """f(Lr)."""
    elastic, mu = min(lr, 1.0), min(0.001 * modulus / yield_stress, 0.6)
    f = (0.3 + 0.7 * np.exp(-mu * elastic**6)) / np.sqrt(1 + elastic**2 / 2)
    hardening = 0.3 * (1 - yield_stress / tensile_strength)
    return f * lr ** ((hardening - 1) / (2 * hardening)) if lr > 1 else f


@kernel
def critical_stress(unit_intensity: float, limit_load: float, material: Any) -> tuple[float, int]:
    """The stress that breaks the part and the mode, from K per unit stress and the limit load per unit yield stress."""
    toughness, yield_stress, tensile_strength, modulus = material
    brittle = toughness / unit_intensity if toughness < np.inf else np.inf
    if yield_stress == np.inf or brittle == 0:
        return brittle, FRACTURE
    if limit_load * yield_stress <= 0:
        return 0.0, COLLAPSE
    # Solve Lr = target f(Lr), by regula falsi with the Illinois rule.
    target, high = brittle / (limit_load * yield_stress), (1 + tensile_strength / yield_stress) / 2
    f_high = high - target * plastic_correction(high, yield_stress, tensile_strength, modulus)
    if f_high <= 0:
        return high * limit_load * yield_stress, COLLAPSE
    low, f_low = 0.0, -target
    for _ in range(60):
        lr = high - f_high * (high - low) / (f_high - f_low)
        f_lr = lr - target * plastic_correction(lr, yield_stress, tensile_strength, modulus)
        low, f_low = (high, f_high) if f_lr * f_high < 0 else (low, f_low / 2)
        high, f_high = lr, f_lr
        if abs(f_lr) < 1e-9 * lr:
            break
    return high * limit_load * yield_stress, FRACTURE


@kernel
def _breaks(crack: Any, limit_load: int, material: Any, size: float, peak: float) -> int:
    """The mode in which the peak stress breaks the crack, or `SIZE` if it holds."""
    toughness, yield_stress, tensile_strength, modulus = material
    lr = peak / (max(call_geometry(limit_load, size, crack[3]), 1e-300) * yield_stress)
    if lr >= (1 + tensile_strength / yield_stress) / 2:
        return COLLAPSE
    driving = intensity(crack, size) * peak / plastic_correction(lr, yield_stress, tensile_strength, modulus)
    return FRACTURE if toughness < np.inf and driving >= toughness else SIZE


@kernel
def _ends(
    first: int, stop: int, cracks: Any, materials: Array, limit_load: int, start: Array, end: Array, modes: Any
) -> None:
    stride = 2.0 if cracks[5] else 1.02
    for i in range(first, stop):
        crack, material = select(cracks, i), material_of(materials, i)
        peak, low, high = peak_stress(crack), start[i], start[i]
        if not 0 < low < end[i]:
            continue
        mode = _breaks(crack, limit_load, material, high, peak)
        while mode == SIZE and high < min(end[i], 1e12):
            low, high = high, min(high * stride, end[i])
            mode = _breaks(crack, limit_load, material, high, peak)
        while mode != SIZE and high - low > 1e-10 * high:
            middle = (low + high) / 2
            found = _breaks(crack, limit_load, material, middle, peak)
            low, high, mode = (middle, high, mode) if found == SIZE else (low, middle, found)
        if mode != SIZE:
            end[i], modes[i] = high, mode
