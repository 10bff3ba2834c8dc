"""Which part each row of a log is about. Several columns may name it together."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from bayesfcg.errors import InputError, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, split_brackets, squash
from bayesfcg.io.counts import COUNT
from bayesfcg.io.grid import quote
from bayesfcg.io.roles import line_to_ignore, line_to_use
from bayesfcg.io.unused import counts_up
from bayesfcg.io.values import ColumnTable

PART = Column("component", "text", sum(vocabulary.PART_NAMES.values(), ()), blank=True, several=True)
SERIAL = Column("serial", "text", vocabulary.PART_NAMES["serial"])
_KINDS = {squash(name): kind for kind, group in vocabulary.PART_NAMES.items() for name in group}
_DITTO = frozenset(('"', "''", "〃", "”", "“", "„", '-"-', "ditto", "Ditto", "do.", "same", "as above"))
_FIRST_TO_GO = ("either", "place", "asset", "part", "serial", "component", "named")


@dataclass(frozen=True)
class _Label:
    """One of the columns that name a part."""

    header: str
    kind: str
    cells: list[str]


@dataclass(frozen=True)
class PartNames:
    """Each row's part, and the headers that name it."""

    names: list[str]
    headers: list[str]
    warnings: list[str]


def of_parts(table: ColumnTable, columns: Sequence[Column], only: str | None) -> PartNames:
    """Name the parts by as few of their columns as tell them all apart. ``only`` is for a table with none.

    With a count, each of its rows is of other parts. Counts of 1 leave the log of ``only`` as one part's.
    """
    grouped = COUNT.key in table.numbers and (only is None or bool((table.numbers[COUNT.key] > 1).any()))
    only = only or ("group" if grouped else None)
    outright = any(column.key == PART.key and column.header is not None for column in columns)
    labels = [_label(table, key, outright) for key in table.keys_of(PART.key)]
    if not outright:
        labels.sort(key=lambda label: (list(vocabulary.PART_NAMES).index(label.kind), squash(label.header)))
    labels, warnings = _without_row_numbers(table, labels, columns, only)
    if not labels and grouped:
        return PartNames([f"{table.noun} {position}" for position in table.positions], [], warnings)
    if not labels:
        return PartNames([only or "1"] * len(table), [], warnings)
    for label in [] if outright else sorted(labels, key=lambda label: -_FIRST_TO_GO.index(label.kind))[::-1]:
        rest = [other for other in labels if other is not label]
        if rest and _count(rest) == _count(labels) and all(all(other.cells) for other in rest):
            labels = rest
    for label in (label for label in labels if not all(label.cells)):
        place = f"{table.place(label.cells.index(''))}, {quote(label.header)}"
        raise InputError(f"{place}: the row names no component, so no history can be trusted as whole")
    names = [" / ".join(row) for row in zip(*(label.cells for label in labels), strict=True)]
    if len(set(names)) < _count(labels):
        raise InputError(f"{table.name}: two parts have the same name once their columns are joined by ' / '")
    warnings += [*_spelled_twice(table, labels), *_moved(table, labels, columns)]
    return PartNames(names, [label.header for label in labels], warnings)


def _label(table: ColumnTable, key: str, outright: bool) -> _Label:
    header, tidied = table.headers[key], {cell: _tidy(cell) for cell in set(table.text[key])}
    kind = "named" if outright else _KINDS.get(squash(split_brackets(header)[0])) or _KINDS.get(squash(header), "part")
    for row in (row for row, cell in enumerate(table.text[key]) if cell in _DITTO):
        raise InputError(f"{table.place(row, key)}: write the name out in place of the ditto mark")
    return _Label(header, kind, [tidied[cell] for cell in table.text[key]])


def _tidy(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def _count(labels: Sequence[_Label]) -> int:
    return len(set(zip(*(label.cells for label in labels), strict=True)))


def _without_row_numbers(
    table: ColumnTable, labels: list[_Label], columns: Sequence[Column], only: str | None
) -> tuple[list[_Label], list[str]]:
    """An "ID" that differs in every row may number the rows, or name parts that were each inspected once."""
    unsure = [label for label in labels if label.kind == "either" and 1 < len(table) == len(set(label.cells))]
    sure = [label for label in labels if not any(label is other for other in unsure)]
    for label in unsure:
        alone = line_to_use(columns, PART.key, *(other.header for other in sure), label.header)
        if counts_up(label.cells) and (sure or only):
            continue
        if sure and _count(sure) < len(table):
            raise InputError(
                f"{table.name}: the column {quote(label.header)} differs in every row, so it may name the rows or the "
                f"parts. To use it, write {alone}. To ignore it, write {line_to_ignore(table.ignore, label.header)}."
            )
        if not sure and counts_up(label.cells):
            raise InputError(
                f"{table.name}: the column {quote(label.header)} numbers the rows, and no other is known to name the "
                f"parts. Name the one that does; or if each row is a part of its own, write {alone}."
            )
    return sure or labels * (not only or not all(counts_up(label.cells) for label in labels)), []


def _spelled_twice(table: ColumnTable, labels: list[_Label]) -> list[str]:
    """A part that is spelled in two ways has its history split."""
    for label in labels:
        spellings: dict[tuple[str, ...], str] = {}
        for name in dict.fromkeys(label.cells):
            if (first := spellings.setdefault(_essence(name), name)) != name:
                how = "case or spaces" if _plain(first) == _plain(name) else "leading zeros or punctuation"
                return [
                    unsafe(
                        "similar-names",
                        f"{table.name}: '{first}' and '{name}' differ only in {how}, but count as two components",
                        "Check the table with bayesfcg read.",
                    )
                ]
    return []


def _plain(name: str) -> str:
    return name.casefold().replace(" ", "")


def _essence(name: str) -> tuple[str, ...]:
    return tuple(run.lstrip("0") for run in re.findall(r"\d+|[^\W\d_]+", _plain(name).removesuffix(".0"))) or (name,)


def _moved(table: ColumnTable, labels: list[_Label], columns: Sequence[Column]) -> list[str]:
    """A part with a serial number of its own may have been moved from one aircraft to another."""
    for serial in (label for label in labels if label.kind == "serial"):
        for asset in (label for label in labels if label.kind == "asset"):
            if _count([serial]) < _count([serial, asset]):
                line = line_to_use(columns, PART.key, *(label.header for label in labels if label is not asset))
                return [
                    unsafe(
                        "name-read-as-another-part",
                        f"{table.name}: the same {quote(serial.header)} under another {quote(asset.header)} was read "
                        f"as another part; if it is one that was moved, write {line}",
                    )
                ]
    return []
