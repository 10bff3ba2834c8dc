"""The one rule for the columns that a reader has no use for.

Each is shown as ignored. One that could change the answer stops the run, with the line that would use it and the line
that would ignore it. Remarks and the like pass in silence, and any other draws a warning.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from bayesfcg.errors import InputError, remark
from bayesfcg.io import units, vocabulary
from bayesfcg.io.columns import Column, split_brackets, squash, words_of
from bayesfcg.io.grid import Cell, as_text, listing, quote
from bayesfcg.io.header import nearest
from bayesfcg.io.numerals import is_missing, parse
from bayesfcg.io.roles import line_to_use, toml
from bayesfcg.io.values import ColumnTable

_KINDS: dict[units.Kind, str] = {"length": "size", "stress": "load", "force": "load"}
_ROW_NUMBERS = frozenset(map(squash, vocabulary.ROW_NUMBERS))


class Concern(NamedTuple):
    """Why a column could change the answer, and how to use it: a line to write, or else some other advice."""

    reason: str
    line: str = ""
    advice: str = ""


Judge = Callable[[str, list[Cell]], Concern | None]


@dataclass(frozen=True)
class Rules:
    """What one kind of table adds to the rule.

    Attributes
    ----------
    columns
        Those that the reader asked for.
    keys
        For each of `vocabulary.LOOKS_LIKE` that the reader can use, the key under which it would.
    harmless
        Whole headings that do not matter in this kind of table.
    judge
        Looks at the cells of a column whose heading says nothing.
    conditions
        Whether the rows must agree in `vocabulary.CONDITIONS`.
    chosen
        The likenesses that do not matter, since the user has chosen among such columns.
    """

    columns: Sequence[Column]
    keys: Mapping[str, str] = field(default_factory=dict)
    harmless: Collection[str] = ()
    judge: Judge | None = None
    conditions: bool = False
    chosen: Collection[str] = ()


class Account(NamedTuple):
    """The headers of a table that were used, and those that were not."""

    name: str
    used: tuple[str, ...]
    ignored: tuple[str, ...]


_ACCOUNTS: ContextVar[dict[str, Account] | None] = ContextVar("accounts", default=None)


@contextmanager
def accounts(kept: dict[str, Account]) -> Iterator[None]:
    """Keep the `Account` of each table that is read within, by its name."""
    token = _ACCOUNTS.set(kept)
    try:
        yield
    finally:
        _ACCOUNTS.reset(token)


def answer_for_others(table: ColumnTable, rules: Rules) -> tuple[str, ...]:
    """Refuse a table with an unread column that could change the answer. Return the warnings about the rest."""
    harmless = set(map(squash, rules.harmless))
    concerns, unknown = {}, []
    for header, cells in table.others.items():
        if _is_listed(header, harmless) or numbers_the_rows(header, cells):
            continue
        kind = looks_like(header)
        if kind is None and set(words_of(header)) & set(vocabulary.ASIDES):
            continue
        if kind is None and rules.conditions and set(words_of(header)) & set(vocabulary.CONDITIONS):
            concern = mixed_conditions(cells)
        elif kind := kind or _kind_by_cells(cells):
            concern = _likeness(kind, header, rules)
        elif not (concern := _misspelling(header, table, rules) or (rules.judge and rules.judge(header, cells))):
            unknown += [] if is_paperwork(header) else [header]
        if concern:
            concerns[header] = concern
    if concerns:
        raise _refusal(table, concerns)
    if (kept := _ACCOUNTS.get()) is not None:
        kept[table.name] = Account(table.name, table.used, table.ignored)
    line = f"ignore = {toml([*table.set_aside, *unknown])}"
    return (
        (remark("columns-ignored", f"{table.name}: ignored {listing(unknown)}; if that is right, write {line}"),)
        if unknown
        else ()
    )


def numbers_the_rows(header: str, cells: Sequence[Cell]) -> bool:
    """Say whether a column is headed like a row's number, and holds a different whole number in each row."""
    texts = [as_text(cell) for cell in cells]
    plain = squash(header) in _ROW_NUMBERS or re.fullmatch(r"column \d+", header)
    if header == "column 1":  # pandas writes its index there, which starts again with each table that was joined
        return all(text.isdecimal() for text in texts)
    return bool(plain) and all(text.isdecimal() for text in texts) and len(set(texts)) == len(texts)


