"""Finding a table's header."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches

from bayesfcg.errors import InputError, remark
from bayesfcg.io.columns import Column, Heading, match, split_brackets, squash, tidy
from bayesfcg.io.delimited import Text
from bayesfcg.io.grid import Cell, Grid, listing
from bayesfcg.io.numerals import is_number, parse
from bayesfcg.io.sources import Opened


def grids_with(opened: Opened, fits: Callable[[Grid], bool]) -> list[Grid]:
    """The grids that show the header sought: a text under the first separator that does, or some of the sheets."""
    if isinstance(opened, Text):
        opened = [opened.grid(next((sample.separator for sample in opened.samples() if fits(sample)), None))]
    if not opened[0].rows:
        raise InputError(f"{opened[0].name}: the table is empty")
    if len(opened) == 1:
        return opened
    fitting = [grid for grid in opened if fits(grid)]
    if not fitting:
        raise choose_a_sheet(opened, "no sheet has the expected header")
    if rest := [grid.title for grid in opened if not any(grid is other for other in fitting)]:
        read = f"read the sheet{'s' if len(fitting) > 1 else ''} {listing(grid.title for grid in fitting)}"
        note = remark("sheets-chosen", f"{book_of(opened[0])}: {read}, and not {listing(rest)}")
        fitting[0] = replace(fitting[0], warnings=(note, *fitting[0].warnings))
    return fitting


def one_grid(opened: Opened, fits: Callable[[Grid], bool]) -> Grid:
    """The only grid that shows the header sought."""
    grids = grids_with(opened, fits)
    if len(grids) > 1:
        raise choose_a_sheet(grids, "several sheets hold such a table")
    return grids[0]


def book_of(sheet: Grid) -> str:
    """The name of the file that a grid is from."""
    return sheet.name.removesuffix(f", sheet {sheet.title!r}")


def choose_a_sheet(sheets: list[Grid], cause: str) -> InputError:
    """The error for a workbook of which no one sheet can be taken."""
    titles = listing(sheet.title for sheet in sheets)
    return InputError(f"{book_of(sheets[0])}: {cause}; choose one of {titles} with the option 'sheet'")


def matches(row: list[Cell], column: Column) -> dict[int, Heading]:
    """Return the cells of a row that name a column. A header named outright and in full wins."""
    found = {index: heading for index, cell in enumerate(row) if cell != "" and (heading := match(cell, column))}
    exact = {index: heading for index, heading in found.items() if tidy(row[index]) == tidy(column.header or "")}
    return exact or found


def is_split(grid: Grid, row: int) -> bool:
    """Say whether the separator being tried divides this row at all."""
    return len(grid.rows[row]) > 1 or not grid.separator


def is_bare_number(cell: Cell) -> bool:
    """Say whether a cell is a number and nothing else, which "2a" is not."""
    numeral = parse(cell)
    return numeral is not None and not numeral.unit


def find_header(grid: Grid, columns: Sequence[Column]) -> int | None:
    """Return the first row that names every needed column and has numbers under it, rather than beside it."""
    needed = [column for column in columns if column.is_needed]

    def names_all(at: int) -> bool:
        row = grid.rows[at]
        if len(row) < len(needed) or not is_split(grid, at):
            return False
        return all(matches(row, c) for c in needed) if needed else any(matches(row, c) for c in columns)

    first = None
    for at, row in enumerate(grid.start):
        if names_all(at):
            first = at if first is None else first
            below = grid.rows[at + 1 : at + 3]
            if (
                any(is_number(c) for r in below for c in r)
                and not any(map(is_bare_number, row))
                and not names_all(at + 1)
            ):
                return at
    return first


def nearest(cells: Sequence[Cell], column: Column) -> Cell | None:
    """The header that looks like a misspelling of one of a column's. Another word is none."""
    by_name = {squash(split_brackets(cell)[0]): cell for cell in cells[:200]}
    for name in [squash(column.header)] if column.header else column.names:
        alike = [other for other in by_name if other[:1] == name[:1] and abs(len(other) - len(name)) < 2]
        if len(name) > 3 and (near := get_close_matches(name, alike, 1, 0.8)):
            return by_name[near[0]]
    return None
