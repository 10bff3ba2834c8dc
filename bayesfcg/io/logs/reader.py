"""From a log to its entries."""

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from bayesfcg.errors import InputError, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import SIZE, Column, match, split_brackets, squash, words_of
from bayesfcg.io.counts import COUNT
from bayesfcg.io.grid import Cell, Grid, as_text, listing
from bayesfcg.io.header import find_header, one_grid
from bayesfcg.io.logs import ages, names
from bayesfcg.io.logs.entry import Entry
from bayesfcg.io.logs.groups import one_by_one
from bayesfcg.io.logs.order import in_time
from bayesfcg.io.logs.outcomes import ACTION, RESULT, Outcomes, Wording
from bayesfcg.io.numerals import is_missing, parse
from bayesfcg.io.options import Options
from bayesfcg.io.roles import assign, line_to_ignore, named, no_header
from bayesfcg.io.sources import Source, open_source
from bayesfcg.io.unused import Concern, Rules, answer_for_others, is_paperwork
from bayesfcg.io.usage import Usage
from bayesfcg.io.validity import asks_validity
from bayesfcg.io.values import ColumnTable, extract

_METHOD = Column("method", "text", vocabulary.METHOD, required=False, blank=True)
_METHOD_NAMES = frozenset(vocabulary.METHOD_NAMES)
_SIZING_SD = Column("sizing_sd", "length", vocabulary.SIZING_SD, required=False, blank=True, loose=True)


@dataclass(frozen=True)
class Log:
    """The entries of a log, the header of its column of methods if it has one, and what the user should hear.

    ``columns`` are those that were sought.
    """

    name: str
    entries: list[Entry]
    method_header: str | None
    warnings: tuple[str, ...]
    size_header: str
    columns: Sequence[Column]


@dataclass(frozen=True, kw_only=True)
class LogOptions(Options):
    """How to read a log. These are keywords of `read_findings`."""

    size_unit: str | None
    component: str | None
    usage: Usage
    date_order: str | None
    words: Mapping[str, str]


def read_log(source: Source, options: LogOptions) -> Log:
    """Read a log. A bad row is an entry with a fault, and a fault of the whole table is an error."""
    wording = Wording.of(options.words)
    size = replace(SIZE, unit=options.size_unit, required=False, blank=True, loose=True, words=wording.of_results)
    part = replace(names.PART, required=options.component is None)
    wanted = [part, *ages.columns(options.usage), RESULT, size, _SIZING_SD, ACTION, _METHOD, COUNT]
    if "length" in (options.columns or {}):
        wanted.append(Column("length", "length", blank=True, unit=options.size_unit))
    grid, top, columns = _find_log(source, options, named(wanted, options.columns))
    roles = ages.choose(assign(grid, top, columns, options.ignore), columns, options.usage)
    table = extract(roles, keep_bad_rows=True)
    parts = names.of_parts(table, columns, options.component)
    cycles = ages.in_cycles(table, columns, options.usage, options.date_order)
    ages.check_one_start(table, parts.names)
    entries = _entries(table, parts.names, cycles.tolist(), Outcomes.of(table, wording, size, columns))

    judge = partial(_concern, table, parts, wording, entries)
    rules = Rules(columns, {"size": "size", "repair": "action"}, _harmless(table, entries, options.usage), judge)
    warnings = [
        *table.warnings,
        *parts.warnings,
        *answer_for_others(table, rules),
        *_ignored_actions(table, entries, wording),
    ]
    header, dates = ages.unused_dates(table, options.date_order)
    if COUNT.key in table.numbers:  # the rows go with their counts, so they are put in order only after that
        entries, rows, note = one_by_one(table, entries)
        dates, warnings = [[own[row] for row in rows] for own in dates], warnings + note
    warnings += _repeated(entries)
    entries = in_time(entries, dates, line_to_ignore(table.ignore, header))
    methods, sizes = table.headers.get("method"), table.headers.get("size", "")
    return Log(table.name, entries, methods, tuple(warnings), sizes, columns)


def _find_log(source: Source, options: LogOptions, columns: list[Column]) -> tuple[Grid, int, list[Column]]:
    """The grid, the row of its header and its columns. A log with a count in each row needs no names of parts."""
    needs = {names.PART.key: False, COUNT.key: True}
    forms = [columns, [replace(one, required=needs[one.key]) if one.key in needs else one for one in columns]]
    sought = [ages.for_finding_the_header(form) for form in forms]
    opened = open_source(source, options.sheet, options.encoding)
    grid = one_grid(opened, lambda grid: any(find_header(grid, form) is not None for form in sought))
    for form, header in zip(forms, sought, strict=True):
        if (top := find_header(grid, header)) is not None:
            return grid, top, form
    raise no_header(grid, sought[0])


