"""Loads in their order: one column of a logger's record, a minimum and a maximum in each row, or a list of ranges."""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, match, split_brackets, squash, words_of
from bayesfcg.io.grid import Cell, Grid, as_text, listing, quote
from bayesfcg.io.header import find_header
from bayesfcg.io.levels import Floats, Quantity, kind_of, level_columns
from bayesfcg.io.loads import spikes, times
from bayesfcg.io.loads.files import ASIDES, Form, LoadFile, find_form, forms_of
from bayesfcg.io.loads.headers import time_and_load, without_processing
from bayesfcg.io.numerals import rough_value
from bayesfcg.io.roles import Roles, line_to_use, no_header
from bayesfcg.io.unused import Concern, Rules, answer_for_others, counts_rows, looks_like
from bayesfcg.io.validity import without_invalid
from bayesfcg.io.values import ColumnTable, extract

_COUNTS = Column("cycles", "count", (*vocabulary.BLOCK_CYCLES, *vocabulary.HALF_CYCLES))
_USE_BLOCKS = 'If each row is a block of cycles, write kind = "blocks"'


class LoadRecord(NamedTuple):
    """The loads in their order, and how long they last if the file has their times."""

    quantity: Quantity
    values: Floats
    duration: times.Duration | None


def read_history(file: LoadFile) -> LoadRecord:
    """The loads of one column, or each row's minimum and then its maximum, without gaps and spikes."""
    forms = forms_of(file, [form for quantity in file.quantities() for form in _forms(file, quantity)])
    roles, table, (quantity, columns) = _read(file, forms)
    columns = sorted((column for column in columns if column.key != "unit"), key=lambda one: one.key.endswith("_max"))
    _check_is_a_history(roles, table, quantity)
    loads, warnings = spikes.screened(table, columns, file.limits)
    for row in np.flatnonzero(loads[::2] > loads[1::2]) if len(columns) == 2 else ():
        raise InputError(f"{table.place(row)}: the minimum is above the maximum")
    below = dict(zip(map(as_text, roles.header), roles.grid.rows[roles.top + 1], strict=False))
    kept = np.asarray(np.isfinite(loads).reshape(len(table), -1).any(axis=1))
    duration, of_times = times.duration(table, kept, below)
    timed = times.time_headers(table) if duration else []
    others = _answer_for_others(table.having_used(timed), columns)
    announce([*table.warnings, *warnings, *of_times, *others, *_on_pressure(file, table, quantity)], stacklevel=3)
    return LoadRecord(quantity, loads[~np.isnan(loads)], duration)


def read_ranges(file: LoadFile) -> Floats:
    """A column of stress ranges, one for each cycle."""
    column = Column("stress_range", "stress", ("range", *vocabulary.STRESS_RANGE), header=file.column, unit=file.unit)
    _, table, (_, columns) = _read(file, forms_of(file, [Form("stress", [replace(column, unit_key="unit")])]))
    ranges, warnings = spikes.screened(table, columns[:1], file.limits)
    announce([*table.warnings, *warnings, *_answer_for_others(table, columns)], stacklevel=3)
    return ranges[~np.isnan(ranges)]


def _forms(file: LoadFile, quantity: Quantity) -> list[Form]:
    names = ("load", *(vocabulary.LOAD_SYMBOLS[quantity].split(", ") if quantity == "pressure" else ()))
    names += ("axial force", "axial load") if quantity == "force" else ()
    kind = kind_of(quantity)
    single = Column(kind, kind, names, header=file.column, unit=file.unit, unit_key="unit", by_unit=True)
    pair = [replace(one, required=True) for one in file.levels(quantity) if one.key.endswith(("_min", "_max"))]
    return [Form(quantity, columns) for columns in ([[single]] if file.column else [pair, [single]])]


def _read(file: LoadFile, forms: list[Form]) -> tuple[Roles, ColumnTable, Form]:
    found = find_form(file, forms, lambda grid: without_processing(grid) or time_and_load(grid))
    if isinstance(found, Grid):
        ranges = [replace(column, required=True) for column in level_columns("stress") if column.key == "stress_range"]
        if find_header(found, [*ranges, _COUNTS]) is not None:
            raise InputError(
                f'{found.name}: it has ranges with their cycles, which is no history; write kind = "blocks"'
            )
        raise no_header(found, *sorted((form.columns for form in forms), key=len))
    roles = without_invalid(found[0].with_blanks(), found[0].found)
    return roles, extract(roles), found[1]


def _answer_for_others(table: ColumnTable, columns: list[Column]) -> tuple[str, ...]:
    """A user who names a column has chosen among the channels. The cycles' numbers and their speed do not matter."""
    chosen = any(column.header is not None for column in columns)
    every = level_columns("force" if columns[0].kind == "force" else "pressure")
    levels = [level for level in every if not level.key.endswith(("_min", "_max"))]  # they follow from those two
    harmless = [
        split_brackets(header)[0]
        for header, cells in table.others.items()
        if _is_counter(header, cells)
        or (squash(header).startswith("freq") and not counts_rows(header, cells))
        or (chosen and looks_like(header) == "load")
        or (len(columns) > 1 and any(match(header, level) for level in levels))
    ]
    keys = {} if chosen or len(columns) > 1 else {"load": columns[0].key}
    rules = Rules(columns, keys, [*ASIDES, *harmless], _counts_cycles, uncertain=("load",) if chosen else ())
    return answer_for_others(table, rules)


def _check_is_a_history(roles: Roles, table: ColumnTable, quantity: Quantity) -> None:
    """Refuse one column of ranges, amplitudes or peaks. Counted as a history, it would give far too long a life."""
    if (header := table.headers.get(kind_of(quantity))) is None:
        return
    levels = [replace(column, by_unit=False) for column in level_columns(quantity)]
    own = [column.key.partition("_")[2] for column in levels if match(header, column)]
    beside = [other for other in table.others if any(match(other, column) for column in levels)]
    if own and own[0] in ("range", "amplitude"):
        raise InputError(f"{table.name}: {quote(header)} holds each cycle's {own[0]}, not a history. {_USE_BLOCKS}")
    if own and beside:
        advice = "leave out 'column', so that each row's minimum and maximum are both read"
        raise roles.grid.error(roles.top, f"{quote(header)} without {listing(beside)} is half a history; {advice}")


def _on_pressure(file: LoadFile, table: ColumnTable, quantity: Quantity) -> list[str]:
    header = table.headers.get("stress", "")
    if file.quantity or quantity != "stress" or "pressure" not in words_of(header):
        return []
    advice = 'if the geometry or the multiplier makes one of it, write quantity = "stress"'
    return [unsafe("pressure-as-stress", f"{table.name}: {quote(header)} was read as a stress; {advice}")]


def _is_counter(header: str, cells: list[Cell]) -> bool:
    """A column that goes up by at most one from row to row only numbers the cycles."""
    if "cycle" not in squash(header) and squash(header) != "n":
        return False
    values = list(map(rough_value, cells))
    steps = [after - before for before, after in pairwise(values)]
    return all(0 <= step <= 1 for step in steps) and (any(steps) or values[0] <= 1)


def _counts_cycles(header: str, cells: list[Cell]) -> Concern | None:
    reason = "looks like a number of cycles for each row"
    if match(header, _COUNTS):
        return Concern(reason, advice=_USE_BLOCKS)
    if "cycle" in squash(header) or counts_rows(header, cells):
        return Concern(reason, advice=f"{_USE_BLOCKS}, and {line_to_use((), 'cycles', header)}")
    return None
