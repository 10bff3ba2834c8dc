"""The units in which results are shown. They are computed and stored in the standard ones."""

import math
import re
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, suggest
from bayesfcg.io.usage import Usage

_KSI, _KIP = 6.894757293168, 4.4482216152605
SYSTEMS: dict[str, dict[str, tuple[str, float]]] = {
    "si": {},
    "us": {
        "mm/cycle": ("in/cycle", 25.4),
        "MPa·√m": ("ksi·√in", _KSI * math.sqrt(0.0254)),
        "mm": ("in", 25.4),
        "MPa": ("ksi", _KSI),
        "kN": ("kip", _KIP),
    },
}
"""For each system, the unit that takes the place of a standard one, and its size in the standard one."""

_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]?\d+)?"
_QUANTITY = re.compile(  # one in quotes is part of a line to write, and stays as it is
    rf"(?<![\w.])(?:({_NUMBER})( to | and ))?({_NUMBER}) ({'|'.join(SYSTEMS['us'])}|cycles)(?![\w/·\"])"
)
Numbers = TypeVar("Numbers", float, Array)


def number(value: float | None, digits: int = 4, missing: str = "–") -> str:
    """A number for reading."""
    if value is None:
        return missing
    if 1e3 <= abs(value) < 1e12:
        return f"{value:,.0f}"
    return f"{float(f'{value:z.{digits}g}'):g}".replace("e-0", "e-")


def chance(value: float | None, digits: int = 3, missing: str = "–") -> str:
    """A probability for reading: with an exponent below 0.001, so that no zeros need counting."""
    if value is None or not 0 < value < 1e-3:
        return number(value, digits, missing)
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


@dataclass(frozen=True)
class Units:
    """A system of units, and a unit of time. Each method names a quantity by its standard unit, such as ``"mm"``."""

    system: str = "si"
    usage: Usage = field(default_factory=Usage)

    def __post_init__(self) -> None:
        if self.system not in SYSTEMS:
            raise InputError(f"unknown units '{self.system}'; {suggest(self.system, SYSTEMS)}")

    @classmethod
    def of(cls, results: dict[str, Any]) -> Self:
        """The units that a study asked for."""
        return cls(results.get("report", {}).get("units", "si"), Usage(**results.get("usage", {})))

    def _shown(self, unit: str) -> tuple[str, float]:
        if unit == "cycles":
            return self.usage.label, self.usage.factor(self.usage.unit)
        return SYSTEMS[self.system].get(unit, (unit, 1.0))

    def label(self, unit: str) -> str:
        """The unit that is shown in the place of a standard one."""
        return f"ln {self.label(unit[3:])}" if unit.startswith("ln ") else self._shown(unit)[0]

    def heading(self, name: str, unit: str) -> str:
        """A name with its unit in brackets, if it has one."""
        return f"{name} ({self.label(unit)})" if unit else name

    def value(self, value: Numbers, unit: str) -> Numbers:
        """A value in the unit that is shown. The unit of a logarithm is such as ``"ln mm/cycle"``."""
        if unit.startswith("ln "):
            return value - math.log(self._shown(unit[3:])[1])
        return value / self._shown(unit)[1]

    def cell(self, value: float | None, unit: str, digits: int = 4, missing: str = "–") -> str:
        """A bare number, for a cell under a heading that names its unit."""
        return number(None if value is None else self.value(value, unit), digits, missing)

    def time(self, cycles: float | None) -> str:
        """The `cell` of a number of cycles, which results hold as None where it is infinite."""
        return self.cell(cycles, "cycles", missing="infinite")

    def words(self, value: float, unit: str, digits: int = 4) -> str:
        """A number with its unit."""
        if unit == "cycles":
            return self.usage.words(value)
        return f"{self.cell(value, unit, digits)} {self.label(unit)}".rstrip()

    def ln_coefficient(self, ln_c: Numbers, power: Numbers | float) -> Numbers:
        """ln C in these units, from the standard ones, where C multiplies a stress intensity to this ``power``."""
        return self.value(ln_c, "ln mm/cycle") + power * math.log(self._shown("MPa·√m")[1])

    def in_text(self, text: str, keep: bool = False) -> str:
        """Convert each quantity in a sentence. With ``keep``, it is also given as it was."""

        def converted(found: re.Match[str]) -> str:
            low, joint, high, unit = found.groups("")
            if self.label(unit) == unit:
                return found[0]
            ends = (self.cell(float(end.replace(",", "")), unit, 3) for end in (low, high) if end)
            shown = joint.join(ends)
            label = self.usage.unit if (shown, unit) == ("1", "cycles") else self.label(unit)
            return f"{shown} {label}" + (f" ({found[0]})" if keep else "")

        return _QUANTITY.sub(converted, text)


STANDARD = Units()
