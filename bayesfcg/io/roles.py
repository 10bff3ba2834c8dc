"""Giving each column of a header its meaning."""

import json
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from bayesfcg.errors import InputError, suggest, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, Heading, match, split_brackets, squash, tidy, words_of
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, listing, quote
from bayesfcg.io.header import matches, nearest
from bayesfcg.io.numerals import is_missing, is_number
from bayesfcg.io.options import Headers

Found = dict[int, tuple[Column, Heading]]  # by the column's index in the table

_FIRST_ROWS = 20
UNIT = Column("unit", "text", required=False, blank=True)
"""A column of units. It is known by its cells, and needs naming only under an unusual heading."""


@dataclass(frozen=True)
class Roles:
    """What the columns under the header in row `top` are. `top` is -1 for a table with no header.

    Attributes
    ----------
    units
        For each column of `found` whose units stand in a column of their own, that column.
    ignore
        The headers that the user has set aside.
    marks, invalid
        The columns that say which rows are valid, and the positions of the rows that are not.
    """

    grid: Grid
    top: int
    found: Found
    units: Mapping[int, int]
    ignore: Collection[str] = ()
    warnings: tuple[str, ...] = ()
    marks: frozenset[int] = frozenset()
    invalid: frozenset[int] = frozenset()

    @property
    def header(self) -> list[Cell]:
        return self.grid.rows[self.top] if self.top >= 0 else [""]

    @cached_property
    def ignored(self) -> frozenset[int]:
        """The columns that `ignore` names."""
        return set_aside(self.header, self.ignore)

    def places(self, *keys: str) -> list[int]:
        """The columns that were found under some keys. One that may have `Column.several` has any number."""
        return [index for index, (column, _) in self.found.items() if column.key.rstrip("0123456789 ") in keys]

    def with_blanks(self, *keys: str) -> Self:
        """The same, with a blank cell allowed in the columns of some keys, or else in every column."""
        found = dict(self.found)
        for index in self.places(*keys) if keys else self.found:
            column, heading = found[index]
            found[index] = replace(column, blank=True), heading
        return replace(self, found=found)


def named(columns: Sequence[Column], headers: Headers | None) -> list[Column]:
    """The columns with the headers that a user has named outright. Their fallback units are checked too."""
    wanted = {column.key: [column] for column in columns}
    for key, given in (headers or {}).items():
        if key not in (*wanted, UNIT.key):
            raise InputError(f"columns: unknown column '{key}'; {suggest(str(key), [*wanted, UNIT.key])}")
        column = wanted.get(key, [UNIT])[0]
        names = list(given) if isinstance(given, list | tuple) else [given]
        if len(names) != 1 and not (column.several and names):
            raise InputError(f"columns: '{key}' takes one header, not {len(names)}")
        wanted[key] = [replace(column, header=str(name)) for name in names]
    for column in columns:
        if column.unit is not None:
            try:
                column.factor(column.unit)
            except InputError as error:
                raise InputError(f"the unit given for '{column.key}': {error}") from None
    return [column for group in wanted.values() for column in group]


def line_to_use(columns: Sequence[Column], key: str, *headers: Cell) -> str:
    """The line of a study that names these headers for a column, and keeps what was named before."""
    return naming(columns, {key: headers})


def naming(columns: Sequence[Column], headers: Mapping[str, Sequence[Cell]]) -> str:
    """`line_to_use` for several columns, by their keys."""
    given: dict[str, list[str]] = {}
    for column in columns:
        if column.header is not None and column.key not in headers:
            given.setdefault(column.key, []).append(column.header)
    given |= {key: list(map(as_text, own)) for key, own in headers.items()}
    entries = (f"{name} = {toml(names if len(names) > 1 else names[0])}" for name, names in given.items())
    return f"columns = {{ {', '.join(entries)} }}"


def line_to_ignore(ignore: Collection[str], *headers: Cell) -> str:
    """The line of a study that sets these headers aside, and keeps those that it did before."""
    return f"ignore = {toml([*dict.fromkeys([*_listed(ignore), *map(as_text, headers)])])}"


def _listed(ignore: Collection[str]) -> Collection[str]:
    return [ignore] if isinstance(ignore, str) else ignore


def toml(value: str | Sequence[str]) -> str:
    """Text, or a list of texts, as a study writes it."""
    return json.dumps(value, ensure_ascii=False)


def label_of(header: list[Cell], index: int) -> str:
    """What a column is called in messages and in ``ignore``."""
    return as_text(cell_at(header, index)) or f"column {index + 1}"


def set_aside(header: list[Cell], ignore: Collection[str]) -> frozenset[int]:
    """The columns that ``ignore`` names."""
    names = {tidy(name).casefold() for name in _listed(ignore)}
    return frozenset(index for index in range(len(header)) if tidy(label_of(header, index)).casefold() in names)


