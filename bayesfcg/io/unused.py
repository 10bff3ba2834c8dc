"""The one rule for the columns that a reader has no use for.

Each is shown as ignored. One that is known to be harmless passes in silence. One that is known to change the answer
stops the run, with the line that would use it and the line that would ignore it. Any other draws a warning of the
highest rank if its values vary, and a note if they do not.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from bayesfcg.errors import InputError, remark, unsafe
from bayesfcg.io import units, vocabulary
from bayesfcg.io.columns import Column, split_brackets, squash, words_of
from bayesfcg.io.grid import Cell, as_text, listing, quote
from bayesfcg.io.header import nearest
from bayesfcg.io.numerals import is_missing, is_number, parse, rough_value
from bayesfcg.io.roles import line_to_ignore, line_to_use, naming
from bayesfcg.io.values import ColumnTable

_KINDS: dict[units.Kind, str] = {"length": "size", "stress": "load", "force": "load"}
_ROW_NUMBERS = frozenset(map(squash, vocabulary.ROW_NUMBERS))
_ASIDES, _PAPERWORK = frozenset(vocabulary.ASIDES), frozenset(vocabulary.PAPERWORK)
_EVENTS = {"a reading that is not valid": re.compile(r"(?i)invalid|not valid|\bexclude")}
_EVENTS_OF_TESTS = {
    "an overload": re.compile(r"(?i:(?<!no )over[ -]?load|überlast)|\bOL\b"),
    "a change of load": re.compile(r"(?i)\b(?:load|force|stress) (?:was )?(?:increas|decreas|chang|rais|reduc|lower)"),
    **_EVENTS,
}


class Concern(NamedTuple):
    """Why a column changes the answer, and how to use it: as a ``key``, perhaps ``beside`` others, or by ``advice``."""

    reason: str
    key: str = ""
    advice: str = ""
    beside: tuple[str, ...] = ()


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
    of_tests
        Whether the rows must agree in `vocabulary.CONDITIONS`, and a remark on the load can matter.
    uncertain
        Those of `vocabulary.LOOKS_LIKE` that need not change the answer here, and so do not stop the run.
    """

    columns: Sequence[Column]
    keys: Mapping[str, str] = field(default_factory=dict)
    harmless: Collection[str] = ()
    judge: Judge | None = None
    of_tests: bool = False
    uncertain: Collection[str] = ()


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
    """Refuse a table with an unread column that is known to change the answer. Return the warnings about the rest."""
    listed = set(map(squash, rules.harmless))
    others = {
        header: cells
        for header, cells in table.others.items()
        if not (_is_listed(header, listed) or numbers_the_rows(header, cells))
    }
    concerns = {header: found for header, cells in others.items() if (found := _concern(header, cells, table, rules))}
    if concerns:
        raise _refusal(table, rules, concerns)
    if (kept := _ACCOUNTS.get()) is not None:
        kept[table.name] = Account(table.name, table.used, table.ignored)
    unknown = [header for header in others if not _is_harmless(header, rules)]
    varying = [header for header in unknown if len(set(map(as_text, others[header]))) > 1]
    warnings = [*_events(table, _EVENTS_OF_TESTS if rules.of_tests else _EVENTS)]
    if varying:
        warnings.append(_on_varying(table, rules, varying))
    if constant := [header for header in unknown if header not in varying]:
        advice = f"if that is right, write {line_to_ignore(table.ignore, *constant)}"
        warnings.append(remark("columns-ignored", f"{table.name}: ignored {listing(constant)}; {advice}"))
    return tuple(warnings)


def _on_varying(table: ColumnTable, rules: Rules, headers: list[str]) -> str:
    if len(headers) > 1:
        said = f"the columns {listing(headers)} were not read, though their values vary"
    else:
        values = listing(dict.fromkeys(table.others[headers[0]]))
        said = f"the column {quote(headers[0])} was not read, though its values vary ({values})"
    advice = f"If that is right, write {line_to_ignore(table.ignore, *headers)}."
    counts = [header for header in headers if counts_rows(header, table.others[header])]
    if counts and "count" in {column.key for column in rules.columns} - table.headers.keys():
        advice += f" If a row stands for so many, write {line_to_use(rules.columns, 'count', counts[0])}."
    return unsafe("column-not-read", f"{table.name}: {said}, so the answer may be wrong. {advice}")


def _events(table: ColumnTable, events: Mapping[str, re.Pattern[str]]) -> Iterator[str]:
    """Warnings about what only a remark tells of."""
    for header, cells in table.others.items():
        texts = [cell for cell in dict.fromkeys(cells) if isinstance(cell, str)]
        for event, pattern in events.items():
            if telling := list(filter(pattern.search, texts)):
                yield unsafe(
                    "remark-not-read",
                    f"{table.place(cells.index(telling[0]))}: {quote(telling[0])} tells of {event}, but the column "
                    f"{quote(header)} was not read. Take out the rows that it affects; if there are none, write "
                    f"{line_to_ignore(table.ignore, header)}.",
                )


def _is_harmless(header: str, rules: Rules) -> bool:
    """Every word of a heading must be known: "Test time" is harmless, and "Hold time" is not."""
    if looks_like(header) == "size" and _is_chosen("size", rules):
        return bool(set(words_of(header)) & set(vocabulary.LOOKS_LIKE["size"]))
    words = {word for word in words_of(split_brackets(header)[0]) if not word.isdecimal()}
    known = _ASIDES | _PAPERWORK
    return (bool(words & known) and words <= known | set(vocabulary.BESIDE_ASIDES)) or _is_condition(header, rules)


