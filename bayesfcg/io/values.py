"""Converting the columns that have a role, and keeping the rest for `unused` to answer for."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, remark, unsafe
from bayesfcg.io.body import data_rows, misshapen, units_in
from bayesfcg.io.cells import Numbers, to_answers, to_numbers, to_text
from bayesfcg.io.columns import Column, Heading, read_remarks
from bayesfcg.io.forms import Written, read_forms
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, check_size, quote
from bayesfcg.io.header import is_bare_number
from bayesfcg.io.numerals import Hints, is_missing, is_number, shown_marks
from bayesfcg.io.roles import Roles, label_of

_EXAMPLE_UNITS = {"length": "mm", "stress": "MPa", "force": "kN", "intensity": "MPa*m^0.5", "rate": "mm/cycle"}
_MANY_CYCLES = re.compile(
    r"(?i)\b(?:k|kilo|m|mega)-?cycles|(?:thousands|millions) of cycles|cycles.{0,6}(?:thous|x ?10)"
)


@dataclass(frozen=True, eq=False)
class ColumnTable:
    """The wanted columns of a table, by key. An optional column that the table lacks is in none of the mappings.

    Attributes
    ----------
    name
        The source, for messages.
    positions, noun
        Each row's number in the source, and what the source calls a row. See `place`.
    numbers
        The columns that are not text, in standard units, with yes as 1 and no as 0. A blank or bad cell is NaN.
    ranges
        By row, the two ends of each cell such as ``<1 mm``. Its number is NaN.
    text
        The columns of text and of yes and no, and the words that a column of numbers may hold. A blank cell is "".
    headers, units
        Each column's header, and its unit if it has a single one, as they were written.
    used, ignored, ignore
        The headers that were read, those that were not, and those that the user set aside.
    others
        By its header, the cells of each column that was neither read nor set aside, unless it is empty.
    invalid
        For each row, whether it was marked as not valid and has had its readings taken out.
    faults
        The message for each bad row, by its index. Only ``keep_bad_rows`` leaves any.
    warnings
        What was skipped or assumed.
    """

    name: str
    positions: tuple[int, ...]
    noun: str
    numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    ranges: dict[str, Mapping[int, tuple[float, float]]] = field(default_factory=dict)
    text: dict[str, tuple[str, ...]] = field(default_factory=dict)
    headers: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    used: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    ignore: Collection[str] = ()
    others: Mapping[str, list[Cell]] = field(default_factory=dict)
    invalid: tuple[bool, ...] = ()
    faults: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.positions)

    def place(self, row: int | np.integer, key: str | None = None) -> str:
        """Return the start of a message about a row or a cell: ``tests.csv, line 7, 'size [mm]'``."""
        header = f", {quote(self.headers[key])}" if key and self.headers.get(key) else ""
        return f"{self.name}, {self.noun} {self.positions[row]}{header}"

    def having_used(self, headers: Collection[str]) -> Self:
        """The table, with some of its `others` as read after all."""
        others = {header: cells for header, cells in self.others.items() if header not in headers}
        ignored = tuple(header for header in self.ignored if header not in headers)
        return replace(self, used=(*headers, *self.used), ignored=ignored, others=others)

    def keys_of(self, key: str) -> list[str]:
        """The keys under which a column was found, of which one that may have `Column.several` has any number."""
        return [found for found in self.headers if found.rstrip("0123456789 ") == key]


def extract(roles: Roles, keep_bad_rows: bool = False) -> ColumnTable:
    """Convert the columns that have a role."""
    grid, top, found = roles.grid, roles.top, roles.found
    remarks, first = _remarks(roles)
    rows, skipped = data_rows(grid, top, first, found, keep_bad_rows)
    if not rows:
        raise InputError(f"{grid.name}: there are no rows of data under the header")
    check_size(grid.name, cells=len(rows) * len(roles.header))
    shapes, short = misshapen(grid, top, rows, found)
    table = _frame(roles, rows)
    table.warnings.extend(
        [*grid.warnings, *roles.warnings, *grid.skipping(list(range(top)), "above the header"), *skipped]
    )
    table.faults.update({row: f"{table.place(row)}: {cause}" for row, cause in shapes.items()})
    if shapes and not keep_bad_rows:
        raise InputError(table.faults[min(shapes)])

    _check_not_merged(roles, table)
    written = {index: _written(roles, index, rows, remarks[index]) for index in remarks}
    marks = shown_marks(numeral for column in written.values() for numeral in column.numerals)
    hints = Hints(next(iter(marks)) if len(marks) == 1 else None, grid.separator)
    for index, (column, heading) in sorted(found.items()):
        if column.kind == "text":
            table.text[column.key], bad = to_text(_cells(grid, rows, index), column)
        elif column.kind == "yes-no":
            table.text[column.key] = tuple(map(as_text, _cells(grid, rows, index)))
            bad = _keep(table, column, to_answers(_cells(grid, rows, index), column))
        else:
            bad = _keep(table, column, to_numbers(written[index], column, hints))
            table.warnings.extend(_on_halving(table, column, heading, written[index].twice))
        for row, cause in bad.items():
            table.faults.setdefault(row, f"{table.place(row, column.key)}: {cause}")
    for values in table.numbers.values():
        values[list(shapes)] = np.nan
    if table.faults and not keep_bad_rows:
        count = f" ({len(table.faults)} {grid.noun}s have faults)" if len(table.faults) > 1 else ""
        raise InputError(table.faults[min(table.faults)] + count)
    table.warnings.extend([*short, *_unseen(roles, [at for row, at in enumerate(rows) if row not in shapes])])
    if grid.separator == "" and marks[","]:
        table.warnings.append(
            remark("decimal-commas", f"{grid.name}: read as one column with decimal commas, not as two columns")
        )
    return replace(table, faults=dict(sorted(table.faults.items())))


def _check_not_merged(roles: Roles, table: ColumnTable) -> None:
    for index, (column, _) in roles.found.items():
        for row, position in enumerate(table.positions if column.adds_up and roles.grid.covered else ()):
            if (position, index) in roles.grid.covered:
                cause = "a count that is merged over several rows could be each one's or their total; give each its own"
                raise InputError(f"{table.place(row, column.key)}: {cause}")


def _cells(grid: Grid, rows: list[int], index: int) -> list[Cell]:
    return [cell_at(grid.rows[at], index) for at in rows]


def _frame(roles: Roles, rows: list[int]) -> ColumnTable:
    """The table before any of its values."""
    grid, header = roles.grid, roles.header
    used = sorted({*roles.found, *roles.units.values(), *roles.marks})
    rest = [index for index in range(len(header)) if index not in used]
    others: dict[str, list[Cell]] = {}
    for index in (index for index in rest if index not in roles.ignored):
        if not all(map(is_missing, cells := _cells(grid, rows, index))):
            label = label_of(header, index)
            others[f"column {index + 1}" if label in others else label] = cells
    return ColumnTable(
        grid.name,
        tuple(grid.positions[at] for at in rows),
        grid.noun,
        headers={column.key: as_text(cell_at(header, index)) for index, (column, _) in roles.found.items()},
        used=tuple(label_of(header, index) for index in used),
        ignored=tuple(as_text(header[index]) for index in rest if header[index] != ""),
        ignore=roles.ignore,
        others=others,
        invalid=tuple(grid.positions[at] in roles.invalid for at in rows),
    )


def _remarks(roles: Roles) -> tuple[dict[int, tuple[str, ...]], int]:
    """What the header and the rows around it say of each column of numbers; and the first row that may be data."""
    rows, top, found = roles.grid.rows, roles.top, roles.found
    below = units_in(rows[top + 1], found) if top + 1 < len(rows) else {}
    above = units_in(rows[top - 1], found) if top > 0 and not any(map(is_bare_number, rows[top - 1])) else {}
    titles = (" ".join(map(str, row)).strip() for row in rows[: max(top, 0)])
    said = [line[1] for title in titles if (line := re.fullmatch(r"(?i)[#\s]*(?:\w+ )?units?\W+(.{1,40})", title))]
    remarks = {}
    for index, (column, heading) in found.items():
        if column.is_numeric:
            around = (*above.get(index, ()), *(said if column.kind != "count" else ()))
            remarks[index] = (*heading.remarks, *below.get(index, ()), *filter(column.is_unit, around))
    dashes = top + 2 < len(rows) and len(rows[top + 1]) > 1 and set(rows[top + 1]) <= {"", "-", "[-]", "(-)"}
    return remarks, top + 1 + bool(below or dashes)


def _written(roles: Roles, index: int, rows: list[int], remarks: tuple[str, ...]) -> Written:
    """A column of numbers as it is written, with its unit."""
    grid, (column, heading) = roles.grid, roles.found[index]
    beside = _cells(grid, rows, roles.units[index]) if index in roles.units else None
    try:
        unit, twice = read_remarks(replace(heading, remarks=remarks), replace(column, unit=None) if beside else column)
        written = read_forms(_cells(grid, rows, index), column, unit, beside)
        if unit is None and any(written.numerals) and not any(n and n.unit for n in written.numerals):
            _check_needs_no_unit(roles, column, heading)
    except InputError as error:
        label = f", {quote(roles.header[index])}" if cell_at(roles.header, index) != "" else ""
        raise InputError(f"{grid.name}{label}: {error}") from None
    return replace(written, twice=twice)


def _keep(table: ColumnTable, column: Column, converted: Numbers) -> dict[int, str]:
    """Put a converted column into the table, and return its faults."""
    table.numbers[column.key] = converted.values
    if column.words:
        table.text[column.key] = converted.words
    if converted.ranges:
        table.ranges[column.key] = converted.ranges
    if converted.unit:
        table.units[column.key] = converted.unit
    if converted.warning:
        table.warnings.append(remark("decimal-mark", f"{_column_place(table, column)}: {converted.warning}"))
    return converted.faults


def _column_place(table: ColumnTable, column: Column) -> str:
    return table.name + (f", {quote(table.headers[column.key])}" if table.headers[column.key] else "")


def _on_halving(table: ColumnTable, column: Column, heading: Heading, twice: bool) -> list[str]:
    if twice:
        return [remark("length-halved", f"{_column_place(table, column)}: read as a total length, and halved")]
    if column.halved and re.search(r"(?i)total|full|2c", heading.name):
        return [
            unsafe(
                "length-not-halved",
                f"{_column_place(table, column)}: read as it stands; to have it halved, call it '{column.halved[0]}'",
            )
        ]
    return []


def _unseen(roles: Roles, rows: list[int]) -> list[str]:
    """Report cells beyond the header's end, and the gaps in a table of one column."""
    grid, width, warnings = roles.grid, len(roles.header), []
    beyond = (i for at in rows[:20] for i, cell in enumerate(grid.rows[at][width:], width) if is_number(cell))
    if unnamed := set(beyond) - roles.found.keys():
        warnings.append(
            unsafe(
                "numbers-without-header",
                f"{grid.name}: ignored numbers that have no header, first in cell {min(unnamed) + 1} of a row",
            )
        )
    if len(roles.found) == 1 and not roles.invalid:
        gaps = [at for at in rows if at and grid.positions[at] > grid.positions[at - 1] + 1]
        if gaps:
            count = f"{len(gaps)} gap{'s' if len(gaps) > 1 else ''}"
            warnings.append(
                remark(
                    "rows-skipped",
                    f"{grid.name}: skipped {count} in the column, the first before {grid.place(gaps[0])}",
                )
            )
    return warnings


def _check_needs_no_unit(roles: Roles, column: Column, heading: Heading) -> None:
    """Refuse a column of bare numbers that needs a unit, or whose unit only the title gives."""
    unknown_count = column.header is None and column.implied_by(heading) == ""
    if example := "hours" if unknown_count else _EXAMPLE_UNITS.get(column.kind):
        advice = f"put it in the header, like '{heading.name or column.key} [{example}]'"
        option = f', or write {key} = "{example}" if that is the unit' if (key := column.unit_key) else ""
        raise InputError(f"the column has no unit; {advice}{option}")
    for at in range(roles.top if column.kind == "count" else 0):
        if said := _MANY_CYCLES.search(" ".join(map(str, roles.grid.rows[at]))):
            advice = f"write '{heading.name} [kcycles]' or '{heading.name} [cycles]'"
            raise InputError(f"the column has no unit, but {roles.grid.place(at)} says {quote(said[0])}; {advice}")
