"""Growth that is given as a table of size against time."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, number_list, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.formula import Constants, FormulaTable, Row, piece_of
from bayesfcg.mechanics.laws.base import GrowthLaw


@dataclass(frozen=True)
class GrowthCurve(GrowthLaw):
    """A crack that follows a given curve from wherever it starts on it, whatever the load and the geometry.

    ln(size) runs straight between the points, and on below the first. The last size ends the life. ``C`` is a plain
    factor on the speed: 1 if it is left out, and the scatter between parts if it is a distribution.

    Parameters
    ----------
    cycles, sizes
        Counts of cycles, and the size in mm at each. Neither may fall. A size that repeats, as in a rounded or stepwise
        table, counts as reached in the middle of its rows.
    """

    kind: ClassVar[str] = "curve"
    _: KW_ONLY
    cycles: tuple[float, ...] = setting("cycles")
    sizes: tuple[float, ...] = setting("length")

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self)["cycles"] = number_list("cycles", self.cycles, closed=True, never_falling=True)
        vars(self)["sizes"] = number_list("sizes", self.sizes, never_falling=True)
        if len(self.cycles) != len(self.sizes):
            raise InputError(f"a curve needs as many sizes as cycles, not {len(self.sizes)} and {len(self.cycles)}")
        if len(self._points[0]) < 2:
            raise InputError("the curve's crack never grows: it needs two different sizes at different counts")
        if self.unit_shift()[0]:
            raise InputError("the C of a curve is a plain factor, so it takes no rate_unit")

    @cached_property
    def _points(self) -> tuple[Array, Array]:
        """Counts and ln sizes that both rise, from far below the table."""
        cycles = np.array(self.cycles)
        sizes, first, rows = np.unique(self.sizes, return_index=True, return_counts=True)
        times = (cycles[first] + cycles[first + rows - 1]) / 2
        times[-1] = cycles[first[-1]]
        kept = np.diff(times, append=np.inf) > 0
        times, ln_sizes = times[kept], np.log(sizes[kept])
        if len(times) < 2:
            return times, ln_sizes
        earliest = times[0] - 700 * (times[1] - times[0]) / (ln_sizes[1] - ln_sizes[0])
        return np.append(earliest, times), np.append(ln_sizes[0] - 700, ln_sizes)

    @staticmethod
    def formula(dk: float, ratio: float, size: float, p: Row) -> float:
        return p.C * size * p.speeds[piece_of(p.ln_sizes, np.log(size))]

    def constants(self) -> Constants:
        times, ln_sizes = self._points
        return {"ln_sizes": FormulaTable(ln_sizes[:-1]), "speeds": FormulaTable(np.diff(ln_sizes) / np.diff(times))}

    def named_values(self) -> dict[str, Value]:
        return {"C": 1.0} if self.C is None and self.ln_C is None else super().named_values()

    def valid_sizes(self) -> tuple[float, float]:
        return self.sizes[0], self.sizes[-1]

    @np.errstate(divide="ignore")
    def time_at(self, sizes: Array) -> Array:
        """The count at which the curve has each size."""
        times, ln_sizes = self._points
        return np.interp(np.log(sizes), ln_sizes, times, left=-np.inf)

    def size_at(self, cycles: Array) -> Array:
        """The inverse of `time_at`."""
        return np.exp(np.interp(cycles, *self._points, left=-np.inf))