def _is_condition(header: str, rules: Rules) -> bool:
    words = set(words_of(header))
    return rules.of_tests and not (looks_like(header) or words & _ASIDES) and bool(words & set(vocabulary.CONDITIONS))


def _is_chosen(key: str, rules: Rules) -> bool:
    """Say whether the user has named a column outright, and so has chosen among those like it."""
    return any(column.key == key and column.header is not None for column in rules.columns)


def _concern(header: str, cells: list[Cell], table: ColumnTable, rules: Rules) -> Concern | None:
    kind = looks_like(header)
    if kind is None and set(words_of(header)) & _ASIDES:
        return None
    if _is_condition(header, rules):
        return mixed_conditions(cells)
    if kind := kind or _kind_by_cells(cells):
        tolerated = kind in rules.uncertain or (kind == "size" and _is_chosen(kind, rules))
        return None if tolerated else _likeness(kind, header, table, rules)
    for column in rules.columns:
        if not table.keys_of(column.key) and nearest([header], column):
            return Concern(f"may be meant to be '{column.key}'", column.key)
    return rules.judge(header, cells) if rules.judge else None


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
    return bool(set(words_of(header)) & _PAPERWORK)


def counts_up(cells: Sequence[Cell]) -> bool:
    """Say whether cells are whole numbers with no gap between them, in any order."""
    texts = [as_text(cell) for cell in cells]
    if not all(text.isdecimal() and len(text) < 20 for text in texts):
        return False
    return all(after - before == 1 for before, after in pairwise(sorted(map(int, texts))))


def _is_listed(header: str, names: set[str]) -> bool:
    name = split_brackets(header)[0]
    return squash(name) in names or squash(name.partition(",")[0]) in names


def has_unit(header: str, kind: units.Kind) -> bool:
    """Say whether a heading has a unit of this kind in brackets."""
    return any(units.is_usual_unit(remark, kind) for remark in split_brackets(header)[1])


def looks_like(header: str) -> str | None:
    """Which of `vocabulary.LOOKS_LIKE` a heading suggests, by its words or its unit."""
    words = words_of(header)
    if has_unit(header, "intensity"):
        return None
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


def _likeness(kind: str, header: str, table: ColumnTable, rules: Rules) -> Concern:
    """The key under which a column would be read, where its unit suits that and no other column has it."""
    reason, key = f"looks like a {kind}", "unit" if kind == "unit" else rules.keys.get(kind)
    if key is None:
        return Concern(reason, advice=f"Such a table cannot give a {kind}, which belongs in the study")
    key = "thickness" if key == "width" and {"thickness", "thk"} & set(words_of(header)) else key
    key = _key_of_load(header, key) if kind == "load" else key
    family = ("stress", "force") if kind == "load" and key != "ratio" else (key,)
    taken = [heading for own, heading in table.headers.items() if own.startswith(family)]
    if kind in ("load", "dimension") and (key in table.headers or len(taken) > 1 or (key.endswith("range") and taken)):
        return Concern(reason, advice=f"That was read from {listing(taken)}; to use this one, rename the columns")
    return Concern(reason, key)


def _key_of_load(header: str, usual: str) -> str:
    """By its unit and its words, as ``force_max`` for "Peak drive load [kN]"."""
    words, (quantity, _, level) = words_of(header), usual.partition("_")
    if any(units.is_usual_unit(word, "force") for word in (*split_brackets(header)[1], *words[1:])):
        quantity = "force"
    if not level:
        return quantity
    said = [name for name, signs in vocabulary.LEVELS.items() if set(signs.split(", ")) & set(words)]
    return "ratio" if "ratio" in words else f"{quantity}_{said[0] if said else level}"


def mixed_conditions(cells: list[Cell]) -> Concern | None:
    """Whether cells tell of different conditions. Readings that only drift, as of a room's temperature, do not."""
    filled = [cell for cell in cells if not is_missing(cell)]
    numbers = [rough_value(cell) for cell in filled if is_number(cell)]
    is_reading = len(numbers) == len(filled) > 0 and any(number % 1 for number in numbers)
    if len({squash(as_text(cell)) for cell in filled}) < 2 or (is_reading and max(numbers) - min(numbers) < 10):
        return None
    reason = f"holds {listing(dict.fromkeys(filled))}, whose rows would be pooled"
    return Concern(reason, advice="To keep them apart, give each a table of its own")


def _refusal(table: ColumnTable, rules: Rules, concerns: dict[str, Concern]) -> InputError:
    """Columns that go together, as a maximum and a minimum do, are named in one line."""
    (header, first), *rest = concerns.items()
    together = {first.key: (*first.beside, header)}
    for other, concern in rest:
        if concern.key and concern.reason == first.reason:
            together.setdefault(concern.key, (other,))
    advice = f"To use it as '{first.key}', write {naming(rules.columns, together)}" if first.key else first.advice
    more = f" The same choice is to be made for {listing(name for name, _ in rest)}." if rest else ""
    return InputError(
        f"{table.name}: the column {quote(header)} was not read, but it {first.reason}. {advice}. "
        f"To ignore it, write {line_to_ignore(table.ignore, header)}.{more}"
    )
