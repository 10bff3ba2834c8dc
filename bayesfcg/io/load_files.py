"""Load files: a history of one column or of minima and maxima, and a table of blocks."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, announce
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, counted_in, match, squash
from bayesfcg.io.grid import Cell, Grid, listing, quote
from bayesfcg.io.header import find_header, no_header, one_grid
from bayesfcg.io.levels import RATIO, level_columns, ranges_and_ratios
from bayesfcg.io.numerals import parse
from bayesfcg.io.options import Headers, Options
from bayesfcg.io.roles import Roles, assign, named
from bayesfcg.io.sources import Source, open_source
from bayesfcg.io.table import roles_in, shows
from bayesfcg.io.unused import Concern, Rules, answer_for_others, counts_rows
from bayesfcg.io.usage import Usage
from bayesfcg.io.values import ColumnTable, extract

Quantity = Literal["stress", "force"]
Floats = NDArray[np.float64]
_ASIDES = ("t", "block", "block no", "step", "point", "sample", "level no", "flight", "segment", "event")
_BLOCK_ASIDES = (*_ASIDES, "frequency", "level", "cumulative cycles")
_COUNTS = Column("cycles", "count", vocabulary.BLOCK_CYCLES)
_USE_BLOCKS = 'If each row is a block of cycles, write kind = "blocks"'


@dataclass(frozen=True)
class LoadFile:
    """A file of loads, with the keys of a study that say how to read it. Without a ``quantity``, its units decide."""

    source: Source
    quantity: Quantity | None = None
    column: str | None = None
    unit: str | None = None
    options: Options = field(default_factory=Options)

    def quantities(self) -> list[Quantity]:
        """Those that the file may hold, the likelier first."""
        both: list[Quantity] = [self.quantity] if self.quantity else ["stress", "force"]
        return [one for one in both if self.unit and Column(one, one).is_unit(self.unit)] or both


class BlockRows(NamedTuple):
    """A row for each block. ``ratios`` is None if the file gives none."""

    quantity: Quantity
    ranges: Floats
    ratios: Floats | None
    cycles: Floats


def read_history(file: LoadFile) -> tuple[Quantity, Floats]:
    """The loads in their order: those of one column, or each row's minimum and then its maximum."""
    forms = [form for quantity in file.quantities() for form in _history_forms(file, quantity)]
    roles, columns = _first_that_fits(file, forms)
    table = extract(roles)
    _check_is_a_history(roles, table, columns[0].kind)
    rules = Rules(columns, {"load": columns[0].key}, _ASIDES, _counts_cycles)
    if any(column.header is not None for column in columns):  # the user has chosen among the channels
        rules = replace(rules, keys={}, chosen=("load",))
    announce([*table.warnings, *answer_for_others(_without_counters(table), rules)], stacklevel=3)
    quantity: Quantity = "force" if columns[0].kind == "force" else "stress"
    if quantity in table.numbers:
        return quantity, table.numbers[quantity]
    low, high = table.numbers[f"{quantity}_min"], table.numbers[f"{quantity}_max"]
    for row in np.flatnonzero(low > high):
        raise InputError(f"{table.place(row)}: the minimum is above the maximum")
    return quantity, np.column_stack([low, high]).ravel()


def read_blocks(file: LoadFile, usage: Usage) -> BlockRows:
    """A count in each row, with any two of the range, amplitude, maximum, minimum, mean and ratio, or with a range."""
    spellings = (*vocabulary.BLOCK_CYCLES, *usage.cycles_per, *(f"{name}s" for name in usage.cycles_per))
    counts = replace(counted_in(usage), spellings=spellings)
    forms = []
    for quantity in file.quantities():
        levels = [replace(column, unit=file.unit) for column in level_columns(quantity)]
        for first in ("range", "amplitude", "max"):
            wanted = [replace(column, required=column.key == f"{quantity}_{first}") for column in levels]
            forms.append(_named([*wanted, RATIO, counts], file.options.columns))
    roles, columns = _first_that_fits(file, forms)
    table = extract(roles)
    kind: Quantity = "force" if columns[0].kind == "force" else "stress"
    warnings = answer_for_others(table, Rules(columns, {"load": f"{kind}_max"}, _BLOCK_ASIDES))
    announce([*table.warnings, *warnings], stacklevel=3)
    ranges, ratios = ranges_and_ratios(table, kind)
    if _counts_on(table.numbers["cycles"]):
        cause = f"{quote(table.headers['cycles'])} goes up by one in each row, so it numbers the cycles"
        raise InputError(f'{table.name}: {cause}; if each row is one cycle, write kind = "history"')
    if np.isnan(ranges).any():
        raise InputError(f"{table.name}: a maximum alone gives no range; add the minimum, the mean or the ratio")
    cycles = _cycles_of_each(table)
    used = cycles > 0
    return BlockRows(kind, ranges[used], None if np.isnan(ratios).all() else ratios[used], cycles[used])


def _cycles_of_each(table: ColumnTable) -> Floats:
    """Each block's own cycles, also from a running total at its end."""
    cycles, header = table.numbers["cycles"], table.headers["cycles"]
    if not re.search("(?i)cum|elapsed|running", header):
        return cycles
    own = np.diff(cycles, prepend=0)
    for row in np.flatnonzero(own <= 0):
        cause = "a running total must rise from row to row, and count to the end of its block"
        raise InputError(f"{table.place(row, 'cycles')}: {cause}; or give each block's own cycles under 'Cycles'")
    return own


