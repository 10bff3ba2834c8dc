"""The one reader of tables: CSV, TSV, text in columns, workbooks and DataFrames."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from bayesfcg.errors import announce
from bayesfcg.io.body import is_comment
from bayesfcg.io.cells import escape_cell
from bayesfcg.io.columns import CYCLES, SIZE, Column, Heading
from bayesfcg.io.grid import Grid
from bayesfcg.io.header import find_header, one_grid
from bayesfcg.io.numerals import parse
from bayesfcg.io.options import Options
from bayesfcg.io.roles import Roles, assign, named, no_header
from bayesfcg.io.sources import Source, open_source
from bayesfcg.io.unused import Rules, answer_for_others
from bayesfcg.io.validity import without_invalid
from bayesfcg.io.values import ColumnTable, extract

__all__ = ["CYCLES", "SIZE", "Column", "ColumnTable", "escape_cell", "read_table"]


def read_table(
    source: Source,
    columns: Sequence[Column],
    options: Options = Options(),  # noqa: B008 (it is frozen)
    *,
    rules: Rules | None = None,
    keep_bad_rows: bool = False,
) -> ColumnTable:
    """Read some columns of a table, however it was saved.

    Parameters
    ----------
    source
        The path of a text table or a workbook, or a DataFrame.
    columns
        The columns wanted. If only one is needed, a table of one column may have no header.
    rules
        What else decides about the columns that are not wanted.
    keep_bad_rows
        Record a bad row in `ColumnTable.faults` and go on. A fault of the whole table is still an error.

    Raises
    ------
    InputError
        If the table, or a cell of it, cannot be read in exactly one way.

    Warns
    -----
    ResultWarning
        For rows that were skipped, and for whatever was assumed.
    """
    columns = named(columns, options.columns)
    grid = one_grid(open_source(source, options.sheet, options.encoding), lambda grid: shows(grid, columns))
    table = extract(without_invalid(roles_in(grid, columns, options.ignore)), keep_bad_rows)
    warnings = [*table.warnings, *answer_for_others(table, replace(rules or Rules(()), columns=columns))]
    announce(warnings, stacklevel=3)
    return replace(table, warnings=warnings)


def shows(grid: Grid, columns: Sequence[Column]) -> bool:
    """Say whether a grid has these columns."""
    return find_header(grid, columns) is not None or _is_bare(grid, columns)


def roles_in(grid: Grid, columns: Sequence[Column], ignore: Collection[str]) -> Roles:
    """Find the header, and the columns in it."""
    if (top := find_header(grid, columns)) is not None:
        return assign(grid, top, columns, ignore)
    if not _is_bare(grid, columns):
        raise no_header(grid, columns)
    return Roles(grid, -1, {0: (next(column for column in columns if column.is_needed), Heading("", ()))}, {})


def _is_bare(grid: Grid, columns: Sequence[Column]) -> bool:
    """Say whether one column of numbers is wanted, and the table is just that, with no header."""
    needed = [column for column in columns if column.is_needed]
    if len(needed) != 1 or needed[0].header is not None or grid.separator:
        return False
    rows = [row for row in grid.start if not is_comment(row)]
    first = parse(rows[0][0]) if rows else None
    is_a_value = first is not None and (not first.unit or needed[0].is_unit(first.unit))
    return is_a_value and all(row[1:].count("") == len(row) - 1 for row in rows)
