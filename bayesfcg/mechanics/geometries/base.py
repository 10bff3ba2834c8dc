"""What every geometry provides."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._kernels import Array, kernel
from bayesfcg._parameters import Parametric, Value, matrix
from bayesfcg.errors import InputError
from bayesfcg.mechanics._formula import GEOMETRY, address, call_geometry


@dataclass(frozen=True)
class Geometry(Parametric):
    """A cracked body. A subclass adds its dimensions as fields and writes `formula`."""

    rising: ClassVar[bool] = False
    """Whether K is known to rise with the crack size, so that it reaches the toughness only once."""

    driven_by: ClassVar[str] = "stress"
    """What the load must give: ``"stress"``, or ``"force"``, for which Y is in MPa per kN."""

    @staticmethod
    def formula(size: float, p: Any) -> float:
        """Y at a crack size in mm. ``p`` holds the parameters in order."""
        raise NotImplementedError

    @staticmethod
    def limit_load(size: float, p: Any) -> float:
        """The load at which the ligament yields, per MPa of yield stress. Only the plastic criteria need it."""
        raise NotImplementedError

    def max_size(self) -> Value:
        """The size in mm at which the crack severs the body."""
        return math.inf

    def valid_sizes(self) -> tuple[Value, Value]:
        """The sizes in mm between which `formula` holds."""
        return 0.0, self.max_size()

    def constants(self) -> list[float]:
        """Numbers that follow the parameters in ``p``, such as a table."""
        return []

    def arguments(self) -> Array:
        """``p`` of `formula`, one row per sample."""
        return matrix([*self.parameters().values(), *self.constants()])

    def check_fits(self, name: str, size: float) -> None:
        """Refuse a crack that is larger than the body."""
        limit = float(self.at_median().max_size())
        if size >= limit:
            raise InputError(
                f"{name} is {size:g} mm, but a crack of {limit:g} mm already severs this "
                f"{getattr(self, 'kind', type(self).__name__)} geometry"
            )

    def check_driven_by(self, quantity: str) -> None:
        """Refuse a load that gives a stress where a force is needed, or the reverse."""
        if quantity != self.driven_by:
            keys = "force_range, force_ranges or forces" if self.driven_by == "force" else "stresses"
            raise InputError(
                f"a {getattr(self, 'kind', type(self).__name__)} geometry is driven by {self.driven_by}, but the load "
                f"gives a {quantity}; use a load with {keys}"
            )

    def intensity(self, size: ArrayLike, stress: ArrayLike = 1.0) -> Array:
        """K in MPa·√m at a size in mm and a stress in MPa, with each uncertain dimension at its median."""
        sizes = np.array(size, float)
        factors = _factors(address(self.formula, GEOMETRY), sizes.ravel(), self.at_median().arguments())
        return factors.reshape(sizes.shape) * np.sqrt(np.pi * sizes / 1000) * np.asarray(stress, float)


@kernel
def _factors(geometry: int, sizes: Array, p: Array) -> Array:
    factors = np.empty(sizes.size)
    for i in range(sizes.size):
        factors[i] = call_geometry(geometry, sizes[i], p.ctypes.data)
    return factors
