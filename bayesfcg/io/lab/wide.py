"""Wide tables of tests: one column of sizes or of cycles, and a column of the other for each specimen."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from bayesfcg.errors import InputError, remark, unsafe
from bayesfcg.io.body import STATISTIC
from bayesfcg.io.columns import Column, Heading, any_heading, match, split_brackets, squash
from bayesfcg.io.grid import Cell, Grid, as_text, cell_at, listing, quote
from bayesfcg.io.lab.faces import measure_in
from bayesfcg.io.lab.readings import Reading, make_specimen, units_of
from bayesfcg.io.numerals import is_number
from bayesfcg.io.roles import Found, Roles, line_to_ignore, set_aside
from bayesfcg.io.unused import Rules, answer_for_others, looks_like
from bayesfcg.io.validity import asks_validity, without_invalid
from bayesfcg.io.values import ColumnTable, extract
from bayesfcg.records import Specimen

_ASIDE = re.compile(r"(?i)#?|no\.?|nr\.?|index|row|point|reading|unnamed: 0|totals?|sum|notes?|comments?|remarks?|date")
_LABEL = re.compile(r"^(?!a_?\d$).*\d|^[A-Z]$|\s.$")  # a1 and a2 may be the two tips of one crack
_QUANTITY = re.compile(
    r"(?i)(?:time|hours|load|force|stress|ratio|temp|temperature|freq|frequency|rate|da/dn|(?:d|δ|delta ?)[kna]|k ?max)"
    r"(?:[ _]\D*)?"
)


def read_wide(grid: Grid, top: int, at: int, shared: Column, own: Column, ignore: Collection[str]) -> Reading:
    """Read a table whose column `at` is `shared` by all specimens, while each other holds one specimen's `own`."""
    header = grid.rows[top]
    heading = match(header[at], shared)
    assert heading is not None
    ignored = set_aside(header, ignore)
    found, aside = _specimen_columns(grid, top, {at, *ignored}, shared, own, ignore)
    names = {column.key: heading.name for column, heading in found.values()}
    table = extract(without_invalid(Roles(grid, top, {at: (shared, heading), **found}, {}, ignore)))
    rules = Rules([shared], harmless=[split_brackets(cell)[0] for cell in aside if _is_aside(cell)], of_tests=True)
    warnings = [*table.warnings, *answer_for_others(table, rules)]
    aside = [cell for cell in aside if as_text(cell) not in table.used]
    rows = {key: np.flatnonzero(~np.isnan(table.numbers[key])) for key in names}
    specimens = [_specimen(table, names[key], own_rows, key, shared) for key, own_rows in rows.items() if own_rows.size]
    if not specimens:
        raise grid.error(top, f"no column for '{own.key}', and no specimen's numbers beside {quote(header[at])}")
    steps = np.diff(values := table.numbers[shared.key])
    if len(set(values)) < len(values) and (steps < 0).any() and (steps > 0).any():
        cause = f"{quote(header[at])} starts over, as in a long table, but there is no column for '{own.key}'"
        raise grid.error(top, f"{cause} among {listing(header)}; call it '{own.key}', or name it outright")
    if aside := aside + [names[key] for key in names if not rows[key].size]:
        warnings.append(remark("columns-not-specimens", f"{grid.name}: not read as specimens: {listing(aside)}"))
    if gaps := sum(int(np.ptp(own_rows)) + 1 - own_rows.size for own_rows in rows.values() if own_rows.size):
        said = f"skipped {gaps} blank cell{'s' if gaps > 1 else ''} between a specimen's readings"
        warnings.append(remark("rows-skipped", f"{grid.name}: {said}"))
    warnings += _on_names(grid, top, [specimen.name for specimen in specimens], own.key)
    return Reading(specimens, tuple(warnings), units=units_of(table))


def _specimen(table: ColumnTable, name: str, rows: np.ndarray, key: str, shared: Column) -> Specimen:
    cycles, size = (key, shared.key) if shared.kind == "length" else (shared.key, key)
    counts, sizes = table.numbers[cycles][rows], table.numbers[size][rows]
    order = np.lexsort((counts, sizes))
    falls = np.flatnonzero(np.diff(counts[order]) < 0)
    if shared.kind == "length" and falls.size:
        raise InputError(
            f"{table.place(rows[order[falls[0] + 1]], key)}: fewer cycles than at a smaller size. A wide table holds "
            "each specimen's cycles since its start, and blanks after its end; a long one needs a column 'cycles'"
        )
    return make_specimen(table, name, rows, cycles, size)


