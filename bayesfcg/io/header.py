"""Finding a table's header, and the wanted columns in it."""

from collections.abc import Sequence
from difflib import get_close_matches

from bayesfcg.errors import InputError
from bayesfcg.io.columns import Column, Heading, match, split_brackets, squash, tidy
from bayesfcg.io.grid import Cell, Grid, listing, quote
from bayesfcg.io.numerals import is_number, parse

Found = dict[int, tuple[Column, Heading]]  # by the column's index in the table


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


def assign(grid: Grid, top: int, columns: Sequence[Column]) -> tuple[Found, tuple[str, ...]]:
    """Give each wanted column its place in the header. Two places for one column are an error."""
    row = grid.rows[top]
    found: Found = {}
    doubts = []
    for column in sorted(columns, key=lambda column: column.header is None):
        options = matches(row, column)
        taken = [index for index in options if index in found]
        if taken and (column.header is not None or (column.is_needed and len(taken) == len(options))):
            other = found[taken[0]][0].key
            raise grid.error(top, f"the column {quote(row[taken[0]])} cannot be both '{other}' and '{column.key}'")
        options = {index: heading for index, heading in options.items() if index not in found}
        if len(options) > 1:
            own = [index for index, heading in options.items() if squash(heading.name) == column.names[0]]
            rivals = listing(row[index] for index in options)
            if len(own) != 1 or column.header is not None:
                raise grid.error(top, f"more than one column could be '{column.key}': {rivals}; keep or name one")
            if column.is_numeric:
                doubts.append(f"{grid.name}: of the columns {rivals}, only {quote(row[own[0]])} was read")
            options = {own[0]: options[own[0]]}
        found.update({index: (column, heading) for index, heading in options.items()})
    rest = [cell for index, cell in enumerate(row) if index not in found]
    for column in columns:
        if all(column is not taken for taken, _ in found.values()) and (near := _nearest(rest, column, 0.8)):
            doubts.append(f"{grid.name}: the column {quote(near)} was ignored; is it meant to be '{column.key}'?")
    return found, tuple(doubts)


def no_header(grid: Grid, columns: Sequence[Column]) -> InputError:
    """Return the error for a table in which no row names every needed column."""
    start = grid.start
    counts = [sum(bool(matches(row, column)) for column in columns) for row in start]
    numeric = next((at for at, row in enumerate(start) if 2 * sum(map(is_number, row)) >= len(row)), 1)
    top = counts.index(max(counts)) if any(counts) else max(numeric - 1, 0)
    row = grid.rows[top]
    missing = [column for column in columns if not matches(row, column)]
    column = next((column for column in missing if column.is_needed), missing[0] if missing else columns[0])
    if numeric == 0 and not any(counts):
        keys = ", ".join(column.key for column in columns if column.is_needed)
        return grid.error(0, f"the table has no header; put a row above the numbers that names its columns ({keys})")
    near = _nearest([cell for cell in row if not any(match(cell, other) for other in columns)], column, 0.6)
    advice = f"is it {quote(near)}? " if near else ""
    if column.header is not None:
        return grid.error(top, f"there is no column {quote(column.header)}; {advice}The header has {listing(row)}")
    advice += f"Call it '{column.key}', or name it outright"
    return grid.error(top, f"no column for '{column.key}' among {listing(row)}{'; ' if near else '. '}{advice}")


def _nearest(cells: list[Cell], column: Column, cutoff: float) -> Cell | None:
    by_name = {squash(split_brackets(cell)[0]): cell for cell in cells[:200]}
    for name in [squash(column.header)] if column.header else column.names:
        if len(name) > 3 and (near := get_close_matches(name, by_name, 1, cutoff)):
            return by_name[near[0]]
    return None
