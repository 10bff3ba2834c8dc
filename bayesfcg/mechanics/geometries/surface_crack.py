"""A semi-elliptical surface crack in a plate, also at a weld toe or under a stress profile."""

from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.formula import Constants, Row
from bayesfcg.mechanics.geometries.base import Geometry
from bayesfcg.mechanics.geometries.center_crack import CenterCrack
from bayesfcg.mechanics.geometries.newman_raju import bending_slopes, plate_load, root_secant, surface_front
from bayesfcg.mechanics.geometries.part_through import Breakthrough, PartThroughCrack, through_stress
from bayesfcg.mechanics.profiles import NO_PROFILE, Profile, StressProfile, surface_factor, tip_factor

_TOE_DEPTH = 0.15  # mm, at which Mk is taken for the ends of the crack


def toe_in_tension(ln_z: float, ln_length: float) -> float:
    """Mk of BS 7910, from the logarithms of a depth and of an attachment length over the thickness."""
    ln_pulled = min(ln_length, np.log(2.0))
    if ln_z <= np.log(0.05) + 0.55 * ln_pulled:
        return max(0.51 * np.exp(0.27 * ln_pulled - 0.31 * ln_z), 1.0)
    return max(0.83 * np.exp(ln_z * (-0.15 * np.exp(0.46 * ln_pulled) if ln_length <= np.log(2.0) else -0.2)), 1.0)


def toe_in_bending(ln_z: float, ln_length: float) -> float:
    """The same in bending."""
    ln_bent = min(ln_length, 0.0)
    if ln_z <= np.log(0.03) + 0.55 * ln_bent:
        return max(0.45 * np.exp(0.21 * ln_bent - 0.31 * ln_z), 1.0)
    return max(0.68 * np.exp(ln_z * -0.19 * np.exp(0.21 * ln_bent)), 1.0)


@dataclass(frozen=True)
class SurfaceCrack(PartThroughCrack):
    """A surface crack of depth a and half-length c (Newman and Raju, 1984). It goes on as a centre crack.

    Parameters
    ----------
    thickness, width
        Those of the plate, mm.
    aspect_ratio
        a / c of the initial crack.
    bending
        The share of the load's stress, taken at the cracked surface, that is bending: 0 in tension, 1 in pure bending.
    attachment_length
        For a crack at a weld toe: the distance from toe to toe, mm.
    stress_profile
        The stress against depth, in place of ``bending`` and a weld's magnification.
    """

    kind: ClassVar[str] = "surface-crack"
    thickness: Value = parameter("length", low=0)
    width: Value = parameter("length", low=0)
    aspect_ratio: Value = parameter(low=0)
    bending: Value = parameter(low=0, high=1, closed=True, default=0.0)
    _: KW_ONLY
    attachment_length: Value = parameter("length", low=0, default=None)
    stress_profile: Profile | None = setting(default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.stress_profile is None:
            return
        vars(self)["stress_profile"] = StressProfile.of("stress_profile", self.stress_profile)
        if self.attachment_length is not None or is_random(self.bending) or self.bending:
            raise InputError("a stress_profile is the whole stress, so it takes no bending and no attachment_length")

    @staticmethod
    def tips(a: float, c: float, p: Row) -> tuple[float, float]:
        x = a / p.thickness
        (deep, ends), finite = surface_front(a, c, x), root_secant(np.pi * c / p.width * np.sqrt(x))
        if finite == np.inf or not (p.bending > 0 or p.attachment_length > 0 or len(p.depths)):
            return finite * deep, finite * ends
        deep, ends, (deep_slope, end_slope) = finite * deep, finite * ends, bending_slopes(a, c, x)
        if len(p.depths):
            return tip_factor(a, deep, deep * deep_slope / 2, p), surface_factor(a, ends, ends * end_slope / 2, p)
        deep_m = deep_b = end_m = end_b = 1.0
        if p.attachment_length > 0:
            ln_deep, ln_ends = np.log(x), np.log(min(a, _TOE_DEPTH) / p.thickness)
            ln_length = np.log(p.attachment_length / p.thickness)
            deep_m, end_m = toe_in_tension(ln_deep, ln_length), toe_in_tension(ln_ends, ln_length)
            if p.bending > 0:
                deep_b, end_b = toe_in_bending(ln_deep, ln_length), toe_in_bending(ln_ends, ln_length)
        at_a = (1 - p.bending) * deep_m + p.bending * deep_b * (1 - x * deep_slope)
        return deep * max(at_a, 0.0), ends * ((1 - p.bending) * end_m + p.bending * end_b * (1 - x * end_slope))

    @staticmethod
    def section_load(a: float, c: float, p: Row) -> float:
        return plate_load(a, c, p.thickness, p.width, p.membrane, p.outer_fibre)

    def named_values(self) -> dict[str, Value]:
        return self.parameters() | ({"attachment_length": 0.0} if self.attachment_length is None else {})

    def constants(self) -> Constants:
        membrane, bending = self._linearised()
        profile = self.stress_profile.constants() if self.stress_profile else NO_PROFILE
        return {"membrane": membrane, "outer_fibre": bending, **profile}

    def _linearised(self) -> tuple[Value, Value]:
        if self.stress_profile:
            return self.stress_profile.linearised(self.thickness)
        return 1 - self.bending, self.bending

    def max_size(self) -> Value:
        return self.thickness

    def max_length(self) -> Value:
        return self.width / 2

    def valid_sizes(self) -> tuple[Value, Value]:
        return 0.0, 0.8 * self.thickness

    def out_of_range(self, a: Array, c: Array) -> dict[str, Value]:
        known = self.stress_profile.known_to if self.stress_profile else np.inf
        return {
            "is more than twice as deep as its half-length": a > 2.001 * c,
            "grows longer than half of the plate's width": c > self.width / 4,
            f"grows beyond the stress profile's last depth of {known:.4g} mm": a > known,
        }

    def for_residual(self, profile: Profile | None) -> Geometry:
        plate = {"thickness": self.thickness, "width": self.width, "aspect_ratio": self.aspect_ratio}
        return SurfaceCrack.holding(**plate, stress_profile=profile)

    def broken_through(self, c: Array) -> Breakthrough:
        return Breakthrough(CenterCrack.holding(width=self.width), (c,), through_stress(*self._linearised()))
