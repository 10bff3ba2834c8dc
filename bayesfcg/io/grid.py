"""A table as bare cells, before any of them has a meaning, and the limits on its size."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import accumulate, zip_longest
from numbers import Integral, Real

from bayesfcg.errors import InputError, remark

MAX_BYTES = 100_000_000
MAX_ROWS = 2_000_000
MAX_COLUMNS = 20_000
MAX_CELLS = 10_000_000
HEADER_ROWS = 500  # the header is sought among this many rows

Cell = str | int | float  # a blank cell is ""

NOT_CALCULATED = "(a formula with no saved value)"
_ERROR = re.compile(r"#[^\W\d][\w/¡¿ ]{1,20}[!?]|#¡[\w/]+!|#N/A|#NV|Err:\d{3}")  # in any language
_ESCAPED_SPACE = re.compile("_x00(?:0[9AD]|20|A0)_")  # as xlsx stores some, and as they get into exports of it
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")


@dataclass(frozen=True)
class Grid:
    """The rows of a table that are not empty.

    Attributes
    ----------
    name
        The source, for messages.
    rows, positions
        The cells, and each row's number in the source.
    noun
        What the source calls a row: a line, a row or, once transposed, a column.
    separator
        What divided the cells of a text file: " " for any white space, "" for nothing. None for other sources.
    warnings
        What the user should hear about how the source was read.
    title
        The name of its sheet.
    covered
        The position and the column's index of each cell that has its value from a merged cell above it.
    """

    name: str
    rows: list[list[Cell]]
    positions: list[int]
    noun: str = "row"
    separator: str | None = None
    warnings: tuple[str, ...] = ()
    title: str = ""
    covered: frozenset[tuple[int, int]] = frozenset()

    @property
    def start(self) -> list[list[Cell]]:
        """The rows among which the header is sought: fewer if they are very long, so that a refusal is quick."""
        first = self.rows[:HEADER_ROWS]
        return first[: 1 + sum(cells <= MAX_COLUMNS for cells in accumulate(map(len, first)))]

    def place(self, row: int) -> str:
        """Return where a row is, such as ``line 7``."""
        return f"{self.noun} {self.positions[row]}" if self.positions[row] >= 0 else "header"

    def error(self, row: int, cause: str) -> InputError:
        """Return the error for a fault in a row."""
        return InputError(f"{self.name}, {self.place(row)}: {cause}")

    def skipping(self, rows: list[int], what: str) -> tuple[str, ...]:
        """Return the report on some skipped rows, if there are any."""
        if not rows:
            return ()
        shown = [f"{self.place(row)} {quote(' '.join(map(str, self.rows[row])).strip())}" for row in rows[:3]]
        count = f"{len(rows)} {self.noun}{'s' if len(rows) > 1 else ''}"
        return (
            remark(
                "rows-skipped",
                f"{self.name}: skipped {count} {what}: {', '.join(shown)}{', ...' if len(rows) > 3 else ''}",
            ),
        )

    def transposed(self, top: int) -> "Grid":
        """Return the rows from `top` on, turned into columns."""
        check_size(self.name, cells=max(map(len, self.rows[top:])) * (len(self.rows) - top))
        turned = collect(self.name, enumerate(map(list, zip_longest(*self.rows[top:], fillvalue="")), 1))
        warnings = self.warnings + self.skipping(list(range(top)), "above the header")
        return replace(turned, noun="column", warnings=warnings)


def collect(name: str, numbered: Iterable[tuple[int, list[Cell]]], title: str = "") -> Grid:
    """Gather numbered rows into a grid, leaving out the empty ones and stopping at the limits."""
    rows, positions, cells = [], [], 0
    for position, row in numbered:
        cells += len(row)
        check_size(name, position, len(row), cells)
        if row.count("") < len(row):
            rows.append(row)
            positions.append(position)
    return Grid(name, rows, positions, title=title)


def check_size(name: str, rows: int = 0, columns: int = 0, cells: int = 0, size: int = 0, times: int = 1) -> None:
    """Refuse a table that is beyond a limit, or so many ``times`` that of the bytes."""
    if rows <= MAX_ROWS and columns <= MAX_COLUMNS and cells <= MAX_CELLS and size <= MAX_BYTES:
        return
    limits = {"rows": MAX_ROWS, "columns": MAX_COLUMNS, "cells": MAX_CELLS, "bytes": times * MAX_BYTES}
    for count, (noun, limit) in zip((rows, columns, cells, size), limits.items(), strict=True):
        if count > limit:
            raise InputError(f"{name}: the table is too large; the limit is {limit:,} {noun}")


def to_cell(value: object) -> Cell:
    """Turn a value from a workbook or a DataFrame into a cell. Dates, times and truth values become text."""
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return visible(str(value)).strip()
    if isinstance(value, float):
        return float(value)
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < 10**300 else float("inf")
    if isinstance(value, Real):
        return float(value)
    return visible(str(value)).strip()


def visible(text: str) -> str:
    """Drop the characters that have no width, and give accented letters and escaped spaces one spelling."""
    text = _ESCAPED_SPACE.sub(" ", text) if "_x00" in text else text
    return text if text.isascii() else unicodedata.normalize("NFC", _INVISIBLE.sub("", text))


def cell_at(row: list[Cell], index: int) -> Cell:
    """Return a cell of a row that may end early."""
    return row[index] if index < len(row) else ""


def as_text(cell: Cell) -> str:
    """Return a cell as a label: a spreadsheet's 12.0 is "12"."""
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell)


def unambiguous(value: float) -> str:
    """Return a number to 15 digits, in a form that has only one reading: 1.250 might be 1250."""
    text = f"{value:.15g}"
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text


def error_in(cell: Cell) -> str:
    """Return what is wrong with a cell that holds a spreadsheet's error, or else nothing."""
    if cell == NOT_CALCULATED:
        return "it is a formula with no saved value; open the workbook in a spreadsheet, recalculate it and save it"
    return f"{quote(cell)} is a spreadsheet's error" if isinstance(cell, str) and _ERROR.fullmatch(cell) else ""


def quote(cell: Cell) -> str:
    """Return a cell for a message: quoted, short, and with control characters spelled out."""
    text = as_text(cell)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(cells: Iterable[Cell]) -> str:
    """Return the first few of some cells for a message."""
    shown = [quote(cell) for cell in cells if cell != ""]
    return ", ".join(shown[:8]) + (", ..." if len(shown) > 8 else "")
