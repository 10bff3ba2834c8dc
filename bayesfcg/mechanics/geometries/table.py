"""A geometry factor that is given as a table."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.interpolate import PchipInterpolator

from bayesfcg._parameters import Value, number_list, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.geometries.base import Geometry


@dataclass(frozen=True)
class TableGeometry(Geometry):
    """Y through the points of a table, by a piecewise cubic that does not overshoot them (PCHIP).

    Below the table Y keeps its first value. Above it, Y goes on along its last slope, and never falls.

    Parameters
    ----------
    sizes, factors
        Rising crack sizes in mm, and Y at each.
    multiplier
        Scales every factor. As a distribution, it is the uncertainty of the table.
    """

    kind: ClassVar[str] = "table"
    sizes: tuple[float, ...] = setting("length")
    factors: tuple[float, ...] = setting()
    multiplier: Value = parameter(low=0, default=1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "sizes", number_list("sizes", self.sizes, closed=True, rising=True))
        object.__setattr__(self, "factors", number_list("factors", self.factors))
        if len(self.sizes) != len(self.factors) or len(self.sizes) < 2:
            raise InputError(
                f"a table needs two or more sizes and as many factors, not {len(self.sizes)} and {len(self.factors)}"
            )

    @staticmethod
    def formula(size: float, p: Any) -> float:
        # From p[2] on, each piece has its first size and the four coefficients of its cubic.
        low, high = 0, int(p[1])
        while high - low > 1:
            middle = (low + high) // 2
            low, high = (middle, high) if p[2 + 5 * middle] <= size else (low, middle)
        at = 2 + 5 * low
        x = max(size - p[at], 0.0)
        return p[0] * (((p[at + 1] * x + p[at + 2]) * x + p[at + 3]) * x + p[at + 4]) if x < np.inf else np.inf

    def constants(self) -> list[float]:
        curve = PchipInterpolator(self.sizes, self.factors)
        beyond = [0.0, 0.0, max(float(curve(self.sizes[-1], 1)), 0.0), self.factors[-1]]
        return [len(self.sizes), *np.column_stack([self.sizes, np.vstack([curve.c.T, beyond])]).ravel()]

    def valid_sizes(self) -> tuple[Value, Value]:
        return self.sizes[0], self.sizes[-1]
