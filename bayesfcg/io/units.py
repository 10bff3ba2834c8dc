"""Units, converted to the standard ones: mm, MPa, kN, MPa·√m and mm/cycle.

A unit is taken apart into names and powers by a regular expression, so no text is ever evaluated. The names of the
field are known here; any other single name is looked up in Pint, whose registry is slow to build.
"""

import functools
import math
import re
from functools import cache
from typing import Any, Literal

from bayesfcg.errors import InputError

__all__ = ["Kind", "factor", "quantity"]

Kind = Literal["length", "stress", "force", "intensity", "rate"]
_Dimension = tuple[float, float, float]  # powers of length, force and cycles

_LENGTH, _FORCE, _STRESS, _CYCLES = (1, 0, 0), (0, 1, 0), (-2, 1, 0), (0, 0, 1)
_INCH, _POUND = 25.4, 4.4482216152605  # in mm and N, both exact by definition

# Each kind's dimension, its standard unit in mm and N, its name in a sentence, and two examples.
_KINDS: dict[str, tuple[_Dimension, float, str, tuple[str, str]]] = {
    "length": (_LENGTH, 1.0, "length", ("mm", "in")),
    "stress": (_STRESS, 1.0, "stress", ("MPa", "ksi")),
    "force": (_FORCE, 1e3, "force", ("kN", "kip")),
    "intensity": ((-1.5, 1, 0), 1e3**0.5, "stress intensity", ("MPa*m^0.5", "ksi*in^0.5")),
    "rate": ((1, 0, -1), 1.0, "growth rate", ("mm/cycle", "in/cycle")),
}

# Case is ignored, since nobody measures a crack in megametres; only mN and MN must be told apart.
_NAMES: dict[str, tuple[float, _Dimension]] = {
    name: (size, dimension)
    for names, size, dimension in (
        ("mm millimetre millimeter millimetres millimeters", 1.0, _LENGTH),
        ("cm", 10.0, _LENGTH),
        ("m metre meter metres meters", 1e3, _LENGTH),
        ("um µm μm micron microns", 1e-3, _LENGTH),
        ("nm", 1e-6, _LENGTH),
        ("in inch inches", _INCH, _LENGTH),
        ("mil mils thou", _INCH / 1e3, _LENGTH),
        ("uin µin μin microinch", _INCH / 1e6, _LENGTH),
        ("ft", 12 * _INCH, _LENGTH),
        ("n", 1.0, _FORCE),
        ("mN", 1e-3, _FORCE),
        ("kn", 1e3, _FORCE),
        ("MN", 1e6, _FORCE),
        ("lbf lb lbs", _POUND, _FORCE),
        ("kip kips", 1e3 * _POUND, _FORCE),
        ("pa", 1e-6, _STRESS),
        ("kpa", 1e-3, _STRESS),
        ("mpa", 1.0, _STRESS),
        ("gpa", 1e3, _STRESS),
        ("bar bars", 0.1, _STRESS),
        ("psi", _POUND / _INCH**2, _STRESS),
        ("ksi", 1e3 * _POUND / _INCH**2, _STRESS),
        ("cycle cycles cyc", 1.0, _CYCLES),
        ("kcycle kcycles kcyc kilocycle kilocycles", 1e3, _CYCLES),
    )
    for name in names.split()
}
_MULTIPLES = {"": 1.0, "-": 1.0, "k": 1e3, "kilo": 1e3, "thousand": 1e3, "'000": 1e3, "mega": 1e6, "million": 1e6}

_LONGEST = 100
_POWER = r"[+-]?(?:\d+/[1-9]\d*|\d*\.\d+|\d+)"
_TERM = re.compile(
    rf"(?P<join>\s*[*/·⋅×.-]\s*|\s*)(?P<root>√\s*)?(?P<name>[A-Za-zµμÅ_]+)"
    rf"(?:\s*\^\s*(?P<power>{_POWER})|\s*\^\s*[({{]\s*(?P<enclosed>{_POWER})\s*[)}}]|(?P<attached>{_POWER}))?"
)
_SYMBOLS = {
    "**": "^",
    ",5": ".5",
    "−": "-",
    "⁻": "-",
    "½": "1/2",
    "⁄": "/",
    "²": "2",
    "³": "3",
    "¹": "1",
    '"': "in",
    "″": "in",
    " per ": "/",
}
_GAUGE = re.compile(r"(?i)^(psi|bar|[km]?pa) ?(?:g|\(g\)|gauge|gage)$")  # above the air's pressure, as loads are
_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.DOTALL)


