"""Telling the data under a header from the rest: a row of units, comments, totals and notes."""

import math
import re

from bayesfcg.errors import unsafe
from bayesfcg.io.columns import split_brackets, tidy
from bayesfcg.io.grid import Cell, Grid, cell_at, error_in
from bayesfcg.io.header import is_bare_number
from bayesfcg.io.numerals import is_missing, is_number, parse
from bayesfcg.io.roles import Found

_TOTAL = re.compile(r"(?i)(?:(?:.{0,60} )?(?:sub-?)?totals?|totals? .{0,60}|sum|summe|gesamt|σ):?")
STATISTIC = re.compile(
    r"(?i)(?:mean|average|avg|median|min|max|minimum|maximum|count|sd|cov|st\.? ?d\.? ?(?:d?ev)?|standard deviation)"
    r"[.:]?"
)
_RULE = re.compile(r"[-=_:+]{3,}|```\w*")


def units_in(row: list[Cell], found: Found) -> dict[int, tuple[str, ...]]:
    """Return the remarks that a row of units makes on each numeric column, or nothing if it is no such row."""
    cells = {index: cell_at(row, index) for index, (column, _) in found.items() if column.is_numeric}
    remarks, plain = {}, False
    for index, cell in cells.items():
        if is_bare_number(cell) or error_in(cell):
            return {}
        text, inside = split_brackets(cell)
        if not is_missing(cell):
            remarks[index] = inside if inside and not text else (tidy(cell),)
            if is_number(cell) and not (found[index][0].kind == "count" and re.match(r"10\^|1000s", text)):
                return {}
            plain = plain or any(map(found[index][0].is_unit, remarks[index]))
    return remarks if plain else {}


def data_rows(grid: Grid, top: int, first: int, found: Found, keep_bad_rows: bool) -> tuple[list[int], tuple[str, ...]]:
    """Return the rows from `first` on that are data, and the report on the others."""
    header = grid.rows[top] if top >= 0 else None
    labels = [index for index, (column, _) in found.items() if column.kind == "text"]
    rows, comments, totals = [], [], []
    repeats: list[int] = []
    for at in range(first, len(grid.rows)):
        row = grid.rows[at]
        lead = row[0]
        if len(row) == 1 and isinstance(lead, str) and lead[0] != "#" and lead[-1].isdigit() and row != header:
            rows.append(at)  # the million rows of a load history need no closer look
        elif row == header or (repeats[-1:] == [at - 1] and first > top + 1 and row == grid.rows[top + 1]):
            if not labels:
                raise grid.error(at, "the header comes again; keep one table in the file, with one header")
            repeats.append(at)
        elif isinstance(lead, str) and lead[:1] in "#-=_:+`" and is_comment(row):
            comments.append(at)
        elif any(_is_label(grid, at, index, _TOTAL) for index in found):
            totals.append(at)
        else:
            rows.append(at)

    notes = []
    while rows:
        at = rows[-1]
        filled = [index for index, cell in enumerate(grid.rows[at]) if cell != ""]
        lead = grid.rows[at][filled[0]]
        if error_in(lead):
            break
        if _is_label(grid, at, filled[0], _TOTAL) or _is_label(grid, at, filled[0], STATISTIC):
            totals.append(rows.pop())
        elif len(filled) == 1 < len(found) and not keep_bad_rows and not re.match(r"[\W\d]*\d", str(lead)):
            notes.append(rows.pop())
        else:
            break
    if _ends_in_sums(grid, rows, found):
        totals.append(rows.pop())
    return rows, (
        *grid.skipping(comments, "of comment"),
        *grid.skipping(repeats, "repeating the header"),
        *grid.skipping(sorted(totals), "of totals or statistics"),
        *grid.skipping(sorted(notes), "of text below the table"),
    )


def is_total(cell: Cell) -> bool:
    """Say whether a cell is the label of a total."""
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell))


def is_comment(row: list[Cell]) -> bool:
    """Say whether a row is a comment or a ruled line. The label "#1" and the error "#REF!" are neither."""
    lead = str(row[0])
    if re.match(r"#(?:[\s#]|$)", lead):
        return bool(lead.strip("#")) or len(lead) < 3  # "####" is a number too wide for its column
    if lead.startswith("#"):
        return not error_in(lead) and not re.fullmatch(r"#[A-Z/0]+|#[\d.]+", lead) and not any(map(is_number, row))
    return all(cell == "" or _RULE.fullmatch(str(cell)) for cell in row)


def _is_label(grid: Grid, at: int, index: int, pattern: re.Pattern[str]) -> bool:
    """A word that the next or the last row repeats is a specimen's name, whatever it says."""
    cell = cell_at(grid.rows[at], index)
    if not isinstance(cell, str) or cell[-1:].isdigit() or not pattern.fullmatch(cell):
        return False
    return sum(cell_at(row, index) == cell for row in grid.rows[max(at - 1, 0) : at + 2]) == 1


def _ends_in_sums(grid: Grid, rows: list[int], found: Found) -> bool:
    """Say whether the last row has no label, and the sums of the rows above in two columns or more."""
    if len(rows) < 4:
        return False
    last = grid.rows[rows[-1]]
    filled = [index for index in found if cell_at(last, index) != ""]
    if len(filled) < 2 or any(found[index][0].kind == "text" for index in filled):
        return False
    for index in filled:
        numerals = [parse(cell_at(grid.rows[at], index)) for at in rows]
        readings = ([numeral.under(mark) or 0.0 if numeral else 0.0 for numeral in numerals] for mark in ".,")
        if not any(v[-1] > max(v[:-1]) and math.isclose(sum(v[:-1]), v[-1], rel_tol=1e-3) for v in readings):
            return False
    return True


def misshapen(grid: Grid, top: int, rows: list[int], found: Found) -> tuple[dict[int, str], tuple[str, ...]]:
    """Return the cause for each row (by its index in `rows`) whose cells may be under the wrong headers."""
    if grid.separator is None:
        return {}, ()
    width = len(grid.rows[top]) if top >= 0 else 1
    numeric = [index for index, (column, _) in found.items() if column.is_numeric]
    may_be_blank = [index for index, (column, _) in found.items() if column.blank]
    faults, short = {}, []
    for number, at in enumerate(rows):
        row = grid.rows[at]
        if len(row) == width:
            continue
        count = f"it has {len(row)} cell{'s' if len(row) > 1 else ''} and the header has {width}"
        if grid.separator == " ":
            if len(row) != width - 1 or may_be_blank != [width - 1]:
                faults[number] = f"{count}; spaces cannot mark a blank or be part of a cell, so use tabs or commas"
        elif len(row) < width:
            if any(index not in found and grid.rows[top][index] != "" for index in range(len(row), width)):
                short.append(at)
        elif grid.separator == ",":
            cut = any(str(row[i]).lstrip("+-").isdigit() and str(row[i + 1]).isdigit() for i in numeric)
            if cut or any(row[width:]):
                faults[number] = f"{count}; a number or a name with a comma in it needs quotation marks"
        elif any(row[width:]):
            faults[number] = count
    said = f"{grid.name}: {len(short)} of the lines have fewer cells than the header; check that none is left out"
    return faults, ((unsafe("short-rows", f"{said} (the first is {grid.place(short[0])})"),) if short else ())
