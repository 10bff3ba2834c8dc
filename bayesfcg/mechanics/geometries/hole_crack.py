"""Through cracks at an open hole."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayesfcg._parameters import Value, median, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.formula import Constants, Row
from bayesfcg.mechanics.geometries.base import Geometry
from bayesfcg.mechanics.geometries.edge_crack import EdgeCrack
from bayesfcg.mechanics.profiles import Profile

WIDE = 1e6
"""mm: a width that has no effect."""


def check_hole(radius: Value, width: Value, cracks: int) -> None:
    """Refuse a hole that the plate cannot have."""
    if cracks not in (1, 2):
        raise InputError(f"cracks must be 1 or 2, not {cracks!r}")
    if median(width) <= 2 * median(radius):
        raise InputError(f"a hole of radius {median(radius):g} mm does not fit a width of {median(width):g} mm")


@dataclass(frozen=True)
class HoleCrack(Geometry):
    """Cracks at a hole in the middle of a plate in tension: Newman's fit to the solution of Bowie (1956).

    The crack size is measured from the edge of the hole, and the stress is that of the gross section.

    Parameters
    ----------
    radius, width
        The hole's radius and the plate's full width, mm.
    cracks
        1, or 2 for equal cracks on both sides.
    """

    kind: ClassVar[str] = "hole-crack"
    rising: ClassVar[bool] = True
    radius: Value = parameter("length", low=0)
    width: Value = parameter("length", low=0, closed=True, default=math.inf)
    cracks: int = setting(default=1)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_hole(self.radius, self.width, self.cracks)

    @staticmethod
    def formula(size: float, p: Row) -> float:
        radius, width, cracks = p.radius, p.width, p.cracks
        if 2 * (radius + size) >= width:
            return np.inf
        x = radius / (radius + size)
        if cracks == 1:
            wide = 0.707 + x * (-0.18 + x * (6.55 + x * (-10.54 + 6.85 * x)))
        else:
            wide = 1 + x * (-0.15 + x * (3.46 + x * (-4.47 + 3.52 * x)))
        angle = np.pi * (2 * radius + cracks * size) / (2 * width + (2 * cracks - 4) * size)
        return wide / np.sqrt(np.cos(np.pi * radius / width) * np.cos(angle))

    @staticmethod
    def limit_load(size: float, p: Row) -> float:
        return 1 - (2 * p.radius + p.cracks * size) / p.width

    def constants(self) -> Constants:
        return {"cracks": self.cracks}

    def max_size(self) -> Value:
        return self.width / 2 - self.radius

    def valid_sizes(self) -> tuple[Value, Value]:
        """The tip stays within half of the way from the centre to the edge."""
        return 0.0, np.maximum(self.width / 4 - self.radius, 0.0)

    def for_residual(self, profile: Profile | None) -> Geometry:
        """The hole does not raise a stress that is given on the crack's plane, so its edge is taken as straight."""
        return EdgeCrack.holding(width=WIDE, stress_profile=profile)