@functools.lru_cache(maxsize=256)
def factor(unit: str, kind: Kind) -> float:
    """Return the number that turns a value in `unit` into the standard unit of its kind.

    Parameters
    ----------
    unit
        Such as ``"in"``, ``"N/mm^2"``, ``"ksi*in^0.5"``, ``"MPa√m"`` or ``"m/cycle"``. A mil is 0.001 in.
    kind
        ``"length"`` (mm), ``"stress"`` (MPa), ``"force"`` (kN), ``"intensity"`` (MPa·√m) or ``"rate"`` (mm/cycle).

    Raises
    ------
    InputError
        If the unit is missing, unknown or of another kind.
    """
    wanted, standard, noun, (first, second) = _KINDS[kind]
    advice = f"a {noun} takes a unit such as '{first}' or '{second}'"
    if not isinstance(unit, str) or not unit.strip():
        raise InputError(f"the unit is missing; {advice}")
    unit = unit.strip()
    terms = _terms(unit)
    if terms is None:
        raise InputError(f"{unit[:_LONGEST]!r} cannot be read as a unit; {advice}")
    size, dimension = 1.0, [0.0, 0.0, 0.0]
    for name, power in terms:
        scale, base = _NAMES.get(name) or _NAMES.get(name.lower()) or _from_pint(name) or (None, None)
        if scale is None:
            raise InputError(f"unknown unit {name!r}; {advice}")
        if base is None:
            raise InputError(f"{unit!r} is not a unit of {noun}; {advice}")
        size *= scale**power
        dimension = [total + power * part for total, part in zip(dimension, base, strict=True)]
    if math.dist(dimension, wanted) > 1e-9:
        other = [entry[2] for entry in _KINDS.values() if math.dist(dimension, entry[0]) < 1e-9]
        cause = f"a unit of {other[0]}, not of {noun}" if other else f"not a unit of {noun}"
        raise InputError(f"{unit!r} is {cause}; {advice}")
    if not 0 < size < math.inf:
        raise InputError(f"{unit!r} cannot be read as a unit; {advice}")
    return size / standard


def quantity(text: str, kind: Kind) -> float:
    """Return a number with its unit, such as ``"65 ksi*in^0.5"``, in the standard unit of its kind.

    Raises
    ------
    InputError
        If the text is not one finite number and a unit of that kind (see `factor`).
    """
    example = _KINDS[kind][3][0]
    text = str(text).strip().replace("−", "-")
    match = _QUANTITY.fullmatch(text) if len(text) <= _LONGEST else None
    if match is None:
        raise InputError(f"{text[:_LONGEST]!r} is not a number with a unit, such as '12.5 {example}'")
    number, unit = match.groups()
    if not unit:
        raise InputError(f"{text!r} has no unit; write it like '{number} {example}'")
    if re.match(r",?\d", unit):
        raise InputError(f"{text!r}: write the number with a decimal point and no grouping, like '1250.5 {example}'")
    value = float(number) * factor(unit, kind)
    if not math.isfinite(value):
        raise InputError(f"{text!r} is too large a number")
    return value


def is_usual_unit(text: str, kind: Kind) -> bool:
    """Say whether text, which may be any word, is one of the field's own units of this kind."""
    terms = _terms(text.strip())
    if not terms or any(name not in _NAMES and name.lower() not in _NAMES for name, _ in terms):
        return False
    try:
        factor(text, kind)
    except InputError:
        return False
    return True


def cycles_factor(unit: str) -> float | None:
    """Return the cycles in one `unit` ("kcycles", "x1000", "10^6 cycles"), or None if it is no unit of a count.

    A negative power of ten is not read: authors use it in both senses.
    """
    if unit.strip() == "1":
        return 1.0
    if re.search(r"(?i)(?:cycles?|cyc|counts?|no|total)[\s.#]*\d+$", unit):  # "CycleCount1000" is a label
        return None
    unit = re.sub(r"(?i)cycles?|cyc|counts?|\b(?:of|in|no|total|cumulative|elapsed)\b|[\s.#]", "", unit)
    if unit == "M":
        return 1e6
    unit = re.sub(r"^[x×*·/](?=\d)", "", unit.lower())
    if power := re.fullmatch(r"(?:10\^|10\*\*|1e\+?)0?(\d)", unit):
        return 10.0 ** int(power[1])
    if zeros := re.fullmatch(r"1(0{3,9})'?s?", unit.replace(",000", "000")):
        return 10.0 ** len(zeros[1])
    return _MULTIPLES.get(unit.removesuffix("s")) if unit != "s" else None


def _terms(unit: str) -> list[tuple[str, float]] | None:
    """Split a unit into names and their powers, or return None if it is not such a product."""
    if len(unit) > _LONGEST:
        return None
    for symbol, plain in _SYMBOLS.items():
        unit = unit.replace(symbol, plain)
    unit = re.sub(r"(?i)(?:sqrt|√)\s*\(\s*(\w+)\.?\s*\)", r"√\1", unit)
    unit = _GAUGE.sub(r"\1", unit)
    unit = re.sub(r"(?i)sqrt", "√", unit)
    unit = re.sub(r"(?i)\bin\.(?![a-z])", "in", unit)
    terms: list[tuple[str, float]] = []
    at = 0
    while at < len(unit):
        match = _TERM.match(unit, at)
        if match is None or (at == 0 and match["join"]):
            return None
        top, _, bottom = (match["power"] or match["enclosed"] or match["attached"] or "1").partition("/")
        power = float(top) / float(bottom or 1) * (0.5 if match["root"] else 1) * (-1 if "/" in match["join"] else 1)
        if not 0 < abs(power) <= 4:
            return None
        terms.append((match["name"], power))
        at = match.end()
    return terms


def _from_pint(name: str) -> tuple[float, _Dimension | None] | None:
    """Return a name's size in mm and N with its dimension (None if it has no place here), or None if it is unknown."""
    import pint

    try:
        value = _registry().Quantity(1.0, _registry().Unit(_registry().get_name(name))).to_base_units()
    except (pint.PintError, ValueError):
        return None
    powers = dict(value.dimensionality)
    length, mass, time = (powers.pop(f"[{base}]", 0) for base in ("length", "mass", "time"))
    if powers or time != -2 * mass or not (length or mass):
        return 1.0, None
    return float(value.magnitude * 1e3 ** (length - mass)), (length - mass, mass, 0)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
