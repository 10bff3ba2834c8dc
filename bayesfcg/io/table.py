"""The one reader of tables: CSV, TSV, text in columns, xlsx and DataFrames."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, announce
from bayesfcg.io.body import data_rows, is_comment, misshapen, units_in
from bayesfcg.io.cells import escape_cell, to_answers, to_numbers, to_text
from bayesfcg.io.columns import CYCLES, SIZE, Column, Heading, read_remarks
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, check_size, quote
from bayesfcg.io.header import Found, assign, find_header, is_bare_number, no_header
from bayesfcg.io.numerals import Hints, is_number, parse, shown_marks
from bayesfcg.io.sources import Source, open_grid

__all__ = ["CYCLES", "SIZE", "Column", "Table", "escape_cell", "read_table"]

_EXAMPLE_UNITS = {"length": "mm", "stress": "MPa", "force": "kN", "intensity": "MPa*m^0.5", "rate": "mm/cycle"}
_MANY_CYCLES = re.compile(
    r"(?i)\b(?:k|kilo|m|mega)-?cycles|(?:thousands|millions) of cycles|cycles.{0,6}(?:thous|x ?10)"
)


@dataclass(frozen=True, eq=False)
class Table:
    """The wanted columns of a table, by key. An optional column that the table lacks is in none of the mappings.

    Attributes
    ----------
    name
        The source, for messages.
    numbers
        The columns that are not text, in standard units, with yes as 1 and no as 0. A blank or bad cell is NaN.
    text
        The text columns. A blank cell is "".
    headers, units
        Each column's header, and its unit if it has a single one, as they were written.
    ignored
        The headers of the other columns.
    faults
        The message for each bad row, by its index. Only ``keep_bad_rows`` leaves any.
    positions, noun
        Each row's number in the source, and what the source calls a row. See `place`.
    doubts
        What was skipped or assumed. `read_table` has raised each as a warning.
    """

    name: str
    numbers: Mapping[str, NDArray[np.float64]]
    text: Mapping[str, tuple[str, ...]]
    headers: Mapping[str, str]
    units: Mapping[str, str]
    ignored: tuple[str, ...]
    faults: Mapping[int, str]
    positions: tuple[int, ...]
    noun: str
    doubts: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.positions)

    def place(self, row: int, key: str | None = None) -> str:
        """Return the start of a message about a row or a cell: ``tests.csv, line 7, 'size [mm]'``."""
        header = f", {quote(self.headers[key])}" if key and self.headers.get(key) else ""
        return f"{self.name}, {self.noun} {self.positions[row]}{header}"


def read_table(
    source: Source, columns: Sequence[Column], *, sheet: str | None = None, keep_bad_rows: bool = False
) -> Table:
    """Read some columns of a table, however it was saved.

    Parameters
    ----------
    source
        The path of a text table or an xlsx workbook, or a DataFrame.
    columns
        The columns wanted. If only one is needed, a table of one column may have no header.
    sheet
        The sheet of a workbook, where more than one holds such a table.
    keep_bad_rows
        Record a bad row in `Table.faults` and go on. A fault of the whole table is still an error.

    Raises
    ------
    InputError
        If the table, or a cell of it, cannot be read in exactly one way.

    Warns
    -----
    ResultWarning
        For rows that were skipped, and for whatever was assumed.
    """
    check_units(columns)
    grid = open_grid(source, sheet, lambda grid: find_header(grid, columns) is not None or _is_bare(grid, columns))
    top = find_header(grid, columns)
    if top is not None:
        found, doubts = assign(grid, top, columns)
        table = extract(replace(grid, doubts=grid.doubts + doubts), top, found, keep_bad_rows)
    elif _is_bare(grid, columns):
        column = next(column for column in columns if column.is_needed)
        table = extract(grid, -1, {0: (column, Heading("", ()))}, keep_bad_rows)
    else:
        raise no_header(grid, columns)
    announce(table.doubts, stacklevel=3)
    return table


def check_units(columns: Sequence[Column]) -> None:
    """Refuse a wrong fallback unit before the table is blamed for it."""
    for column in columns:
        if column.unit is not None:
            try:
                column.factor(column.unit)
            except InputError as error:
                raise InputError(f"the unit given for '{column.key}': {error}") from None


def _is_bare(grid: Grid, columns: Sequence[Column]) -> bool:
    """Say whether one column of numbers is wanted, and the table is just that, with no header."""
    needed = [column for column in columns if column.is_needed]
    if len(needed) != 1 or needed[0].header is not None or grid.separator:
        return False
    rows = [row for row in grid.start if not is_comment(row)]
    return bool(rows) and is_number(rows[0][0]) and all(row[1:].count("") == len(row) - 1 for row in rows)


def extract(grid: Grid, top: int, found: Found, keep_bad_rows: bool = False) -> Table:
    """Convert the columns found in the header at row `top`, which is -1 for a table with no header."""
    header: list[Cell] = grid.rows[top] if top >= 0 else [""]
    below = units_in(grid.rows[top + 1], found) if top + 1 < len(grid.rows) else {}
    above = units_in(grid.rows[top - 1], found) if top > 0 and not any(map(is_bare_number, grid.rows[top - 1])) else {}
    rows, skipped = data_rows(grid, top, top + 1 + bool(below), found, keep_bad_rows)
    if not rows:
        raise InputError(f"{grid.name}: there are no rows of data under the header")
    check_size(grid.name, cells=len(rows) * len(found))
    shapes, short = misshapen(grid, top, rows, found)
    doubts = [*grid.doubts, *grid.skipping(list(range(top)), "above the header"), *skipped, *short]
    faults = {row: f"{grid.name}, {grid.place(rows[row])}: {cause}" for row, cause in shapes.items()}
    if faults and not keep_bad_rows:
        raise InputError(faults[min(faults)])

    cells = {index: [cell_at(grid.rows[at], index) for at in rows] for index in found}
    numerals = {index: list(map(parse, cells[index])) for index in found if found[index][0].is_numeric}
    marks = shown_marks(numeral for column in numerals.values() for numeral in column)
    hints = Hints(next(iter(marks)) if len(marks) == 1 else None, grid.separator)
    numbers, text, units = {}, {}, {}
    for index, (column, heading) in sorted(found.items()):
        label = f", {quote(header[index])}" if header[index] != "" else ""
        if column.kind == "text":
            text[column.key], bad = to_text(cells[index], column)
        else:
            if column.kind == "yes-no":
                converted, twice = to_answers(cells[index], column), False
            else:
                remarks = (
                    *heading.remarks,
                    *below.get(index, ()),
                    *_said_above(grid, top, column, above.get(index, ())),
                )
                try:
                    unit, twice = read_remarks(replace(heading, remarks=remarks), column)
                    if not any(numeral and numeral.unit for numeral in numerals[index]) and any(numerals[index]):
                        _check_has_unit(grid, top, column, heading, unit)
                except InputError as error:
                    raise InputError(f"{grid.name}{label}: {error}") from None
                converted = to_numbers(cells[index], numerals[index], column, unit, hints)
            numbers[column.key], bad = converted.values / (2 if twice else 1), converted.faults
            numbers[column.key][list(shapes)] = np.nan
            if converted.unit:
                units[column.key] = converted.unit
            if converted.doubt:
                doubts.append(f"{grid.name}{label}: {converted.doubt}")
            if twice:
                doubts.append(f"{grid.name}{label}: read as a total length, and halved")
            elif column.halved and re.search(r"(?i)total|full|2c", heading.name):
                doubts.append(f"{grid.name}{label}: read as it stands; to have it halved, call it '{column.halved[0]}'")
        for row, cause in bad.items():
            faults.setdefault(row, f"{grid.name}, {grid.place(rows[row])}{label}: {cause}")
    if faults and not keep_bad_rows:
        raise InputError(faults[min(faults)] + (f" ({len(faults)} {grid.noun}s have faults)" * (len(faults) > 1)))
    doubts += _unseen(grid, header, [at for row, at in enumerate(rows) if row not in shapes], found)
    if grid.separator == "" and marks[","]:
        doubts.append(f"{grid.name}: read as one column with decimal commas, not as two columns")
    return Table(
        name=grid.name,
        numbers=numbers,
        text=text,
        headers={column.key: as_text(header[index]) for index, (column, _) in found.items()},
        units=units,
        ignored=tuple(as_text(cell) for index, cell in enumerate(header) if index not in found and cell != ""),
        faults=dict(sorted(faults.items())),
        positions=tuple(grid.positions[at] for at in rows),
        noun=grid.noun,
        doubts=tuple(doubts),
    )


def _said_above(grid: Grid, top: int, column: Column, remarks: tuple[str, ...]) -> list[str]:
    """Return the units of a column in the cell over its header, and in a line such as "Units: inches"."""
    said = [remark for remark in remarks if column.is_unit(remark)]
    for row in grid.rows[: max(top, 0)]:
        line = re.fullmatch(r"(?i)[#\s]*(?:\w+ )?units?\W+(.{1,40})", " ".join(map(str, row)).strip())
        if line and column.kind != "count" and column.is_unit(line[1]):
            said.append(line[1])
    return said


def _unseen(grid: Grid, header: list[Cell], rows: list[int], found: Found) -> list[str]:
    """Report numbers under no header (but for row numbers in front), and the gaps in a table of one column."""
    doubts = []
    start = [grid.rows[at] for at in rows[:20]]
    unnamed = {i for row in start for i, cell in enumerate(row) if i and cell_at(header, i) == "" and is_number(cell)}
    if unnamed := unnamed - found.keys():
        doubts.append(f"{grid.name}: ignored numbers that have no header, first in cell {min(unnamed) + 1} of a row")
    if len(found) == 1:
        gaps = [at for at in rows if at and grid.positions[at] > grid.positions[at - 1] + 1]
        if gaps:
            count = f"{len(gaps)} gap{'s' * (len(gaps) > 1)}"
            doubts.append(f"{grid.name}: skipped {count} in the column, the first before {grid.place(gaps[0])}")
    return doubts


def _check_has_unit(grid: Grid, top: int, column: Column, heading: Heading, unit: str | None) -> None:
    """Refuse a column of bare numbers that needs a unit, or whose unit only the title gives."""
    if unit is not None:
        return
    if example := _EXAMPLE_UNITS.get(column.kind):
        advice = f"put it in the header, like '{heading.name or column.key} [{example}]'"
        option = ", or give size_unit" if column.key == "size" else ""
        raise InputError(f"the column has no unit; {advice}{option}")
    if column.kind == "count":
        for at in range(top):
            if said := _MANY_CYCLES.search(" ".join(map(str, grid.rows[at]))):
                advice = f"write '{heading.name} [kcycles]' or '{heading.name} [cycles]'"
                raise InputError(f"the column has no unit, but {grid.place(at)} says {quote(said[0])}; {advice}")
