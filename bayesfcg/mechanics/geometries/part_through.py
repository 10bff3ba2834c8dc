"""What every crack with a depth and a length provides."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.formula import Formula, Row
from bayesfcg.mechanics.geometries.base import Geometry, factors_at
from bayesfcg.mechanics.geometries.table import TableGeometry


class Breakthrough(NamedTuple):
    """The ``geometry`` that a crack goes on as, its `dimensions` at the start, and a factor on the load."""

    geometry: Geometry
    state: tuple[Value, ...]
    load_factor: Value = 1.0


def through_stress(membrane: Value, bending: Value) -> Value:
    """The uniform stress that stands for these two on a through crack: half of the bending counts."""
    return membrane + np.abs(bending) / 2


@dataclass(frozen=True)
class PartThroughCrack(Geometry):
    """A crack whose semi-axes a, through the thickness, and c grow together, each by the ΔK at its own end.

    A subclass has a field ``aspect_ratio``, the a / c of the initial crack, and writes `tips` and `max_size`.
    """

    dimensions: ClassVar[tuple[str, ...]] = ("a", "c")

    length_per_c: ClassVar[float] = 2.0
    """The length that an inspection sees, over c."""

    leaks: ClassVar[bool] = False
    """Whether the life ends when the wall is open, as a leak or as a break."""

    if TYPE_CHECKING:

        @property
        def aspect_ratio(self) -> Value: ...

    def __post_init__(self) -> None:
        super().__post_init__()
        name = type(self).__name__
        if "aspect_ratio" not in self.domains():
            raise InputError(f"{name} needs a field aspect_ratio, the a / c of the initial crack")
        for ignored, used in (("formula", "tips"), ("limit_load", "section_load")):
            if getattr(self, ignored) is not getattr(Geometry, ignored):
                raise InputError(f"{name} has two dimensions, so it must write {used}(a, c, p) and not {ignored}")

    @staticmethod
    def tips(a: float, c: float, p: Row) -> tuple[float, float]:
        """Y = K / (σ √(π a)) at the end of a and at the end of c. Both have a under the root."""
        raise NotImplementedError

    @staticmethod
    def section_load(a: float, c: float, p: Row) -> float:
        """The load at which the cracked section yields, per MPa of yield stress. Only the plastic criteria need it."""
        raise NotImplementedError

    def max_length(self) -> Value:
        """The c in mm at which the crack severs the body."""
        return math.inf

    def broken_through(self, c: Array) -> Breakthrough | None:
        """What cracks with these c turn into when a reaches `max_size`. With None, that ends the life."""
        return None

    def factors(self, depth: float, length: float) -> tuple[float, float]:
        """`tips` at a = ``depth`` and c = ``length`` in mm, with each uncertain dimension at its median."""
        at_a, at_c = factors_at(self.at_median(), depth, length)
        return at_a, at_c

    def check_fits(self, name: str, size: float) -> None:
        typical = self.at_median()
        if size >= (limit := float(typical.max_size())):
            advice = "; leave it out to follow the crack beyond" if name == "critical_size" else ""
            raise InputError(f"{name} is {size:g} mm, but at {limit:g} mm this {self.label} breaks through{advice}")
        if name in ("initial_size", "new_size") and size / typical.aspect_ratio >= typical.max_length():
            raise InputError(f"{name} is {size:g} mm, and at this aspect_ratio such a crack is too long for the part")

    def check_length(self, length: float) -> None:
        if length >= (limit := self.length_per_c * float(self.at_median().max_length())):
            raise InputError(f"the length is {length:g} mm, but one of {limit:g} mm already severs the part")

    def along(self, sizes: Array, lengths: Array) -> Geometry:
        """The crack as one with a single dimension, whose shape follows these depths and lengths on the surface.

        ln(a / c) is fitted by a parabola in ln a, so that the errors of the readings do not roughen K.
        """
        x, top = np.log(sizes), float(self.max_size())
        curve = np.poly1d(np.polyfit(x, np.log(self.length_per_c * sizes / lengths), min(len(set(x)) - 1, 2)))
        a = np.geomspace(sizes.min() / 3, top, 80)
        c = np.minimum(a / np.exp(curve(np.clip(np.log(a), x.min(), x.max()))), 0.999 * self.max_length())
        return _RecordedShape(tuple(a), tuple(factors_at(self, a, c)[0]), valid=float(self.valid_sizes()[1]))

    def initial_state(self, size: Value) -> tuple[Value, ...]:
        return size, size / self.aspect_ratio

    def max_state(self) -> tuple[Value, ...]:
        return self.max_size(), self.max_length()

    def factor_formula(self) -> Formula:
        return Formula(self.tips, self.layout(), 2, 2)

    def limit_formula(self) -> Formula | None:
        given = self.section_load is not PartThroughCrack.section_load
        return Formula(self.section_load, self.layout(), 2) if given else None


@dataclass(frozen=True)
class _RecordedShape(TableGeometry):
    valid: float = setting("length", kw_only=True)

    def max_size(self) -> Value:
        return self.sizes[-1]

    def valid_sizes(self) -> tuple[Value, Value]:
        return 0.0, self.valid
