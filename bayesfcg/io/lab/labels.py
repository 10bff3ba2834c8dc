"""Loads, ratios and other facts in free text: in a name, a title, or a row above a header."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bayesfcg.errors import unsafe
from bayesfcg.io.grid import Cell, as_text, listing
from bayesfcg.io.numerals import is_number, parse
from bayesfcg.io.unused import kind_of_unit
from bayesfcg.records import RateCurve, Record, Specimen

_RATIO_IN_NAME = re.compile(r"(?<![A-Za-z])R(?: ?= ?(-?(?:0?[.,_p]\d+|\d+(?:[.,]\d+)?))|[ _]?(0[.,]\d+))")
_LOAD_IN_NAME = re.compile(r"(\d+(?:[.,]\d+)?) ?(?:MPa|ksi|kN|kips?|lbf)(?![a-z])", re.IGNORECASE)
_SEPARATORS = re.compile(r"[:=;]|,(?!\d)")
_BEFORE_THE_NEXT = re.compile(r"(\d ?[A-Za-z°]*)[\s/(]+(?=[^\s=]+ ?=)")  # as in "Pmax = 5 kN  R = 0.1"


class Fact(NamedTuple):
    """A heading with its unit, and a value."""

    heading: str
    value: Cell


def ratio_in(name: str) -> float | None:
    """The stress ratio in a name such as "R=0.1" or "S3 R0.5". "R1" is only a name."""
    found = _RATIO_IN_NAME.search(name.replace("−", "-"))
    return float(re.sub("[,_p]", ".", found[1] or found[2])) if found else None


def facts_in(row: list[Cell]) -> Iterator[Fact]:
    """Each name with the value after it, as in "R = 0.1", or in the cells "Pmax", 5 and "kN"."""
    parts: list[str] = []
    for cell in row:
        for part in filter(None, map(str.strip, _SEPARATORS.split(_BEFORE_THE_NEXT.sub(r"\1;", as_text(cell))))):
            if parts and not is_number(parts[-1]) and len(part) > 1 and kind_of_unit(part.strip("[]()")):
                parts[-1] += f" [{part.strip('[]()')}]"
            elif part not in ("-", "[-]"):
                parts.append(part if "(" in part else part.rstrip(")"))
    for name, value, after in zip(parts, parts[1:], [*parts[2:], ""], strict=False):
        numeral, after = parse(value), after.strip("[]()")
        if numeral is None:
            yield Fact(name, value)
        elif unit := numeral.unit or after * bool(kind_of_unit(after, bare_newtons=True)):
            yield Fact(f"{name} [{unit}]", value.removesuffix(unit).strip())
        else:
            yield Fact(name, value)


def unread_in_names(source: str, records: Sequence[Record]) -> tuple[str, ...]:
    """A warning where the names tell of different loads or ratios, and the records do not."""
    ratios = {one.name: ratio for one in records if (ratio := ratio_in(one.name)) is not None}
    unlike = len(set(ratios.values())) > 1
    loads = {one.name: found[1] for one in records if (found := _LOAD_IN_NAME.search(one.name))}
    unread = {
        "stress ratio": [
            one.name
            for one in records
            if one.name in ratios
            and (unlike if one.ratio is None else np.min(np.abs(one.ratio - ratios[one.name])) > 0.05)
        ],
        "load": [
            one.name
            for one in records
            if one.name in loads and len(set(loads.values())) > 1
            if isinstance(one, Specimen) and one.stress_range is None and one.force_range is None
        ],
    }
    return tuple(
        unsafe(
            "load-in-name-unused",
            f"{source}: the {what} in the name of {listing(names)} is not the one that was used; give it in a column",
        )
        for what, names in unread.items()
        if names
    )


def similar_names(source: str, records: Sequence[Record]) -> tuple[str, ...]:
    """A warning about the names of specimens, or of batches, that may be one name typed in two ways."""
    warnings = []
    batches = [one.batch for one in records if isinstance(one, RateCurve)]
    for what, names in (("specimens", [one.name for one in records]), ("batches", batches)):
        spellings: dict[str, list[str]] = {}
        for name in dict.fromkeys(names):
            spellings.setdefault("".join(name.casefold().split()), []).append(name)
        if alike := [name for group in spellings.values() if len(group) > 1 for name in group]:
            said = f"the names {listing(alike)} differ only in case or spaces, and were read as different {what}"
            warnings.append(unsafe("similar-names", f"{source}: {said}"))
    return tuple(warnings)
