"""What every geometry provides."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._kernels import Array, kernel
from bayesfcg._parameters import Value
from bayesfcg.errors import InputError
from bayesfcg.mechanics._compiler import is_built_in
from bayesfcg.mechanics._rows import evaluate, evaluate_pair, row_of
from bayesfcg.mechanics.formula import Formula, Formulated, Row, blaming
from bayesfcg.mechanics.profiles import Profile

_LOAD_KEYS = {
    "stress": "stresses",
    "force": "force_range, force_ranges or forces",
    "pressure": (
        'pressure_range, pressure_ranges or pressures, a file with quantity = "pressure", '
        "or a random load with pressure set to true"
    ),
}


@dataclass(frozen=True)
class Geometry(Formulated):
    """A cracked body. A subclass adds its dimensions as fields and writes `formula`."""

    dimensions: ClassVar[tuple[str, ...]] = ("a",)
    """The sizes that describe the crack, each with a tip of its own. The first is called the crack size."""

    rising: ClassVar[bool] = False
    """Whether K is known to rise with the crack size, so that it reaches the toughness only once."""

    driven_by: ClassVar[str] = "stress"
    """What the load must give: ``"stress"``, ``"pressure"``, or ``"force"``, for which Y is in MPa per kN."""

    @staticmethod
    def formula(size: float, p: Row) -> float:
        """Y at a crack size in mm. ``p`` holds the parameters, as in ``p.width``."""
        raise NotImplementedError

    @staticmethod
    def limit_load(size: float, p: Row) -> float:
        """The load at which the ligament yields, per MPa of yield stress. Only the plastic criteria need it."""
        raise NotImplementedError

    def max_size(self) -> Value:
        """The size in mm at which the crack severs the body, or reaches its far face."""
        return math.inf

    def valid_sizes(self) -> tuple[Value, Value]:
        """The sizes in mm between which the formula holds."""
        return 0.0, self.max_size()

    def initial_state(self, size: Value) -> tuple[Value, ...]:
        """Each of the `dimensions` of a crack that starts at this size."""
        return (size,)

    def max_state(self) -> tuple[Value, ...]:
        """The largest value of each of the `dimensions`."""
        return (self.max_size(),)

    def out_of_range(self, a: Array, c: Array) -> dict[str, Value]:
        """Limits of the formula beside `valid_sizes`: by the end of a sentence on "the crack", whether it is so."""
        return {}

    def for_residual(self, profile: Profile | None) -> "Geometry":
        """The geometry whose Y is that of this crack under a stress on its own plane: uniform, or with a profile."""
        if profile:
            raise InputError("a profile of residual_stress needs an edge, hole, surface or cylinder crack")
        raise InputError(f"a {self.label} geometry has no solution for the K of a residual_stress")

    def factor_formula(self) -> Formula:
        """Y at each tip, from the `dimensions`."""
        return Formula(self.formula, self.layout(), 1)

    def limit_formula(self) -> Formula | None:
        """The limit load from the `dimensions`, if the geometry has one."""
        return None if self.limit_load is Geometry.limit_load else Formula(self.limit_load, self.layout(), 1)

    @property
    def label(self) -> str:
        """What messages call it."""
        return vars(type(self)).get("kind", type(self).__name__)

    @property
    def known_to_rise(self) -> bool:
        """`rising`, unless it is inherited from a class whose formula has been replaced."""
        declaring = next(vars(one) for one in type(self).__mro__ if vars(one).keys() & {"rising", "formula"})
        return self.rising and ("rising" in declaring or is_built_in(self.formula))

    @property
    def tabulated(self) -> bool:
        """Whether K comes from the points of a table, at which it or its slope has kinks."""
        return False

    def crests(self) -> list[float]:
        """The sizes in mm at which a table's K stops rising and falls."""
        return []

    def check_fits(self, name: str, size: float) -> None:
        """Refuse a crack that is larger than the body."""
        limit = float(self.at_median().max_size())
        if size >= limit:
            raise InputError(
                f"{name} is {size:g} mm, but a crack of {limit:g} mm already severs this {self.label} geometry"
            )

    def check_length(self, length: float) -> None:
        """Refuse a length on the surface that the crack cannot have."""
        raise InputError(f"the crack of a {self.label} geometry has only its size, and no length beside it")

    def check_driven_by(self, quantity: str) -> None:
        """Refuse a load that gives a stress where a force is needed, or the reverse."""
        if quantity != self.driven_by:
            keys = _LOAD_KEYS[self.driven_by]
            raise InputError(
                f"a {self.label} geometry is driven by {self.driven_by}, but the load gives a {quantity}; "
                f"use a load with {keys}"
            )

    def intensity(self, size: ArrayLike, stress: ArrayLike = 1.0) -> Array:
        """K in MPa·√m at a size in mm and a stress in MPa, with each uncertain dimension at its median.

        For a crack with two dimensions, it is that at the end of a, at the initial shape.
        """
        sizes, typical = np.array(size, float), self.at_median()
        factors = factors_at(typical, *typical.initial_state(sizes))[0]
        return factors * np.sqrt(np.pi * sizes / 1000) * np.asarray(stress, float)


def factors_at(geometry: Geometry, *state: ArrayLike) -> Array:
    """Y at each tip, stacked on the shape of the ``state``, for a geometry whose parameters are numbers."""
    formula, sizes = geometry.factor_formula(), np.array(np.broadcast_arrays(*state), float)
    with blaming(formula):
        return _factors(formula.address(), sizes.reshape(len(sizes), -1), geometry.arguments()).reshape(sizes.shape)


@kernel
def _factors(formula: int, values: Array, p: Array) -> Array:
    for i in range(values.shape[1]):
        if len(values) == 1:
            values[0, i] = evaluate(formula, (values[0, i],), row_of(p, 0))
        else:
            values[0, i], values[1, i] = evaluate_pair(formula, (values[0, i], values[1, i]), row_of(p, 0))
    return values
