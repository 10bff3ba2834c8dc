"""A growth rate that is given as a table."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, number_list, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.io.sources import Source
from bayesfcg.mechanics.formula import Constants, FormulaTable, Row, piece_of
from bayesfcg.mechanics.laws.base import GrowthLaw
from bayesfcg.records import by_kind

UNSTATED_RATIOS = (-math.inf, 0.2)  # at which rates that state no ratio are trusted


@dataclass(frozen=True)
class TableLaw(GrowthLaw):
    """C times a rate that runs straight between the points of a table on logarithmic axes, and on beyond its ends.

    Between two stress ratios, ln ΔK at a given rate is linear in ln(1 − R), as in Walker's law. Beyond the table's
    ratios the nearest curve holds, with a warning. ``C`` is a plain factor: 1 if it is left out, or found by a
    calibration.

    Parameters
    ----------
    dk, rates
        Values of ΔK in MPa·√m, and da/dN at each in mm/cycle. Both rise at each ratio.
    ratios
        The stress ratio of each point, or one for all. A table without any is taken to hold up to R = 0.2.
    threshold
        The ΔK in MPa·√m up to which the crack does not grow.
    """

    kind: ClassVar[str] = "table"
    smooth: ClassVar[bool] = False
    _: KW_ONLY
    dk: tuple[float, ...] = setting("intensity")
    rates: tuple[float, ...] = setting("rate")
    ratios: tuple[float, ...] | float | None = setting(default=None)
    threshold: Value = parameter("intensity", low=0, closed=True, default=0.0)

    @classmethod
    def read(cls, source: Source, **options: Any) -> Self:
        """From a table with ΔK, da/dN and R, in a file or a DataFrame. The keywords are those of `read_tests`."""
        from bayesfcg.io.specimens import read_tests

        specimens, curves = by_kind(read_tests(source, **options))
        if specimens:
            raise InputError("a law's table has da/dN against ΔK; sizes against cycles are tests to calibrate on")
        ratios, dk, rates = np.unique(np.hstack([[one.ratios, one.dk, one.rates] for one in curves]), axis=1)
        return cls(dk=tuple(dk), rates=tuple(rates), ratios=tuple(ratios))

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("dk", "rates"):
            object.__setattr__(self, name, number_list(name, getattr(self, name), rising=self.ratios is None))
        if len(self.dk) != len(self.rates) or len(self.dk) < 2:
            raise InputError(
                f"a table needs two or more dk and as many rates, not {len(self.dk)} and {len(self.rates)}"
            )
        if self.ratios is not None:
            object.__setattr__(self, "ratios", number_list("ratios", self.ratios, low=-math.inf, high=1))
            if np.size(self.ratios) not in (1, len(self.dk)):
                raise InputError(f"{len(self.dk)} dk need one ratio, or as many")
        for ratio, (x, y) in self._curves.items():
            if len(x) < 2 or min(np.diff(x).min(), np.diff(y).min()) <= 0:
                raise InputError(
                    f"at R = {ratio:g} the table needs two or more points, whose dk and rates both rise; "
                    "measured points, which scatter, are tests to calibrate on"
                )
        if self.unit_shift()[0]:
            raise InputError("the C of a table is a plain factor, so it takes no rate_unit")

    @cached_property
    def _curves(self) -> dict[float, Array]:
        """ln ΔK and ln da/dN at each stress ratio, the lowest first."""
        ratios, points = np.broadcast_to(self.ratios or 0.0, len(self.dk)), np.log([self.dk, self.rates])
        return {float(ratio): points[:, ratios == ratio] for ratio in np.unique(ratios)}

    @staticmethod
    def formula(dk: float, ratio: float, size: float, p: Row) -> float:
        if dk <= p.threshold:
            return 0.0
        x, span, count = np.log(dk), -np.log(1 - ratio), len(p.ln_rates)
        curve = piece_of(p.spans, span)
        share = (span - p.spans[curve]) * p.per_span[curve] if span > p.spans[curve] else 0.0
        first, low, high = curve * count, 0, count - 1
        while high - low > 1:
            middle = (low + high) // 2
            if p.ln_dk[first + middle] + share * p.shifts[first + middle] <= x:
                low = middle
            else:
                high = middle
        start = p.ln_dk[first + low] + share * p.shifts[first + low]
        end = p.ln_dk[first + high] + share * p.shifts[first + high]
        return p.C * np.exp(p.ln_rates[low] + (x - start) / (end - start) * (p.ln_rates[high] - p.ln_rates[low]))

    def constants(self) -> Constants:
        return self._tables

    @cached_property
    def _tables(self) -> dict[str, FormulaTable]:
        """Every curve at the rates of all of them, with its shifts to the next curve; and −ln(1 − R) of each."""
        ln_rates = np.unique(np.concatenate([y for _, y in self._curves.values()]).round(12))
        ln_dk = np.array([_straight(ln_rates, y, x) for x, y in self._curves.values()])
        spans = -np.log1p(-np.array(list(self._curves)))
        tables = {"ln_rates": ln_rates, "ln_dk": ln_dk, "shifts": np.diff(ln_dk, axis=0, append=ln_dk[-1:])}
        tables |= {"spans": spans, "per_span": np.append(1 / np.diff(spans), 0)}
        return {name: FormulaTable(values.ravel()) for name, values in tables.items()}

    def named_values(self) -> dict[str, Value]:
        return GrowthLaw.named_values(self.sampled({"C": 1.0}) if self.C is None and self.ln_C is None else self)

    def valid_dk(self) -> tuple[float, float]:
        return min(self.dk), max(self.dk)

    def valid_dk_at(self, ratio: float) -> tuple[float, float]:
        ends = np.array([x[[0, -1]] for x, _ in self._curves.values()]).T
        low, high = (math.exp(np.interp(-math.log1p(-ratio), self._tables["spans"].values, end)) for end in ends)
        return low, high

    def valid_ratios(self) -> tuple[float, float]:
        stated = (min(self._curves), max(self._curves)) if self.ratios else UNSTATED_RATIOS
        return self.ratio_range or stated


def _straight(at: Array, x: Array, y: Array) -> Array:
    """Straight lines between the points, of which the first and the last go on."""
    i = np.clip(np.searchsorted(x, at) - 1, 0, len(x) - 2)
    return y[i] + (at - x[i]) * np.diff(y)[i] / np.diff(x)[i]
