"""Rows of a log that each stand for many parts, as in a summary by age and result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bayesfcg.errors import InputError
from bayesfcg.io.counts import COUNT, counts_in, on_numbered_results
from bayesfcg.io.grid import quote
from bayesfcg.io.logs.entry import Entry
from bayesfcg.io.roles import line_to_ignore
from bayesfcg.io.values import ColumnTable


def one_by_one(table: ColumnTable, entries: Sequence[Entry]) -> tuple[list[Entry], list[int], list[str]]:
    """An entry for each part that a row stands for, named ``A (1)``, ``A (2)`` and so on; its row; and the note.

    The rows of one name are of the same parts if they have one count, and of different parts if they have one age.
    """
    counts, note = counts_in(table, "parts")
    misses = [row for row, entry in enumerate(entries) if entry.has("not-found")]
    if misses and not (table.numbers[COUNT.key][misses] > 0).any():
        cause = "is 0 or blank wherever nothing was found, so it may count cracks and not parts"
        raise InputError(f"{table.name}: {_column(table)} {cause}; if it does, write {_ignoring(table)}")
    for row in (row for row in np.flatnonzero(counts == 0).tolist() if entries[row].has("sized")):
        cause = "it is 0, but the row has a crack's size"
        raise InputError(
            f"{table.place(row, COUNT.key)}: {cause}; if it does not count parts, write {_ignoring(table)}"
        )
    unclear = on_numbered_results(table, "result", [entry.cycles for entry in entries])
    groups: dict[str, dict[int, int]] = {}
    for row in np.flatnonzero(counts).tolist():
        groups.setdefault(entries[row].part, {})[row] = int(counts[row])
    members = [member for group in groups.values() for member in _members(table, entries, group)]
    named = [replace(entries[row], part=entries[row].part + (f" ({n})" if n else "")) for row, n in members]
    return named, [row for row, _ in members], note + unclear


def _members(table: ColumnTable, entries: Sequence[Entry], counts: dict[int, int]) -> list[tuple[int, int]]:
    """Each row of one name, with the number of each part that it stands for; 0 if the name is one part's."""
    own, sizes = [entries[row] for row in counts], set(counts.values())
    looks = [(one.cycles, one.method) for one in own if one.fault or one.has("not-found", "found", "sized", "failed")]
    if sizes == {1} and not _contradict(own):
        return [(row, 0) for row in counts]
    if len(sizes) == 1 and len(set(looks)) == len(looks):
        return [(row, n + 1) for n in range(min(sizes)) for row in counts]
    if len({entry.cycles for entry in own}) > 1 or len(looks) < len(own):
        raise InputError(
            f"{own[-1].place}: by {_column(table)}, the rows of {quote(own[0].part)} stand for several parts, and it "
            "cannot be told which of them had which result. Give a name of its own to each set of parts with one "
            f"history; or if the column counts something else, write {_ignoring(table)}"
        )
    return [(row, n) for n, row in enumerate((row for row, count in counts.items() for _ in range(count)), 1)]


def _contradict(entries: list[Entry]) -> bool:
    """Say whether one inspection both found a crack and found none, as it cannot in one part."""
    finds = {(entry.cycles, entry.method) for entry in entries if entry.has("found", "sized")}
    restarts = any(entry.has("repaired", "replaced") for entry in entries)
    return not restarts and any((entry.cycles, entry.method) in finds for entry in entries if entry.has("not-found"))


def _column(table: ColumnTable) -> str:
    return f"the column {quote(table.headers[COUNT.key])}"


def _ignoring(table: ColumnTable) -> str:
    return line_to_ignore(table.ignore, table.headers[COUNT.key])
