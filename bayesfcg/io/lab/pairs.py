"""Tests side by side: each specimen has its own columns of cycles and sizes."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from bayesfcg.errors import InputError
from bayesfcg.io.columns import Column, match, split_brackets, tidy
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, listing
from bayesfcg.io.header import is_bare_number, is_split
from bayesfcg.io.lab.columns import Wanted, measure_of
from bayesfcg.io.lab.long import read_long
from bayesfcg.io.lab.readings import Reading
from bayesfcg.io.numerals import is_missing
from bayesfcg.records import Record

_HEADER_ROWS = 50
_LABEL = r"(?:(?:specimen|sample|test|panel) ?)?[^\W_]+(?:-[^\W_]+)?"
_LABELLED = (
    re.compile(rf"(?i)(?P<label>{_LABEL})[ _:.,-]+(?P<name>.+)"),
    re.compile(rf"(?i)(?P<name>.+?)[ _:.,-]+(?P<label>{_LABEL})"),
    re.compile(r"(?P<name>\D+)(?P<label>\d+)"),
)


@dataclass(frozen=True)
class Pairs:
    """The header in row `top` without the specimens' labels; each specimen's first column; and its label, if any."""

    top: int
    header: list[Cell]
    starts: list[int]
    labels: list[str]


def find_pairs(grid: Grid, wanted: Wanted) -> Pairs | None:
    """The first row in which a heading of cycles and one of sizes alternate, twice or more."""
    columns = wanted["cycles"], wanted["size"]
    for top, row in enumerate(grid.start[:_HEADER_ROWS]):
        if len(row) < 4 or not is_split(grid, top) or any(map(is_bare_number, row)):
            continue
        found = {index: role for index, cell in enumerate(row) if (role := _role(cell, columns))}
        header = [found[index][1] if index in found else cell for index, cell in enumerate(row)]
        found = {index: role for index, role in found.items() if not _is_next_face(row, index)}
        keys = [key for key, _, _ in found.values()]
        if len(keys) < 4 or keys[0] == keys[1] or keys != keys[:2] * (len(keys) // 2):
            continue
        labels = [label for _, _, label in found.values()]
        if any(one and other and one != other for one, other in zip(labels[::2], labels[1::2], strict=True)):
            continue
        starts = list(found)[::2]
        lead = int(all(match(cell_at(row, start - 1), wanted["specimen"]) for start in starts) and starts[0] > 0)
        labels = [one or other for one, other in zip(labels[::2], labels[1::2], strict=True)]
        return Pairs(top, header, [start - lead for start in starts], labels)
    return None


def _is_face(cell: Cell) -> bool:
    return isinstance(cell, str) and measure_of(cell)[:2] in (("", "face"), ("", "average"))


def _is_next_face(row: list[Cell], index: int) -> bool:
    return index > 0 and _is_face(row[index]) and _is_face(row[index - 1])


def _role(cell: Cell, columns: tuple[Column, ...]) -> tuple[str, Cell, str] | None:
    """The key of a heading such as "S1 length [mm]", the heading without its label, and the label."""
    text, remarks = split_brackets(cell)
    if isinstance(cell, str) and measure_of(cell)[:2] == ("", "face"):
        return "size", cell, ""
    for column in columns:
        labels = [remark for remark in remarks if not column.is_unit(remark) and match(remark, column) is None]
        if match(cell, column) and len(labels) < 2:
            kept = "".join(f" [{remark}]" for remark in remarks if remark not in labels)
            return column.key, text + kept, "".join(labels)
    for column in columns:
        for found in filter(None, (pattern.fullmatch(text) for pattern in _LABELLED)):
            if match(name := found["name"] + "".join(f" [{remark}]" for remark in remarks), column):
                return column.key, name, found["label"]
    return None


def read_pairs(grid: Grid, pairs: Pairs, wanted: Wanted) -> Reading:
    """Read each specimen's columns as a long table."""
    width = len(pairs.header)
    for at, row in enumerate(grid.rows[pairs.top :], pairs.top):
        if grid.separator and (any(row[width:]) or (grid.separator == " " and len(row) != width)):
            raise grid.error(at, f"it has {len(row)} cells and the header has {width}")
    spans = list(pairwise([*pairs.starts, width]))
    above = [_only_text(grid.rows[pairs.top - 1][start:stop]) if pairs.top else "" for start, stop in spans]
    titles = pairs.top - all(above)
    names = above if all(above) else pairs.labels if all(pairs.labels) else [str(n + 1) for n in range(len(spans))]
    specimens, warnings = list[Record](), list[str]()
    for name, (start, stop) in zip(names, spans, strict=True):
        part = _part(grid, pairs, titles, start, stop)
        reading = read_long(part, titles, wanted.in_grid(part))
        specimens += [one if reading.named else replace(one, name=name + one.name[1:]) for one in reading.specimens]
        warnings += reading.warnings
    if len({specimen.name for specimen in specimens}) < len(specimens):
        raise InputError(f"{grid.name}: give each specimen its own name; they are {listing(s.name for s in specimens)}")
    return Reading(specimens, tuple(warnings), units=reading.units)


def _only_text(cells: list[Cell]) -> str:
    """The one name over a specimen's columns."""
    filled = {tidy(cell) for cell in cells if cell != "" and not as_text(cell).startswith("Unnamed: ")}
    return filled.pop() if len(filled) == 1 else ""


def _part(grid: Grid, pairs: Pairs, titles: int, start: int, stop: int) -> Grid:
    """The rows of the title, and then one specimen's columns with those that stand before the first specimen's."""
    own, common = range(start, stop), range(pairs.starts[0])
    rows, positions = grid.rows[:titles], grid.positions[:titles]
    for at in range(pairs.top, len(grid.rows)):
        row = pairs.header if at == pairs.top else grid.rows[at]
        if not all(is_missing(cell_at(row, index)) for index in own):
            rows.append([cell_at(row, index) for index in (*own, *common)])
            positions.append(grid.positions[at])
    return replace(grid, rows=rows, positions=positions)
