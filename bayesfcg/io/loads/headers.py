"""Giving a plain header to load files that lack one: a logger's columns, a spectrum under a title, a matrix."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from bayesfcg.errors import remark, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.body import is_comment, is_total
from bayesfcg.io.columns import split_brackets, words_of
from bayesfcg.io.dates import moment
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, check_size
from bayesfcg.io.header import is_bare_number
from bayesfcg.io.numerals import is_number, rough_value
from bayesfcg.io.unused import kind_of_unit

_LEVELS = {word: level for level, words in vocabulary.LEVELS.items() for word in words.split(", ")}
_LEVELS |= {f"{symbol}{end}": end for symbol in "spf" for end in ("max", "min")} | {"ratio": "ratio", "from": "from"}
_AXES = re.compile(r"(?i)([^\\/]+)\\([^\\/]+)|(from) ?[/ -] ?(to)|(to) ?/ ?(from)")
_UNSURE = re.compile(r"(?i)(?:cycle|count).*m(?:ax|in)|%|per ?cent")
_TO_BE_SURE = "to be sure, put a header above them"
_FEW_REVERSALS = 3  # a table of ranges and their counts has fewer than any history


def time_and_load(grid: Grid) -> Grid | None:
    """Two bare columns, of which the first goes on and the second goes up and down."""
    first = _first_row_of(grid, 2)
    rows = [row for row in grid.start[first:] if not is_comment(row)]
    if len(rows) < 2 + _FEW_REVERSALS or any(len(row) == 2 and not is_comment(row) for row in grid.rows[:first]):
        return None
    times, loads = ([rough_value(cell_at(row, index)) for row in rows] for index in (0, 1))
    dated = all(moment(as_text(row[0]), True) or moment(as_text(row[0]), False) for row in rows)
    steps = [after > before for before, after in pairwise(loads) if after != before]
    reverses = sum(one != other for one, other in pairwise(steps)) >= _FEW_REVERSALS or len(rows) > 100
    if not (reverses and (dated or all(before < after for before, after in pairwise(times)))):
        return None
    how = f"{grid.name}: it has no header, and was read as two columns, of time and of load"
    like_counts = (
        not dated and all(load >= 0 and load % 1 == 0 for load in loads) and max(loads) > 10 * np.median(loads)
    )
    note = unsafe("header-assumed", f"{how}; {_TO_BE_SURE}") if like_counts else remark("header-assumed", how)
    return _headed(grid, first, ["time", "load"], list(range(first, len(grid.rows))), note)


def titled_spectrum(grid: Grid) -> Grid | None:
    """A title above rows of maximum, minimum and count. In AFGROW's, that is a number and the count of the rows."""
    first = _first_row_of(grid, 3)
    titles = [row for row in grid.rows[:first] if not is_comment(row)]
    said = [_LEVELS[word] for row in grid.rows[:first] for cell in row for word in words_of(cell) if word in _LEVELS]
    is_header = bool(titles) and len(titles[-1]) - titles[-1].count("") == 3 and (grid.separator != " " or bool(said))
    if not titles or first == len(grid.start) or is_header or not set(said) <= {"max", "min"}:
        return None
    rows = [at for at in range(first, len(grid.rows)) if not _heads_rows(grid, at)]
    title = " ".join(as_text(cell) for row in grid.rows[:first] for cell in row)
    ends = ["min", "max"] if said[:2] == ["min", "max"] else ["max", "min"]
    unit = "".join(
        f" [{word}]" for word in dict.fromkeys(words_of(title)) if len(word) > 1 and kind_of_unit(word) == "load"
    )
    how = f"{grid.name}: its columns were read as {', '.join(ends)}, cycles"
    is_sure = (len(set(said)) == 2 and not _UNSURE.search(title)) or _heads_rows(grid, first - 1)
    warning = remark("header-assumed", how) if is_sure else unsafe("header-assumed", f"{how}; {_TO_BE_SURE}")
    return _headed(grid, first, [*(end + unit for end in ends), "cycles"], rows, warning)


def without_processing(grid: Grid) -> Grid | None:
    """Campbell Scientific's TOA5 has a fourth line of heading, which says how each channel was sampled."""
    if len(grid.rows) < 5 or grid.rows[0][0] != "TOA5":
        return None
    return replace(grid, rows=[*grid.rows[:3], *grid.rows[4:]], positions=[*grid.positions[:3], *grid.positions[4:]])


def unfolded_matrix(grid: Grid) -> Grid | None:
    """A row for each count of a rainflow matrix, whose corner names its rows and then its columns: ``From \\ To``."""
    corners = ((at, _AXES.fullmatch(split_brackets(row[0])[0])) for at, row in enumerate(grid.start[:-1]))
    top, axes = next(((at, axes) for at, axes in corners if axes and any(map(is_number, grid.rows[at][2:]))), (0, None))
    if axes is None:
        return None
    row = grid.rows[top]
    remarks = split_brackets(row[0])[1]
    unit = "".join(f" [{remark}]" for remark in dict.fromkeys(remarks))
    down, across = (part.strip() for part in axes.groups() if part)
    rows, positions = [*grid.rows[:top], [down + unit, across + unit, "cycles"]], grid.positions[: top + 1]
    for at in (at for at in range(top + 1, len(grid.rows)) if not is_total(grid.rows[at][0])):
        label, *counts = grid.rows[at]
        if any(counts[len(row) - 1 :]) or (grid.separator == " " and len(counts) != len(row) - 1):
            raise grid.error(at, f"it has {len(counts) + 1} cells and the header has {len(row)}")
        for other, count in zip(row[1:], counts, strict=False):
            if count not in ("", "-", "0", 0) and not is_total(other):
                rows.append([label, other, count])
                positions.append(grid.positions[at])
        check_size(grid.name, rows=len(rows))
    said = f"{grid.name}: read as a matrix of whole cycles, with '{down}' down its side and '{across}' across its top"
    return replace(grid, rows=rows, positions=positions, warnings=(*grid.warnings, remark("matrix-read", said)))


def is_unnamed_matrix(grid: Grid) -> bool:
    """Say whether numbers head both the rows and the columns."""
    return any(len(row) > 3 and not is_bare_number(row[0]) and all(map(is_number, row[1:])) for row in grid.start[:5])


def _first_row_of(grid: Grid, width: int) -> int:
    """The first row that has so many cells, which are bare numbers but perhaps for a date in front."""

    def is_data(row: list[Cell]) -> bool:
        starts = is_bare_number(row[0]) or (width == 2 and as_text(row[0])[:1].isdigit())
        return len(row) == width and starts and all(map(is_bare_number, row[1:]))

    return next((at for at, row in enumerate(grid.start) if is_data(row)), len(grid.start))


def _heads_rows(grid: Grid, at: int) -> bool:
    """Say whether a row is two whole numbers, of which the second counts the rows up to the next such or the end."""
    row = grid.rows[at]
    if len(row) != 2 or not all(as_text(cell).isdecimal() for cell in row):
        return False
    after = at + 1 + int(as_text(row[1]))
    return after == len(grid.rows) or (after < len(grid.rows) and len(grid.rows[after]) == 2)


def _headed(grid: Grid, first: int, header: list[Cell], rows: list[int], warning: str) -> Grid:
    return replace(
        grid,
        rows=[header, *(grid.rows[at] for at in rows)],
        positions=[grid.positions[first] - 1, *(grid.positions[at] for at in rows)],
        warnings=(*grid.warnings, *grid.skipping(list(range(first)), "above the numbers"), warning),
    )
