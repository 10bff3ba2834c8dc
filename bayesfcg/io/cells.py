"""Converting the cells of one column, and making text safe to write into one."""

import math
import re
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, squash
from bayesfcg.io.forms import Written
from bayesfcg.io.grid import Cell, as_text, error_in, quote
from bayesfcg.io.numerals import Hints, is_missing, parse, resolve
from bayesfcg.io.usage import usual_name

_ANSWERS = {
    **dict.fromkeys(map(squash, (*vocabulary.YES, *vocabulary.RESULTS["found"], "detect")), 1.0),
    **dict.fromkeys(map(squash, (*vocabulary.NO, *vocabulary.RESULTS["not-found"], "no detect")), 0.0),
}
_SIGNAL_UNITS = ("V", "mV", "dB", "%", "%FSH")
_FORMULA = re.compile(r"'*(?:\s*[=+\-@＝＋－＠]|[\t\r\n]|#(?:[\s#]|$))")


@dataclass(frozen=True)
class Numbers:
    """A converted column: values (NaN where blank or bad), the cause for each bad cell, a warning and the unit."""

    values: NDArray[np.float64]
    faults: dict[int, str]
    warning: str = ""
    unit: str | None = None
    ranges: dict[int, tuple[float, float]] = field(default_factory=dict)
    words: tuple[str, ...] = ()


def escape_cell(text: str) -> str:
    """Return text that a spreadsheet will not run as a formula, by putting an apostrophe in front where needed.

    Use it on text only, before the CSV writer quotes it. The table reader takes the apostrophe off again.
    """
    return "'" + text if _FORMULA.match(text) else text


def to_text(cells: list[Cell], column: Column) -> tuple[tuple[str, ...], dict[int, str]]:
    """Return labels, and the cause for each bad cell."""
    labels = tuple(text[1:] if text[:1] == "'" and _FORMULA.match(text) else text for text in map(as_text, cells))
    faults = {row: "the cell is blank" for row, label in enumerate(labels) if not label and not column.blank}
    return labels, faults | {row: error for row, label in enumerate(labels) if (error := error_in(label))}


def to_answers(cells: list[Cell], column: Column) -> Numbers:
    """Return 1 for yes and 0 for no."""
    values, faults = np.full(len(cells), np.nan), {}
    for row, cell in enumerate(cells):
        numeral, word = parse(cell), squash(str(cell))
        if numeral and not numeral.unit:
            value = numeral.comma if numeral.point is None else numeral.point
        else:
            value = None if "?" in str(cell) or word in ("ok", "none") or word.isdigit() else _ANSWERS.get(word)
        if value in (0, 1):
            values[row] = value
        elif not (column.blank and is_missing(cell)):
            cause = "the cell is blank" if cell == "" else f"{quote(cell)} is neither yes nor no"
            faults[row] = f"{cause}; write 1 or 0, yes or no, hit or miss"
    return Numbers(values, faults)


def to_numbers(written: Written, column: Column, hints: Hints) -> Numbers:
    """Return values in the standard unit."""
    cells, numerals, unit = written.cells, written.numerals, written.unit
    units = {numeral.unit for numeral in numerals if numeral}
    if (
        column.kind == "number"
        and not column.fraction
        and unit is None
        and len(units) == 1
        and units <= set(_SIGNAL_UNITS)
    ):
        unit = next(iter(units))
    wordy = len(units) > 50  # words, not units; look none of them up
    scales = {own: "is not a number" if wordy and own else _scale(own, column, unit) for own in units}
    usable = [scale for scale in scales.values() if not isinstance(scale, str)]
    in_hours = any(usual_name(own or unit or "") not in ("", "cycle", "flight") for own in units)
    whole = column.kind == "count" and all(scale == 1 for scale in usable) and not (column.usage and in_hours)
    small = column.kind == "length" and all(scale >= 1 for scale in usable)
    values, faults, warning = resolve(cells, numerals, replace(hints, whole=whole, small=small))
    for row, numeral in enumerate(numerals):
        if numeral is None:
            if not (column.blank and is_missing(cells[row])):
                faults[row] = _why_no_number(cells[row])
        elif isinstance(scale := scales[numeral.unit], str):
            faults[row] = f"{quote(cells[row])} {scale}"
        elif row not in faults:
            values[row] *= scale / (2 if written.twice else 1)
            if not math.isfinite(values[row]):
                faults[row] = f"{quote(cells[row])} is not a finite number"
            elif column.kind == "count" and values[row] < 0:
                faults[row] = f"{quote(cells[row])} is negative"
    ranges = _ranges(written, values, faults)
    faults = {row: cause for row, cause in faults.items() if row < written.rows} | written.faults
    array = np.array(values[: written.rows])
    array[list(faults)] = np.nan
    if column.kind == "count" and not whole:  # 1.1 thousand is 1100, not 1100.0000000000002
        nearest = np.rint(array)
        array = np.where(np.abs(array - nearest) <= 1e-15 * nearest, nearest, array)
    words = tuple(written.words.get(row, "") for row in range(written.rows if column.words else 0))
    return Numbers(array, faults, warning, unit, ranges, words)


def _why_no_number(cell: Cell) -> str:
    return "the cell is blank" if cell == "" else error_in(cell) or f"{quote(cell)} is not a number"


def _ranges(written: Written, values: list[float], faults: dict[int, str]) -> dict[int, tuple[float, float]]:
    """The ends of each range. The fault of an end becomes that of its row."""
    ranges = {}
    for row, (first, last) in written.ranges.items():
        low, high = 0.0 if first is None else values[first], math.inf if last is None else values[last]
        if cause := next((faults[end] for end in (first, last) if end in faults), None):
            faults[row] = cause
        elif not 0 <= low < high:
            faults[row] = "a range of sizes must rise from 0 or more"
        else:
            ranges[row] = low, high
    return ranges


def _scale(own: str, column: Column, unit: str | None) -> float | str:
    """Return the factor for cells that end in the unit `own`, or what is wrong with them."""
    if column.fraction and own == "%" and unit is None:
        return 0.01
    if column.kind == "number":
        return 1.0 if own in ("", unit) else "is not a plain number"
    if not own:
        if unit is None and column.kind != "count":
            return "has no unit, while other cells have one"
        return column.factor(unit or "")
    try:
        scale = column.factor(own)
    except InputError as error:
        return f"is not a number with a unit: {error}"
    if unit is None or column.loose:
        return scale
    if not column.same_unit(own, unit) and (column.kind != "count" or column.factor(unit) != 1):
        return f"is not in the column's unit, {quote(unit)}"
    return scale
