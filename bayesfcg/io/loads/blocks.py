"""Tables of blocks and of counted cycles: a count in each row, with the loads that it is of."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesfcg.errors import InputError, announce, unsupported
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, counted_in
from bayesfcg.io.grid import Grid, listing, quote
from bayesfcg.io.levels import RATIO, Floats, Quantity, kind_of, ranges_and_ratios
from bayesfcg.io.loads.files import ASIDES, Form, LoadFile, find_form, forms_of
from bayesfcg.io.loads.headers import is_unnamed_matrix, titled_spectrum, unfolded_matrix
from bayesfcg.io.roles import no_header
from bayesfcg.io.unused import Rules, answer_for_others
from bayesfcg.io.usage import Usage
from bayesfcg.io.validity import without_invalid
from bayesfcg.io.values import ColumnTable, extract

_ASIDES = (*ASIDES, "frequency", "level", "cumulative cycles", "bin", "class")
_HALVES = Column("half_cycles", "count", vocabulary.HALF_CYCLES, required=False, blank=True, adds_up=True)


class BlockRows(NamedTuple):
    """A row for each block. ``ratios`` is None if the file gives none."""

    quantity: Quantity
    ranges: Floats
    ratios: Floats | None
    cycles: Floats


def read_blocks(file: LoadFile, usage: Usage) -> BlockRows:
    """A count in each row, with a range, or any two of the range, amplitude, maximum, minimum, mean and ratio.

    A rainflow table may instead have the loads that each cycle goes from and to, and may be a matrix.
    """
    forms = forms_of(file, [form for quantity in file.quantities() for form in _forms(file, quantity, usage)])
    found = find_form(file, forms, lambda grid: unfolded_matrix(grid) or titled_spectrum(grid))
    if isinstance(found, Grid):
        raise _no_form(found, forms)
    roles, (quantity, columns) = found
    if roles.places(_HALVES.key):  # a row may have only one of the two counts
        roles = roles.with_blanks("cycles")
    table, kind = extract(without_invalid(roles)), kind_of(quantity)
    warnings = [*table.warnings, *answer_for_others(table, Rules(columns, {"load": f"{kind}_max"}, _ASIDES))]
    if "from" in table.numbers:
        _from_ends(table, kind)
    cycles = _cycles_of_each(table)
    closed = _without_compression(table, kind) & (cycles > 0)
    ranges, ratios = ranges_and_ratios(table, kind)
    if np.isnan(ranges).any():
        raise InputError(f"{table.name}: a maximum alone gives no range; add the minimum, the mean or the ratio")
    announce([*warnings, *_on_closed(table, closed)], stacklevel=3)
    used = cycles > 0
    given = None if np.isnan(ratios).all() else np.where(ranges > 0, ratios, 0.0)[used]
    return BlockRows(quantity, ranges[used], given, cycles[used])


def _forms(file: LoadFile, quantity: Quantity, usage: Usage) -> list[Form]:
    spellings = (*vocabulary.BLOCK_CYCLES, *usage.cycles_per, *(f"{name}s" for name in usage.cycles_per))
    counts = replace(counted_in(usage), spellings=spellings, adds_up=True)
    kind, levels = kind_of(quantity), file.levels(quantity)
    loads = [
        [*(replace(column, required=column.key == f"{kind}_{first}") for column in levels), RATIO]
        for first in ("range", "amplitude", "max")
    ]
    ends = [replace(levels[0], key=end, spellings=_spellings(end, quantity), required=True) for end in ("from", "to")]
    tallies = [[counts, _HALVES], [replace(_HALVES, required=True, blank=False)]]
    return [Form(quantity, [*own, *tally]) for tally in tallies for own in (*loads, ends)]


def _spellings(end: str, quantity: Quantity) -> tuple[str, ...]:
    return tuple(name for word in (quantity, "load", "level") for name in (f"{end} {word}", f"{word} {end}"))


def _no_form(grid: Grid, forms: list[Form]) -> InputError:
    if is_unnamed_matrix(grid):
        return InputError(
            f"{grid.name}: this looks like a matrix, but its corner does not say what the rows and the columns are; "
            "write there 'From \\ To', 'Range \\ Mean' or 'Mean \\ Range', with the rows first"
        )
    return no_header(grid, *(form.columns for form in forms))


def _from_ends(table: ColumnTable, kind: str) -> None:
    """Put the maximum and the minimum into the table. The limits of classes of ranges are headed alike."""
    start, end = table.numbers["from"], table.numbers["to"]
    order = np.argsort(start)
    if len(table) > 1 and (start < end).all() and (end[order][:-1] <= start[order][1:]).all():
        raise InputError(
            f"{table.name}: {listing(table.headers[key] for key in ('from', 'to'))} look like the limits of classes of "
            "ranges, and not the ends of cycles; if they are, give each class its middle under 'Range'"
        )
    table.numbers[f"{kind}_max"], table.numbers[f"{kind}_min"] = np.maximum(start, end), np.minimum(start, end)
    table.headers[f"{kind}_max"], table.headers[f"{kind}_min"] = table.headers["from"], table.headers["to"]


def _without_compression(table: ColumnTable, kind: str) -> np.ndarray:
    """Take the loads out of the rows that never reach tension, as some in a rainflow table do not. Return those."""
    level = {name: table.numbers.get(f"{kind}_{name}") for name in vocabulary.LEVELS}
    half = level["amplitude"] if level["range"] is None else level["range"] / 2
    if level["max"] is not None and level["min"] is not None:
        closed = (level["min"] < level["max"]) & (level["max"] <= 0)
    elif level["mean"] is not None and half is not None:
        closed = (half > 0) & (level["mean"] + half <= 0)
    else:
        return np.zeros(len(table), bool)
    for values in (values for values in level.values() if values is not None and not closed.all()):
        values[closed] = 0.0
    table.numbers.get("ratio", np.zeros(len(table)))[closed] = 0.0
    return closed


def _on_closed(table: ColumnTable, closed: np.ndarray) -> list[str]:
    said = f"the cycles of {closed.sum():,} rows, of which this is the first, never reach tension and grow no crack"
    advice = "Under a tensile residual stress they would, so give the history there."
    rows = np.flatnonzero(closed)[:1]
    return [unsupported("compressive-cycles", f"{table.place(row)}: {said}. {advice}") for row in rows]


def _cycles_of_each(table: ColumnTable) -> Floats:
    """Each block's own cycles, also from a running total at its end, and with two half cycles as one.

    Half cycles are not added to a total that has them, or where they only say the cycles again.
    """
    halves = np.nan_to_num(table.numbers.get(_HALVES.key, np.zeros(len(table)))) / 2
    if "cycles" not in table.numbers:
        return halves
    cycles, header = np.nan_to_num(table.numbers["cycles"]), table.headers["cycles"]
    if len(cycles) > 2 and np.all(np.diff(cycles) == 1) and not halves.any():
        _check_is_no_history(table)
    if re.search("(?i)cum|elapsed|running", header):
        cycles = np.diff(cycles, prepend=0)
        for row in np.flatnonzero(cycles <= 0):
            cause = "a running total must rise from row to row, and count to the end of its block"
            raise InputError(f"{table.place(row, 'cycles')}: {cause}; or give each block's own cycles under 'Cycles'")
    is_total = "total" in header.casefold() or (cycles % 1).any()
    has_halves = is_total and (cycles >= halves).all() and not ((cycles - halves) % 1).any()
    return cycles if has_halves or np.array_equal(cycles, halves) else cycles + halves


def _check_is_no_history(table: ColumnTable) -> None:
    """Refuse a count that goes up by one in each row, unless its heading is plainly that of a count."""
    header = table.headers["cycles"]
    has_ends = sum(key.endswith(("_min", "_max")) for key in table.numbers) == 2 and "from" not in table.numbers
    is_bare_count = re.fullmatch("(?i)counts?", header) and not has_ends  # beside both ends, it may be a counter
    if is_bare_count or re.search("(?i)occurrences|repeats|per block|whole|full", header):
        return
    advice = 'if each row is one cycle, write kind = "history"; ' if has_ends else ""
    cause = f"{quote(header)} goes up by one in each row, so it may number the cycles"
    raise InputError(f"{table.name}: {cause}; {advice}if it does count them, call it 'Occurrences'")
