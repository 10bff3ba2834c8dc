"""Numbers as people write them: with either decimal mark, grouped digits and a unit behind."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from bayesfcg.io.grid import Cell, quote

_MISSING = frozenset({"", "-", "--", "–", "—", "na", "n/a", "n.a.", "#n/a", "nan", "none", "null"})
# The common case, read quickly. The groups catch 1.250, which has a second reading, and any other decimal point.
_PLAIN = re.compile(r"[+-]?(?:([1-9][0-9]{0,2}\.[0-9]{3})|[0-9]{1,30}(\.[0-9]{1,30}(?:[eE][+-]?[0-9]{1,3})?)?)")
_SPLIT = re.compile(r"([+-]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*(?:[eE][+-]?[0-9]+)?) ?([^\W\d].*|[%\"].*)?")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:[0-9]*|[1-9][0-9]{{0,2}}([{group} '])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?(?:[eE].*)?"
    )
    for mark, group in (".,", ",.")
}
_LOOKALIKES = str.maketrans({"−": "-", "–": "-", "’": "'", "″": '"', "”": '"', "²": "^2", "³": "^3"})
_MARK_NAMES = {".": "point", ",": "comma"}


class Numeral(NamedTuple):
    """A cell's value if the decimal mark is a point and if it is a comma (None where it cannot be), and its unit."""

    point: float | None
    comma: float | None
    unit: str = ""

    def under(self, mark: str) -> float | None:
        return self.point if mark == "." else self.comma

    @property
    def is_ambiguous(self) -> bool:
        return self.point != self.comma and self.point is not None and self.comma is not None


@dataclass(frozen=True)
class Hints:
    """What, beside a column's own cells, can tell whether 1,250 is more or less than two.

    Attributes
    ----------
    mark
        The decimal mark of the rest of the table, if it shows one.
    separator
        The file's separator. Semicolons go with decimal commas.
    whole
        The column counts single cycles.
    small
        The column cannot reach a thousand, as a crack size in mm or inches.
    """

    mark: str | None = None
    separator: str | None = None
    whole: bool = False
    small: bool = False


def is_missing(cell: Cell) -> bool:
    """Say whether a cell is blank or one of the usual words for that."""
    return isinstance(cell, str) and cell.lower() in _MISSING


def is_number(cell: Cell) -> bool:
    """Say whether a cell starts with a number, and has at most a unit after it."""
    return parse(cell) is not None


def parse(cell: Cell) -> Numeral | None:
    """Return the ways to read a cell as a number, or None if there is none."""
    if not isinstance(cell, str):
        return Numeral(float(cell), float(cell))
    if plain := _PLAIN.fullmatch(cell):
        value = float(cell)
        return Numeral(value, float(cell.replace(".", "")) if plain[1] else None if plain[2] else value)
    if len(cell) > 100:
        return None
    if not cell.isascii():
        cell = cell.translate(_LOOKALIKES)
        if any(unicodedata.category(character) == "No" for character in cell):  # 10⁴ is not 104, nor 1½ 11/2
            return None
        cell = unicodedata.normalize("NFKC", cell)
    match = _SPLIT.fullmatch(cell.removeprefix("'"))
    if match is None:
        return None
    digits = match[1]
    point, comma = (
        float(re.sub(f"[{group} ']", "", digits).replace(",", ".")) if _FORMS[mark].fullmatch(digits) else None
        for mark, group in (".,", ",.")
    )
    return None if point is None and comma is None else Numeral(point, comma, (match[2] or "").strip())


def rough_value(cell: Cell) -> float:
    """Return a cell's number under whichever decimal mark fits, or NaN. It serves to tell what a column is."""
    numeral = parse(cell)
    return math.nan if numeral is None else numeral.point or numeral.comma or 0.0


def shown_marks(numerals: Iterable[Numeral | None]) -> Counter[str]:
    """Count the cells that can be read under one decimal mark only."""
    return Counter("." if n.comma is None else "," for n in numerals if n and (n.point is None or n.comma is None))


def resolve(cells: list[Cell], numerals: list[Numeral | None], hints: Hints) -> tuple[list[float], dict[int, str], str]:
    """Read a column under one decimal mark.

    Returns
    -------
    values, faults, warning
        The values (NaN where there is none), the cause for each cell that is in conflict with the mark or stays
        ambiguous, and a sentence if the mark is only the likely one.
    """
    own = shown_marks(numerals)
    ambiguous = [row for row, numeral in enumerate(numerals) if numeral and numeral.is_ambiguous]
    mark, warning = ("," if own[","] > own["."] else "."), ""
    settled = True
    if ambiguous and not own:
        written = {"," if "," in str(cells[row]) else "." for row in ambiguous}
        choice, certain = _choose(written.pop(), hints) if len(written) == 1 else (None, False)
        mark, settled = choice or ".", choice is not None
        if settled and not certain:
            warning = f"{quote(cells[ambiguous[0]])} and the like were read with a decimal {_MARK_NAMES[mark]}"

    values, faults = [math.nan] * len(cells), {}
    for row, numeral in enumerate(numerals):
        if numeral is not None:
            value = numeral.under(mark)
            if value is None:
                faults[row] = f"{quote(cells[row])} does not go with the decimal {_MARK_NAMES[mark]} of other rows"
            else:
                values[row] = value

    # The plain cells have a say too: among sizes near 9, the cell 9,125 is not nine thousand.
    unclear = set(ambiguous)
    largest = max((abs(v) for row, v in enumerate(values) if row not in unclear and math.isfinite(v)), default=0.0)
    for row in ambiguous:
        numeral = numerals[row]
        assert numeral is not None and numeral.point is not None and numeral.comma is not None
        low, high = sorted((numeral.point, numeral.comma), key=abs)
        grouped, near_high = values[row] == high, largest * largest > low * high
        if grouped:
            at_odds = (hints.small or (largest > 0 and not near_high)) and not hints.whole
        else:
            at_odds = near_high and not own and not hints.small
        if at_odds or not settled or len(own) > 1:
            values[row] = math.nan
            faults[row] = f"{quote(cells[row])} could be {low:g} or {high:g}; write {low:.4f} or {high:g}"
    return values, faults, warning


def _choose(written: str, hints: Hints) -> tuple[str | None, bool]:
    """Return the decimal mark of a column like 1,250 or 1.250 (None if it is open), and whether it is certain."""
    if hints.whole:  # nobody counts cycles to three decimals, unless they are kilocycles with no unit
        if hints.mark:
            return (hints.mark if hints.mark != written else None), True
        return ("." if written == "," and hints.separator != ";" else None), True
    if hints.mark:
        return hints.mark, True
    if written == ".":
        return ".", hints.small or hints.separator != ";"
    return ("," if hints.small or hints.separator == ";" else None), False