def assign(grid: Grid, top: int, columns: Sequence[Column], ignore: Collection[str] = ()) -> Roles:
    """Give each wanted column its place in the header. Two places are an error, unless it may have `several`."""
    ignored = set_aside(grid.rows[top], ignore)
    of_units = [index for index in _unit_columns(grid, top, columns) if index not in ignored]
    row = ["" if index in ignored or index in of_units else cell for index, cell in enumerate(grid.rows[top])]
    found: Found = {}
    warnings = []
    for column in sorted((c for c in columns if c.key != UNIT.key), key=lambda column: column.header is None):
        options = matches(row, column)
        taken = [index for index in options if index in found]
        if taken and (column.header is not None or (column.is_needed and len(taken) == len(options))):
            other = found[taken[0]][0].key
            raise grid.error(top, f"the column {quote(row[taken[0]])} cannot be both '{other}' and '{column.key}'")
        options = {index: heading for index, heading in options.items() if index not in found}
        if column.is_needed and not options:
            raise grid.error(top, f"no column is left for '{column.key}' among {listing(row)}")
        if len(options) > 1 and not column.several:
            own = [index for index, heading in options.items() if squash(heading.name) == column.names[0]]
            rivals = listing(row[index] for index in options)
            if len(own) != 1 or column.header is not None:
                advice = f"keep one, or choose with {line_to_use(columns, column.key, row[min(options)])}"
                raise grid.error(top, f"more than one column could be '{column.key}': {rivals}; {advice}")
            if column.kind == "count":
                line = line_to_ignore(ignore, *(row[index] for index in options if index != own[0]))
                said = f"of the columns {rivals}, only {quote(row[own[0]])} was read; if that is right, write {line}"
                warnings.append(unsafe("column-not-read", f"{grid.name}: {said}"))
            options = {own[0]: options[own[0]]}
        for index, heading in options.items():
            found[index] = (replace(column, key=f"{column.key} {index}") if column.several else column, heading)
    return Roles(grid, top, found, _served(grid, top, of_units, found), ignore, tuple(warnings))


def no_header(grid: Grid, *forms: Sequence[Column]) -> InputError:
    """Return the error for a table in which no row names every needed column, of whichever form it is nearest to."""
    start = grid.start
    columns = max(forms, key=lambda form: _nearness(start[:_FIRST_ROWS], form))
    counts = [sum(bool(matches(row, column)) for column in columns) for row in start]
    numeric = next((at for at, row in enumerate(start) if 2 * sum(map(is_number, row)) >= len(row)), 1)
    top = counts.index(max(counts)) if any(counts) else max(numeric - 1, 0)
    row = grid.rows[top]
    missing = [column for column in columns if not matches(row, column)]
    column = next((column for column in missing if column.is_needed), missing[0] if missing else columns[0])
    if numeric == 0 and not any(counts):
        keys = ", ".join(column.key for column in columns if column.is_needed)
        return grid.error(0, f"the table has no header; put a row above the numbers that names its columns ({keys})")
    near = nearest([cell for cell in row if not any(match(cell, other) for other in columns)], column)
    advice = f"is it {quote(near)}? " if near else ""
    if column.header is not None:
        return grid.error(top, f"there is no column {quote(column.header)}; {advice}The header has {listing(row)}")
    advice += f"Call it '{column.key}', or name it outright, as in {line_to_use(columns, column.key, near or '...')}"
    return grid.error(top, f"no column for '{column.key}' among {listing(row)}{'; ' if near else '. '}{advice}")


def _nearness(rows: list[list[Cell]], columns: Sequence[Column]) -> tuple[bool, bool]:
    """Whether the rows name any needed column of a form, and whether they hold a unit of its first column."""
    named = any(
        matches(row, column) for row in rows for column in columns if column.is_needed and column.kind != "count"
    )
    remarks = (remark for row in rows for cell in row[:100] for remark in split_brackets(cell)[1])
    return named, any(map(columns[0].is_unit, remarks))


def _some_cells(grid: Grid, top: int, index: int) -> set[str]:
    cells = (cell_at(row, index) for row in grid.rows[top + 1 :])
    return {as_text(cell) for cell in cells if not is_missing(cell)} - {as_text(grid.rows[top][index])}


def _unit_columns(grid: Grid, top: int, columns: Sequence[Column]) -> list[int]:
    """The columns of units. "Unit" may also head the names of parts, so its cells decide."""
    row = grid.rows[top]
    found = [index for column in columns if column.key == UNIT.key for index in matches(row, column)]
    for index, cell in enumerate(row):
        if index not in found and set(words_of(cell)) & set(vocabulary.UNIT_WORDS):
            cells = _some_cells(grid, top, index)
            if len(cells) < 20 and (not cells or any(c.is_unit(text) for text in cells for c in columns)):
                found.append(index)
    return found


def _served(grid: Grid, top: int, of_units: list[int], found: Found) -> dict[int, int]:
    """A column of units serves every column of their kind. Among several, each serves those that it follows."""
    served: dict[int, int] = {}
    for place in sorted(of_units):
        cells = _some_cells(grid, top, place)
        for index, (column, _) in found.items():
            if any(map(column.is_unit, cells)) and (index not in served or served[index] < index < place):
                served[index] = place
    return served
