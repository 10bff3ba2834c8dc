"""A geometry factor that is given as a table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import scipy

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, number_list, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.formula import Constants, FormulaTable, Row, piece_of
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
        within = np.linspace(self.sizes[:-1], self.sizes[1:], 33)
        vars(self)["rising"] = bool(np.all(self._curve(within) + 2 * within * self._curve(within, 1) >= 0))
        self._pieces  # noqa: B018 (copies that hold samples share them)

    @staticmethod
    def formula(size: float, p: Row) -> float:
        i = piece_of(p.sizes, size)
        x = max(size - p.sizes[i], 0.0)
        return p.multiplier * (((p.cubic[i] * x + p.square[i]) * x + p.slope[i]) * x + p.value[i]) if x < np.inf else x

    @property
    def tabulated(self) -> bool:
        return True

    def constants(self) -> Constants:
        return self._pieces

    @cached_property
    def _curve(self) -> Any:
        return scipy.interpolate.PchipInterpolator(self.sizes, self.factors)

    @cached_property
    def _pieces(self) -> dict[str, FormulaTable]:
        curve = self._curve
        beyond = [0.0, 0.0, max(float(curve(self.sizes[-1], 1)), 0.0), self.factors[-1]]
        columns = np.array(self.sizes), *np.column_stack([curve.c, beyond])
        return {
            name: FormulaTable(one)
            for name, one in zip(("sizes", "cubic", "square", "slope", "value"), columns, strict=True)
        }

    def valid_sizes(self) -> tuple[Value, Value]:
        return self.sizes[0], self.sizes[-1]

    def crests(self) -> list[float]:
        return _crests(np.array(self.sizes), np.sqrt(self.sizes) * self.factors)


@dataclass(frozen=True)
class IntensityTable(Geometry):
    """K in straight lines between the points of a table, which may have steps. Beyond its ends, Y stays as it is.

    Parameters
    ----------
    sizes, intensities
        Crack sizes in mm, which may not fall, and K in MPa·√m at each.
    reference_stress
        The stress in MPa that gives those K: 1 for K per unit stress in √m.
    multiplier
        Scales every K. As a distribution, it is the uncertainty of the table.
    """

    kind: ClassVar[str] = "intensity-table"
    sizes: tuple[float, ...] = setting("length")
    intensities: tuple[float, ...] = setting("intensity")
    reference_stress: Value = parameter("stress", low=0)
    multiplier: Value = parameter(low=0, default=1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        sizes = np.array(number_list("sizes", self.sizes, closed=True, never_falling=True))
        k = np.array(number_list("intensities", self.intensities, closed=True))
        if len(sizes) != len(k) or len(set(sizes[sizes > 0])) < 2:
            raise InputError(f"a table needs two or more sizes and as many intensities, not {len(sizes)} and {len(k)}")
        if not k[sizes > 0].all():
            raise InputError("K must be positive at every size above 0")
        vars(self).update(sizes=tuple(sizes.tolist()), intensities=tuple(k.tolist()))
        vars(self).update(rising=bool(np.all(np.diff(k) >= 0)))
        vars(self)["_tables"] = {"sizes": FormulaTable(sizes[sizes > 0]), "k": FormulaTable(k[sizes > 0])}

    @staticmethod
    def formula(size: float, p: Row) -> float:
        i, scale = piece_of(p.sizes, size), p.multiplier / p.reference_stress / np.sqrt(np.pi / 1000)
        if size <= p.sizes[0] or i == len(p.sizes) - 1:
            return scale * p.k[i] / np.sqrt(p.sizes[i])
        share = (size - p.sizes[i]) / (p.sizes[i + 1] - p.sizes[i])
        return scale * (p.k[i] + share * (p.k[i + 1] - p.k[i])) / np.sqrt(size)

    @property
    def tabulated(self) -> bool:
        return True

    def constants(self) -> Constants:
        return vars(self)["_tables"]

    def valid_sizes(self) -> tuple[Value, Value]:
        """A constant Y is the right limit for a small crack, so only the upper end counts."""
        return 0.0, self.sizes[-1]

    def crests(self) -> list[float]:
        return _crests(np.array(self.sizes), np.array(self.intensities))


def _crests(sizes: Array, k: Array) -> list[float]:
    changes = np.diff(k, prepend=0)
    return list(sizes[np.flatnonzero((changes[:-1] >= 0) & (changes[1:] < 0) & (sizes[:-1] > 0))])
