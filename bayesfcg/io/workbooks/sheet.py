"""What the formats share: a sheet, its merged cells, and the limits on what a workbook may unfold to."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import IO, NamedTuple
from xml.etree.ElementTree import Element, iterparse

from bayesfcg.errors import InputError, unsafe
from bayesfcg.io.grid import Cell, Grid, cell_at, check_size, collect

Rows = Iterable[tuple[int, list[Cell]]]  # each with its number, from 1
_MOST_HELD = 500_000  # XML elements in memory at once; a workbook with every style that Excel allows has fewer


class Merged(NamedTuple):
    """A merged range: the numbers of its rows, from 1, and the indices of its columns, from 0."""

    rows: range
    columns: range


class Content(NamedTuple):
    """A sheet's rows and merged ranges, and whether it has formulas and each of them has the value 0."""

    rows: Rows
    merged: list[Merged]
    only_zeros: bool = False


class Sheet(NamedTuple):
    """A sheet, whose content is fetched only if it is chosen."""

    title: str
    visible: bool
    read: Callable[[], Content]


@dataclass
class Extent:
    """How much of the workbook ``name`` has been unfolded so far, over all its sheets."""

    name: str
    cells: int = 0
    characters: int = 0

    def add(self, cells: int, characters: int = 0) -> None:
        """Count so much more, and refuse the workbook if that is too much."""
        self.cells += cells
        self.characters += characters
        check_size(self.name, cells=self.cells, size=self.characters)

    def counted(self, rows: Rows) -> Rows:
        """The rows without the blanks at their ends. One long text may stand in any number of cells."""
        for number, row in rows:
            self.add(len(row), sum(len(cell) for cell in row if isinstance(cell, str)))
            yield number, row[: _filled_width(row)]


def _filled_width(row: list[Cell]) -> int:
    return next((index + 1 for index in reversed(range(len(row))) if row[index] != ""), 0)


def elements(file: IO[bytes], tags: Collection[str], name: str) -> Iterator[tuple[str, Element]]:
    """Each whole element of some XML that has one of the ``tags``, which is forgotten once it has been seen."""
    held, before = 0, []
    for event, element in iterparse(file, ("start", "end")):
        tag = element.tag.rpartition("}")[2]
        if event == "start":
            held += 1
            if held > _MOST_HELD:
                raise InputError(f"{name}: the table is too large; a row or a part has over {_MOST_HELD:,} elements")
            if tag in tags:
                before.append(held - 1)
        elif tag in tags:
            yield tag, element
            element.clear()
            held = before.pop()


def grid_of(sheet: Sheet, extent: Extent) -> Grid:
    """The rows of a sheet. LibreOffice saves again, as if calculated, the 0 that XlsxWriter gives each formula."""
    rows, ranges, only_zeros = sheet.read()
    grid = collect(f"{extent.name}, sheet {sheet.title!r}", extent.counted(rows), sheet.title)
    if ranges:
        grid = replace(grid, covered=_fill_merged(grid, ranges, extent))
    said = "every formula in it has the value 0, as if none was calculated; recalculate them all, or type the zeros"
    return replace(grid, warnings=(unsafe("formulas-all-zero", f"{grid.name}: {said}"),)) if only_zeros else grid


def _fill_merged(grid: Grid, ranges: list[Merged], extent: Extent) -> frozenset[tuple[int, int]]:
    """Put each merged cell into every row and column that it covers, and return `Grid.covered`.

    A row or a column that holds nothing of its own stays empty, since it only makes its neighbour taller or wider.
    A title or a note that is merged across the table stays in one cell.
    """
    used = sorted({index for row in grid.rows for index, cell in enumerate(row) if cell != ""})
    own = [len(row) - row.count("") for row in grid.rows]
    covered = set[tuple[int, int]]()
    for merged in ranges:
        first, stop = (bisect_left(grid.positions, end) for end in (merged.rows.start, merged.rows.stop))
        if first == stop or grid.positions[first] != merged.rows.start:
            continue
        if (cell := cell_at(grid.rows[first], merged.columns.start)) == "":
            continue
        columns = used[bisect_left(used, merged.columns.start) : bisect_left(used, merged.columns.stop)]
        if own[first] == 1 and columns[0] == used[0]:
            columns = columns[:1]
        for at in range(first, stop):
            extent.add(len(columns))
            grid.rows[at] = _with_cell(grid.rows[at], columns, cell)
        covered.update((position, columns[0]) for position in grid.positions[first + 1 : stop])
    return frozenset(covered)


def _with_cell(row: list[Cell], columns: list[int], cell: Cell) -> list[Cell]:
    longer = row + [""] * (columns[-1] + 1 - len(row))
    for index in columns:
        longer[index] = cell
    return longer