def _entries(table: ColumnTable, parts: Sequence[str], cycles: list[float], outcomes: Outcomes) -> list[Entry]:
    sds = table.numbers["sizing_sd"].tolist() if "sizing_sd" in table.numbers else [math.nan] * len(table)
    methods = table.text.get("method", ("",) * len(table))
    entries = []
    for row, part in enumerate(parts):
        place, fault = table.place(row), table.faults.get(row, "")
        try:
            if row in table.ranges.get("sizing_sd", ()):
                raise InputError("a sizing error must be one number")
            found = () if fault else outcomes.in_row(row)
        except InputError as error:
            found, fault = (), f"{place}: {error}"
        sd = None if math.isnan(sds[row]) else sds[row]
        length = float(table.numbers["length"][row]) if "length" in table.numbers else 0.0
        entries.append(Entry(part, place, cycles[row], found, sd, methods[row], fault, length if length > 0 else None))
    return entries


def _harmless(table: ColumnTable, entries: list[Entry], usage: Usage) -> list[str]:
    """Other measures of age; and where the user has chosen the names, the part's carrier and its other labels."""
    labels = [
        split_brackets(header)[0]
        for header, cells in table.others.items()
        if match(header, names.PART) and _part_in_which_vary(entries, cells, at_once=False) is None
    ]
    groups = (*vocabulary.USAGE.values(), vocabulary.IN_SERVICE, usage.cycles_per, labels)
    moved = any(match(header, names.SERIAL) for header in table.headers.values())
    return [name for group in (*groups, vocabulary.PART_NAMES["asset"] if moved else ()) for name in group]


def _concern(
    table: ColumnTable,
    parts: names.PartNames,
    wording: Wording,
    entries: list[Entry],
    header: str,
    cells: list[Cell],
) -> Concern | None:
    """What the cells say of a column whose heading says nothing."""
    if asks_validity(header):
        return None
    filled = [row for row, cell in enumerate(cells) if not is_missing(cell)]
    said = {wording.meaning(text) for text in {as_text(cells[row]) for row in filled}}
    if said & {"repaired", "replaced"} and not said & {"found", "sized"}:
        return Concern("looks like a repair", "action")
    if said - {None} and (said != {"not-found"} or "result" not in table.text):
        return Concern("looks like a result", "result")
    if "method" not in table.text and len(_methods_in(cells)) > 1:
        return Concern("names several methods of inspection", "method")
    numerals = {row: parse(as_text(cells[row]).lstrip("<>≤≥= ")) for row in filled}
    measured = [row for row, numeral in numerals.items() if numeral and (numeral.point or numeral.comma)]
    if measured and not is_paperwork(header) and not any(entries[row].has("not-found") for row in measured):
        key = "sizing_sd" if "size" in table.numbers else "size"
        if key not in table.numbers:
            return Concern("has a number only where a crack was found", key)
    if (varying := _part_in_which_vary(entries, cells, at_once=is_paperwork(header))) is not None:
        reason = f"varies within what was taken to be one part, '{varying}'"
        return Concern(reason, "component", beside=tuple(parts.headers))
    if is_paperwork(header):
        return None
    if "result" not in table.text or {squash(as_text(cells[row])) for row in filled} == {"y", "n"}:
        return Concern("may hold a result", "result") if not measured else None
    return None


def _methods_in(cells: list[Cell]) -> set[frozenset[str]]:
    return {frozenset(words_of(cell)) & _METHOD_NAMES for cell in set(cells)} - {frozenset()}


def _part_in_which_vary(entries: list[Entry], cells: list[Cell], at_once: bool) -> str | None:
    """A part whose rows differ in these cells; with ``at_once``, its inspections by one method at one time."""
    first: dict[Hashable, Cell] = {}
    for entry, cell in zip(entries, cells, strict=True):
        if at_once and all(one.result in ("repaired", "replaced") for one in entry.outcomes):
            continue
        if first.setdefault((entry.part, entry.cycles, entry.method) if at_once else entry.part, cell) != cell:
            return entry.part
    return None


def _repeated(entries: list[Entry]) -> list[str]:
    seen, twice = set(), []
    for entry in entries:
        key = (entry.part, entry.cycles, entry.outcomes, entry.method)
        if key in seen and bool(entry.outcomes):
            twice.append(entry.place)
        seen.add(key)
    count = f", as do {len(twice) - 1:,} more rows" if len(twice) > 1 else ""
    said = f"it repeats an earlier row of its part, and counts as a second inspection{count}"
    return [unsafe("repeated-row", f"{place}: {said}") for place in twice[:1]]


def _ignored_actions(table: ColumnTable, entries: list[Entry], wording: Wording) -> list[str]:
    warnings = []
    for header, cells in table.others.items():
        done = {cell for cell in set(cells) if wording.meaning(as_text(cell)) in ("repaired", "replaced")}
        for entry, cell in zip(entries, cells if done else (), strict=False):
            if cell in done and not entry.has("repaired", "replaced"):
                said = f"{listing([cell])} under '{header}' was ignored; put it under 'Action'"
                warnings.append(unsafe("action-ignored", f"{entry.place}: {said}"))
                break
    return warnings
