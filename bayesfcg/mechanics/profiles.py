"""Stress that varies with depth, and its K by the weight functions of Glinka and Shen.

A profile runs straight between its points, so it is a constant plus a ramp from each point on. The integral of a ramp
against a weight function is a closed form. The coefficients of that function are solved from the geometry's own K in
tension and in bending, so a uniform or a linear profile gives just those.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, Value, number_list, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.formula import FormulaTable, Row


@dataclass(frozen=True)
class Profile(Parametric):
    """Values in straight lines between rising ``depths`` (mm) from 0. Beyond the last, the value stays as it is."""

    depths: tuple[float, ...] = setting("length")

    def __post_init__(self) -> None:
        super().__post_init__()
        name = self._name
        vars(self)["depths"] = number_list("depths", self.depths, closed=True, rising=True)
        vars(self)[name] = values = number_list(name, getattr(self, name), low=-np.inf)
        if len(values) != len(self.depths) or len(values) < 2:
            raise InputError(
                f"a profile needs two or more depths and as many {name}, not {len(self.depths)} and {len(values)}"
            )
        if self.depths[0]:
            raise InputError(f"the depths must start at the surface, with 0, not with {self.depths[0]:g} mm")

    @classmethod
    def of(cls, name: str, given: object) -> Self:
        """The profile that an argument gives, itself or as a dictionary of its fields."""
        try:
            profile = cls(**given) if isinstance(given, Mapping) else given
        except (InputError, TypeError) as error:
            raise InputError(f"{name}: {error}") from None
        if not isinstance(profile, cls):
            raise InputError(f"{name} must be a {cls.__name__}, not {given!r}")
        return profile

    @property
    def _name(self) -> str:
        raise NotImplementedError

    @cached_property
    def _ramps(self) -> tuple[float, Array]:
        """The value at the surface, and the change of slope at each depth."""
        values = np.array(getattr(self, self._name))
        return values[0], np.diff(np.diff(values) / np.diff(self.depths), prepend=0, append=0)

    @property
    def known_to(self) -> float:
        """The depth in mm up to which it was given; infinite if it has levelled out by then."""
        depths, values = np.array(self.depths), np.array(getattr(self, self._name))
        last_quarter = np.interp(np.linspace(0.75, 1, 20) * depths[-1], depths, values)
        by_last_slope = abs(values[-1] - values[-2]) / (depths[-1] - depths[-2]) * depths[-1] / 4
        return np.inf if min(np.ptp(last_quarter), by_last_slope) <= 0.01 * np.abs(values).max() else self.depths[-1]

    def linearised(self, thickness: Value) -> tuple[Value, Value]:
        """The membrane and the bending stress with the same force and moment over a section."""
        (surface, bends), depths = self._ramps, np.array(self.depths)
        rest = np.maximum(np.asarray(thickness)[..., None] - depths, 0)
        membrane = surface + rest**2 @ bends / (2 * thickness)
        moment = surface / 2 + (rest**3 / 3 + depths * rest**2 / 2) @ bends / thickness**2
        return membrane, 3 * membrane - 6 * moment

    def constants(self) -> dict[str, Value | FormulaTable]:
        """What `tip_factor` and `surface_factor` read from ``p``."""
        surface, bends = self._ramps
        return {"at_surface": surface, "depths": FormulaTable(np.array(self.depths)), "bends": FormulaTable(bends)}


NO_PROFILE: dict[str, Value | FormulaTable] = {
    "at_surface": 1.0,
    "depths": FormulaTable(np.zeros(0)),
    "bends": FormulaTable(np.zeros(0)),
}


@dataclass(frozen=True)
class StressProfile(Profile):
    """The stress of the uncracked body over the load's stress: ``factors`` at ``depths`` (mm) from the cracked face."""

    factors: tuple[float, ...] = setting()

    @property
    def _name(self) -> str:
        return "factors"


@dataclass(frozen=True)
class ResidualProfile(Profile):
    """Residual ``stresses`` (MPa) at ``depths`` (mm) from the cracked face. A ``multiplier`` may be uncertain."""

    stresses: tuple[float, ...] = setting("stress")
    multiplier: Value = parameter(default=1.0)

    @property
    def _name(self) -> str:
        return "stresses"


def tip_factor(a: float, uniform: float, rising: float, p: Row) -> float:
    """Y at the deepest point, from that under a ``uniform`` stress of 1, and under one ``rising`` from 0 to 1 at a."""
    scale = 2 * np.sqrt(2) / np.pi
    m1 = (12 * rising - 4 * uniform) / scale - 4.8
    m3 = 4 * (uniform / scale - 2) - 2 * m1
    total = 0.0
    for i in range(len(p.depths)):
        if p.depths[i] >= a:
            break
        v = np.sqrt(1 - p.depths[i] / a)
        total += p.bends[i] * v * v * v * (2 / 3 + v * (m1 / 4 + v * (0.4 + v * m3 / 12)))
    return p.at_surface * uniform + scale * a * total


def surface_factor(a: float, uniform: float, rising: float, p: Row) -> float:
    """`tip_factor` for the points at which a crack meets the surface."""
    falling = uniform - rising
    n1, n2 = np.pi * (15 * falling - 9 * uniform) - 8, np.pi * (30 * uniform - 45 * falling) + 15
    n3 = -1 - n1 - n2
    whole, at_zero = 1 + n1 / 2 + n2 / 3 + n3 / 4, 1 / 3 + n1 / 4 + n2 / 5 + n3 / 6
    total = 0.0
    for i in range(len(p.depths)):
        if p.depths[i] >= a:
            break
        v = np.sqrt(p.depths[i] / a)
        total += p.bends[i] * (at_zero - v * v * (whole - v * (2 / 3 + v * (n1 / 4 + v * (n2 / 7.5 + v * n3 / 12)))))
    return p.at_surface * uniform + 4 / np.pi * a * total