def _on_names(grid: Grid, top: int, names: list[str], key: str) -> list[str]:
    """Columns whose names are no labels, such as "Optical" and "Gauge", may be measures of one specimen."""
    said = f"{grid.name}: no column is called '{key}', so each of these was read as a specimen: {listing(names)}"
    if all(_LABEL.search(measure_in(name)[0]) for name in names):
        return [remark("columns-as-specimens", said)] if len(names) == 1 else []
    if len(names) == 1:
        raise grid.error(top, f"no column for '{key}'; is it {quote(names[0])}? Call it '{key}', or name it outright")
    advice = "If they are measures of one crack, keep one; if they are specimens, put a number in each name"
    return [unsafe("columns-as-specimens", f"{said}. {advice}")]


def _specimen_columns(
    grid: Grid, top: int, taken: set[int], shared: Column, own: Column, ignore: Collection[str]
) -> tuple[Found, list[Cell]]:
    """Return the columns that are specimens, and the headers of those set aside."""
    header, body = grid.rows[top], grid.rows[top + 1 :]
    width = len(header) if grid.separator else max(map(len, grid.rows[top:]))
    others = {index: cell_at(header, index) for index in range(width) if index not in taken}
    # "2a" in every header is the total length; in one of them it is a name, as in 1A, 2A, 3A.
    total = all(re.search(r"(?i)(?<![^\W_])2a(?![^\W_])", str(cell)) for cell in others.values() if cell != "")
    each = replace(own, blank=True, halved=own.halved if total else ())
    found: Found = {}
    aside: list[Cell] = []
    for index, cell in others.items():
        heading = any_heading(cell, each)
        filled = [row[index] for row in body if index < len(row) and row[index] != ""]
        counts_rows = len(filled) > 2 and [as_text(c) for c in filled] in (
            [str(n) for n in range(start, start + len(filled))] for start in (0, 1)
        )
        if cell == "" and any(map(is_number, filled)) and not counts_rows:
            raise grid.error(top, f"cell {index + 1} is blank, so the numbers that go with it have no specimen's name")
        if (
            _is_aside(heading.name)
            or asks_validity(cell)
            or not any(map(is_number, filled))
            or (counts_rows and (own.kind == "count" or index < min(taken)))
        ):
            if cell != "":
                aside.append(cell)
        elif _is_a_quantity(heading.name) or _repeats_axis(heading.name, shared):
            cause = f"no single column for '{own.key}', and {quote(cell)} does not look like a specimen of a wide table"
            advice = "use the columns specimen, cycles and size, or name them outright"
            raise grid.error(top, f"{cause}; {advice}. To ignore it, write {line_to_ignore(ignore, cell)}")
        else:
            found[index] = (replace(each, key=f"{own.key} {index}"), _named(heading, each))
    twice = [name for name, count in Counter(heading.name for _, heading in found.values()).items() if count > 1]
    if twice:
        raise grid.error(top, f"more than one column is called {quote(twice[0])}; give each specimen its own name")
    return found, aside


def _is_aside(name: Cell) -> bool:
    name = split_brackets(name)[0]
    return bool(_ASIDE.fullmatch(name) or STATISTIC.fullmatch(name))


def _is_a_quantity(name: str) -> bool:
    """A load or a dimension is no specimen, though "Load 2" may be."""
    is_input = looks_like(name) in ("load", "dimension") and not name[-1].isdigit()
    return bool(_QUANTITY.fullmatch(name)) or is_input


def _repeats_axis(name: str, shared: Column) -> bool:
    """Say whether a header is like "cycles 2" beside "cycles", as where each specimen has a pair of columns."""
    stem = squash(name).rstrip("0123456789")
    return len(stem) > 1 and stem in shared.names and name != "2A"


def _named(heading: Heading, column: Column) -> Heading:
    """In "Cycles (S1)" the bracket holds the specimen's name, and in "S1 (front)" a part of it."""
    labels = [remark for remark in heading.remarks if not column.is_unit(remark) and squash(remark) not in column.names]
    if faces := [label for label in labels if measure_in(label)[1]]:
        return Heading(f"{heading.name} {faces[0]}", tuple(r for r in heading.remarks if r != faces[0]))
    if squash(heading.name) in column.names and len(labels) == 1 and re.fullmatch(r"[^\W\dx]+[ -]?\d+", labels[0]):
        return Heading(f"{heading.name} ({labels[0]})", tuple(r for r in heading.remarks if r != labels[0]))
    return heading