def counts_rows(header: str, cells: Sequence[Cell]) -> bool:
    """Say whether a column may tell how many times each row counts. One that goes up by ones numbers something."""
    texts = [as_text(cell) for cell in cells if not is_missing(cell)]
    name, remarks = split_brackets(header)
    if squash(name) not in vocabulary.REPEATS or "hz" in map(squash, remarks) or not all(map(str.isdecimal, texts)):
        return False
    if len(set(texts)) == 1:
        return texts[0] != "1" and not squash(name).startswith("freq")
    return not all(after - before in (0, 1) or after == 1 < before for before, after in pairwise(map(float, texts)))


def is_paperwork(header: str) -> bool:
    """Say whether a column is headed like a work order or a report, which is expected to differ between rows."""
    return bool(set(words_of(header)) & set(vocabulary.PAPERWORK))


def counts_up(cells: Sequence[Cell]) -> bool:
    """Say whether cells are whole numbers with no gap between them, in any order."""
    texts = [as_text(cell) for cell in cells]
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    return all(after - before == 1 for before, after in pairwise(sorted(map(int, texts))))


def _is_listed(header: str, names: set[str]) -> bool:
    name = split_brackets(header)[0]
    return squash(name) in names or squash(name.partition(",")[0]) in names


def looks_like(header: str) -> str | None:
    """Which of `vocabulary.LOOKS_LIKE` a heading suggests, by its words or its unit."""
    words = words_of(header)
    for kind, signs in vocabulary.LOOKS_LIKE.items():
        if set(words) & set(signs):
            return kind
    last = [word for word in words[1:][-1:] if len(word) > 1 and word != "in"]
    return next(filter(None, map(kind_of_unit, (*split_brackets(header)[1], *last))), None)


def kind_of_unit(text: str, bare_newtons: bool = False) -> str | None:
    """Whether a word is the unit of a size or of a load. In a heading, "N" counts cycles."""
    if text == "N" and not bare_newtons:
        return None
    return next((kind for unit, kind in _KINDS.items() if units.is_usual_unit(text, unit)), None)


def _kind_by_cells(cells: list[Cell]) -> str | None:
    texts = list(dict.fromkeys(as_text(cell) for cell in cells if not is_missing(cell)))[:200]
    if texts and all(len(text) > 1 and kind_of_unit(text) for text in texts):
        return "unit"
    numerals = (parse(text.lstrip("<>≤≥=~ ")) for text in texts)
    return next(filter(None, (kind_of_unit(numeral.unit) for numeral in numerals if numeral and numeral.unit)), None)


def _likeness(kind: str, header: str, rules: Rules) -> Concern | None:
    key = "unit" if kind == "unit" else rules.keys.get(kind)
    named = {column.key for column in rules.columns if column.header is not None}
    if kind in rules.chosen or (kind == "size" and (key or "size") in named):
        return None  # the user has chosen among such columns
    if key is None:
        return Concern(f"looks like a {kind}", advice=f"Such a table cannot give a {kind}, which belongs in the study")
    if any(units.is_usual_unit(word, "force") for word in (*split_brackets(header)[1], *words_of(header)[1:])):
        key = key.replace("stress", "force")
    key = "thickness" if key == "width" and {"thickness", "thk"} & set(words_of(header)) else key
    return Concern(f"looks like a {kind}", line_to_use(rules.columns, key, header))


def _misspelling(header: str, table: ColumnTable, rules: Rules) -> Concern | None:
    for column in rules.columns:
        if not table.keys_of(column.key) and nearest([header], column):
            return Concern(f"may be meant to be '{column.key}'", line_to_use(rules.columns, column.key, header))
    return None


def mixed_conditions(cells: list[Cell]) -> Concern | None:
    """Whether cells tell of different conditions. Readings that only drift, as of a room's temperature, do not."""
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = [numeral.point or numeral.comma or 0.0 for numeral in map(parse, filled) if numeral]
    is_reading = len(numbers) == len(filled) > 0 and any(number % 1 for number in numbers)
    if len({squash(as_text(cell)) for cell in filled}) < 2 or (is_reading and max(numbers) - min(numbers) < 10):
        return None
    reason = f"holds {listing(dict.fromkeys(filled))}, whose rows would be pooled"
    return Concern(reason, advice="To keep them apart, give each a table of its own")


def _refusal(table: ColumnTable, concerns: dict[str, Concern]) -> InputError:
    (header, concern), *rest = concerns.items()
    advice = f"To use it, write {concern.line}" if concern.line else concern.advice
    more = f" The same choice is to be made for {listing(name for name, _ in rest)}." if rest else ""
    return InputError(
        f"{table.name}: the column {quote(header)} was not read, but it {concern.reason}. {advice}. "
        f"To ignore it, write ignore = {toml([*table.set_aside, header])}.{more}"
    )
