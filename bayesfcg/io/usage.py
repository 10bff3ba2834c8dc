"""Time as users count it: flights, hours or years, each worth a number of load cycles."""

import json
import math
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from datetime import date
from numbers import Real

from bayesfcg.errors import InputError
from bayesfcg.io.units import cycles_factor

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
"""The calendar's units. One of them gives the others. An hour is one of operation, and is not among them."""

_OTHER_NAMES = {
    **dict.fromkeys(("h", "hr", "fh", "flight hour", "flying hour", "operating hour"), "hour"),
    **dict.fromkeys(("fc", "flt", "flight cycle", "landing"), "flight"),
    **dict.fromkeys(("y", "yr"), "year"),
}
_COUNT = re.compile(r"((?:\d{1,3}(?:,\d{3})+|\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*([^\W\d].{0,60})")


@dataclass(frozen=True)
class Usage:
    """How many load cycles each of the user's units of time is worth.

    Parameters
    ----------
    cycles_per
        Such as ``{"flight": 1, "hour": 100}``. Any word will do. A year, month, week or day is a rate of use.
    unit
        The unit in which answers are worded. By default, the first.
    in_service
        The date of entry into service, for a log that has only dates and no such column.
    """

    cycles_per: Mapping[str, float] = field(default_factory=dict)
    _: KW_ONLY
    unit: str = ""
    in_service: date | None = None

    def __post_init__(self) -> None:
        worth: dict[str, float] = {}
        for name, cycles in self.cycles_per.items():
            if isinstance(cycles, bool) or not isinstance(cycles, Real) or not 0 < cycles < math.inf:
                raise InputError(f"the cycles per {name} must be a positive number, not {cycles!r}")
            if cycles_factor(name) is not None or _singular(name) in worth:
                raise InputError(f"'{name}' already has a meaning, and cannot be given a number of cycles")
            worth[_singular(name)] = float(cycles)
        per_day = [cycles / DAYS[name] for name, cycles in worth.items() if name in DAYS]
        if per_day and max(per_day) > 1.05 * min(per_day):
            raise InputError("these rates of use disagree; give the cycles for one of a day, week, month and year")
        object.__setattr__(self, "cycles_per", worth)
        object.__setattr__(self, "unit", _singular(self.unit or next(iter(worth), "cycle")))
        self.factor(self.unit)

    def find(self, unit: str) -> float | None:
        """The cycles in one ``unit``, which may be plural or abbreviated; None if they are not known."""
        name = _singular(unit)
        for known, cycles in self.cycles_per.items():
            if known == name:
                return cycles
        for known, cycles in self.cycles_per.items():
            if usual_name(known) == usual_name(name):
                return cycles
            if known in DAYS and usual_name(name) in DAYS:
                return cycles * DAYS[usual_name(name)] / DAYS[known]
        return cycles_factor(unit)

    def factor(self, unit: str) -> float:
        """The cycles in one ``unit``. An unknown one is refused."""
        if (cycles := self.find(unit)) is None:
            key = name if re.fullmatch("[a-z]+", name := usual_name(unit)) else json.dumps(name, ensure_ascii=False)
            raise InputError(
                f"{unit!r} is not a unit of cycles, such as 'cycles', 'kcycles' or '10^6 cycles'; to count in it, "
                f"write under [usage]: cycles_per = {{ {key} = ... }}"
            )
        return cycles

    def cycles(self, text: str) -> float:
        """The cycles in a count with its unit, such as ``"4000 hours"``."""
        match = _COUNT.fullmatch(text.strip())
        if match is None:
            raise InputError(f'expected a number without quotes, or one with its unit like "4000 hours", not {text!r}')
        return float(match[1].replace(",", "")) * self.factor(match[2])

    @property
    def label(self) -> str:
        """The unit of answers in the plural, for a heading or an axis."""
        return self.unit if len(self.unit) < 3 or self.unit.endswith("s") else self.unit + "s"

    def count(self, cycles: float) -> float:
        """Cycles in the unit of answers."""
        return cycles / self.factor(self.unit)

    def words(self, cycles: float) -> str:
        """Cycles as they are said in the unit of answers: ``4,000 hours``."""
        count = self.count(cycles)
        digits = f"{count:,.0f}" if 1e3 <= abs(count) < 1e12 else f"{count:.4g}"
        return f"{digits} {self.unit if digits == '1' else self.label}"


def usual_name(unit: str) -> str:
    """A unit's name in the singular and in full: ``hour`` for ``hrs``."""
    return _OTHER_NAMES.get(_singular(unit), _singular(unit))


def _singular(unit: str) -> str:
    name = " ".join(unit.casefold().replace("_", " ").replace("-", " ").strip(" .").split())
    return name[:-1] if len(name) > 2 and name.endswith("s") and not name.endswith("ss") else name