def _counts_on(counts: Floats) -> bool:
    return len(counts) > 2 and bool(np.all(np.diff(counts) == 1))


def read_ranges(file: LoadFile) -> Floats:
    """A column of stress ranges, one for each cycle."""
    column = Column("stress_range", "stress", ("range", *vocabulary.STRESS_RANGE), header=file.column, unit=file.unit)
    roles, columns = _first_that_fits(file, [named([column], file.options.columns)])
    table = extract(roles)
    rules = Rules(columns, {"load": column.key}, _ASIDES, _counts_cycles, chosen=("load",) if file.column else ())
    announce([*table.warnings, *answer_for_others(_without_counters(table), rules)], stacklevel=3)
    return table.numbers[column.key]


def _history_forms(file: LoadFile, quantity: Quantity) -> list[list[Column]]:
    single = Column(quantity, quantity, ("load",), header=file.column, unit=file.unit, by_unit=True)
    ends = [column for column in level_columns(quantity) if column.key.endswith(("_min", "_max"))]
    pair = [replace(column, required=True, unit=file.unit) for column in ends]
    return [_named(form, file.options.columns) for form in ([[single]] if file.column else [pair, [single]])]


def _named(columns: list[Column], headers: Headers | None) -> list[Column]:
    """The columns with their headers, or none if the headers are those of another form."""
    keys = {column.key for column in columns} | {"unit"}
    every = {*keys, "stress", "force", *(c.key for kind in ("stress", "force") for c in level_columns(kind))}
    if not (headers or {}).keys() <= keys and (headers or {}).keys() <= every:
        return []
    return named(columns, headers)


def _first_that_fits(file: LoadFile, forms: Sequence[list[Column]]) -> tuple[Roles, list[Column]]:
    forms = [form for form in forms if form]
    if not forms:
        raise InputError(f"columns: {listing(file.options.columns or ())} do not go together in such a load file")
    opened = open_source(file.source, file.options.sheet, file.options.encoding)
    grid = one_grid(opened, lambda grid: any(shows(grid, form) for form in forms))
    for form in forms:
        top = find_header(grid, form)
        if top is not None and _suits(assign(grid, top, form, file.options.ignore), form, forms):
            return roles_in(grid, form, file.options.ignore), form
    for form in filter(partial(shows, grid), forms):
        return roles_in(grid, form, file.options.ignore), form
    raise _no_form(grid, forms)


def _suits(roles: Roles, form: list[Column], forms: Sequence[list[Column]]) -> bool:
    """Say whether no unit in the first rows shows the loads to be of the other quantity."""
    others = [other[0] for other in forms if other[0].kind != form[0].kind]
    cells = [cell for row in roles.grid.rows[roles.top + 1 : roles.top + 3] for cell in row]
    units = [numeral.unit if (numeral := parse(cell)) else str(cell).strip("[]()") for cell in cells]
    return not others or any(map(form[0].is_unit, units)) or not any(map(others[0].is_unit, units))


def _no_form(grid: Grid, forms: Sequence[list[Column]]) -> InputError:
    plainest = min(forms, key=len)
    ranges = [replace(column, required=True) for column in level_columns("stress") if column.key == "stress_range"]
    if len(plainest) == 1 and find_header(grid, [*ranges, _COUNTS]) is not None:
        return InputError(f'{grid.name}: it has ranges with their cycles, which is no history; write kind = "blocks"')
    return no_header(grid, plainest)


def _check_is_a_history(roles: Roles, table: ColumnTable, quantity: str) -> None:
    """Refuse one column of ranges, amplitudes or peaks. Counted as a history, it would give far too long a life."""
    if quantity not in table.numbers:
        return
    header, levels = table.headers[quantity], level_columns("force" if quantity == "force" else "stress")
    levels = [replace(column, by_unit=False) for column in levels]
    own = [column.key.partition("_")[2] for column in levels if match(header, column)]
    beside = [other for other in table.others if any(match(other, column) for column in levels)]
    if own and own[0] in ("range", "amplitude"):
        raise InputError(f"{table.name}: {quote(header)} holds each cycle's {own[0]}, not a history. {_USE_BLOCKS}")
    if own and beside:
        advice = "leave out 'column', so that each row's minimum and maximum are both read"
        raise roles.grid.error(roles.top, f"{quote(header)} without {listing(beside)} is half a history; {advice}")


def _without_counters(table: ColumnTable) -> ColumnTable:
    """A column that goes up by at most one from row to row only numbers the cycles. Nor does their speed matter."""

    def is_counter(header: str, cells: list[Cell]) -> bool:
        if "cycle" not in squash(header) and squash(header) != "n":
            return False
        values = [numeral.point or numeral.comma or 0.0 if (numeral := parse(cell)) else np.nan for cell in cells]
        steps = [after - before for before, after in pairwise(values)]
        return all(0 <= step <= 1 for step in steps) and (any(steps) or values[0] <= 1)

    def is_in_hertz(header: str, cells: list[Cell]) -> bool:
        return squash(header).startswith("freq") and not counts_rows(header, cells)

    others = {name: cells for name, cells in table.others.items() if not is_in_hertz(name, cells)}
    return replace(table, others={name: cells for name, cells in others.items() if not is_counter(name, cells)})


def _counts_cycles(header: str, cells: list[Cell]) -> Concern | None:
    is_count = match(header, _COUNTS) or "cycle" in squash(header) or counts_rows(header, cells)
    return Concern("looks like a number of cycles for each row", advice=_USE_BLOCKS) if is_count else None
