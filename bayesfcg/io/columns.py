"""The columns that a reader asks for, and how a header names one and gives its unit."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Literal

from bayesfcg.errors import InputError
from bayesfcg.io import units, vocabulary
from bayesfcg.io.grid import Cell, as_text, quote
from bayesfcg.io.usage import Usage, usual_name

_BRACKETS = re.compile(r"\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\)|\{([^{}]*)\}")
_WORDS = re.compile(r"[^\W_]+")
_POWERS = str.maketrans({**{raised: f"^{n}" for n, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}, "⁻": "^-", "∆": "Δ", "″": '"'})
_LONGEST = 200


@dataclass(frozen=True)
class Heading:
    """A header cell read as a column: its name, and the remarks on it (units and symbols)."""

    name: str
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class Column:
    """A column to read from a table.

    Parameters
    ----------
    key
        Its name in the result and in messages, and its first spelling.
    kind
        ``"text"``, ``"number"``, ``"count"`` (cycles, perhaps in thousands), ``"yes-no"``, or a kind of
        `bayesfcg.io.units.factor`, whose values are converted to the standard unit.
    spellings
        Other usual headers, without units. Case, spaces and punctuation do not matter.
    required
        Whether a table without the column is an error.
    blank
        Whether a cell may be blank.
    header
        The header named outright, with or without its unit. It replaces the spellings and must be there.
    unit, unit_key
        The unit where the table gives none, and the option by which a user gives it. A table with another is an error.
    halved
        Headers, such as ``"2a"``, of a column that holds twice the value.
    several
        Whether any number of headers may be this column's. Each is then found under the key and its index.
    by_unit
        Whether a header with the unit of another kind is another column's: "Max [kN]" is no stress.
    adds_up
        Whether its rows are summed, so that a cell which is merged over several could be each one's or their total.
    fraction
        Whether it holds plain numbers of which 50 % is 0.5.
    loose, words
        Whether a cell may have a unit other than its column's, or hold a range; and the words that it may hold.
    usage, implied
        For a count, the other units that it may be in, and the unit that each spelling implies ("" if it needs one).
    """

    key: str
    kind: Literal["text", "number", "count", "yes-no"] | units.Kind
    spellings: tuple[str, ...] = ()
    required: bool = True
    blank: bool = False
    header: str | None = None
    unit: str | None = None
    unit_key: str = ""
    halved: tuple[str, ...] = ()
    several: bool = False
    by_unit: bool = False
    adds_up: bool = False
    fraction: bool = False
    loose: bool = False
    words: frozenset[str] = frozenset()
    usage: Usage | None = None
    implied: tuple[tuple[str, str], ...] = ()

    @property
    def is_needed(self) -> bool:
        return self.required or self.header is not None

    @property
    def is_numeric(self) -> bool:
        return self.kind not in ("text", "yes-no")

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Every spelling, in the form in which headers are compared."""
        return tuple(squash(name) for name in (self.key, *self.spellings, *self.halved))

    def factor(self, unit: str) -> float:
        """Return what converts a value in `unit` to the standard unit."""
        if self.kind in ("text", "yes-no", "number"):
            return 1.0
        if self.kind != "count":
            return units.factor(unit, self.kind)  # type: ignore[arg-type]
        return (self.usage or Usage()).factor(unit)

    def is_unit(self, text: str) -> bool:
        """Say whether text, which may be any word, is plainly a unit of this column."""
        if self.kind in ("text", "yes-no", "number") or not re.search(r"[^\d\s.#-]", text):
            return False
        if self.kind == "count" and self.usage and (usual_name(text) in vocabulary.USAGE or self.usage.find(text)):
            return text.lower() not in ("in", "of", "no")
        if self.kind == "count":
            return text.lower() not in ("in", "of", "no") and units.cycles_factor(text) is not None
        return units.is_usual_unit(text, self.kind)  # type: ignore[arg-type]

    def implied_by(self, heading: Heading) -> str | None:
        """The unit that a heading such as "TSN" stands for. One that is named outright may stand for cycles."""
        unit = dict(self.implied).get(squash(heading.name))
        return None if self.header is not None and not (self.usage and self.usage.cycles_per) else unit

    def same_unit(self, first: str, second: str) -> bool:
        return math.isclose(self.factor(first), self.factor(second), rel_tol=1e-12)


SIZE = Column("size", "length", vocabulary.SIZE, unit_key="size_unit", halved=vocabulary.TWICE_THE_SIZE)
CYCLES = Column("cycles", "count", vocabulary.CYCLES)


def counted_in(usage: Usage) -> Column:
    """The column of cycles, which may also be in flights, hours or any unit of ``usage``."""
    units = {name: unit for unit, names in vocabulary.USAGE.items() for name in names if unit != "cycle"}
    if usage.find("flight") is None:  # a flight cycle is then a cycle
        units |= dict.fromkeys(vocabulary.USAGE["flight cycle"], "cycle")
    units |= {name: unit for unit in usage.cycles_per for name in (unit, f"{unit}s")}
    implied = tuple((squash(name), unit) for name, unit in units.items())
    return replace(CYCLES, spellings=(*vocabulary.USAGE["cycle"], *units), usage=usage, implied=implied)


def words_of(cell: Cell) -> list[str]:
    """The words of a header in one case, with "CrackDepth" as two."""
    return [word.casefold() for word in _WORDS.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", tidy(cell)))]


@lru_cache(maxsize=8192)
def squash(text: str) -> str:
    """Reduce a header to its letters and digits, in one case."""
    return "".join(_WORDS.findall(tidy(text))).casefold()


def tidy(cell: Cell) -> str:
    """Return a header with plain spaces, letters and powers."""
    return " ".join(unicodedata.normalize("NFKC", as_text(cell)[:_LONGEST].translate(_POWERS)).split())


def split_brackets(cell: Cell) -> tuple[str, tuple[str, ...]]:
    """Return a header without its brackets, and what stood in them."""
    text = tidy(cell)
    inside = ("".join(groups).strip() for groups in _BRACKETS.findall(text))
    return " ".join(_BRACKETS.sub(" ", text).split()), tuple(filter(None, inside))


def match(cell: Cell, column: Column) -> Heading | None:
    """Read a header cell as this column's, or return None if it is another's."""
    if column.header is not None:
        heading = any_heading(cell, column)
        forms = (tidy(cell), split_brackets(cell)[0], heading.name)
        wanted = tidy(column.header).casefold()
        return heading if cell != "" and wanted in [form.casefold() for form in forms] else None
    if not isinstance(cell, str):
        return None
    text, remarks = split_brackets(cell)
    if spelled := _spelled(text, remarks, column):
        return None if column.by_unit and _is_of_another_kind(spelled, column) else spelled
    if squash(cell) in column.names:  # "total length (2a)"
        return Heading(tidy(cell), ())
    if remarks and squash(text + remarks[0]) in column.names:
        return Heading(f"{text} {remarks[0]}", remarks[1:])
    if "cycles" in column.names and "cyc" in text.lower() and column.is_unit(text):  # "kilocycles"
        return Heading(text, (text, *remarks))
    return None


def _is_of_another_kind(heading: Heading, column: Column) -> bool:
    kinds: tuple[units.Kind, ...] = ("length", "stress", "force", "intensity")
    others = [kind for kind in kinds if kind != column.kind]
    return any(units.is_usual_unit(remark, kind) for remark in heading.remarks for kind in others)


def _spelled(text: str, remarks: tuple[str, ...], column: Column) -> Heading | None:
    """A spelling may be followed by a symbol and by a unit: "Crack length, a, mm"."""
    words, name, found = list(_WORDS.finditer(text)), "", None
    for at, word in enumerate(words[:6]):
        name += word[0].casefold()
        if name not in column.names:
            continue
        tails: list[tuple[tuple[str, ...], int]] = [((), word.end())]
        if column.is_numeric and at + 1 < len(words) and words[at + 1][0].casefold() in column.names:
            tails.append(((words[at + 1][0],), words[at + 1].end()))
        for symbol, end in tails:
            unit = _tail(text[end:])
            if not unit or column.is_unit(unit):
                found = Heading(text[: word.end()], (*symbol, *filter(None, [unit]), *remarks))
    return found


def any_heading(cell: Cell, column: Column) -> Heading:
    """Read a header of any name as this column's, with the unit at its end if it has one: "length.inch"."""
    text, remarks = split_brackets(cell)
    if heading := _spelled(text, remarks, column):
        return heading
    for word in _WORDS.finditer(text):
        unit = _tail(text[word.end() :])
        label = re.fullmatch(r"[A-Zk]|\dE\d+", unit)  # as in "Panel M"
        if column.is_unit(unit) and not label:
            return Heading(text[: word.end()], (unit, *remarks))
    if column.kind == "count" and re.search(r"(?i)(k|kilo|mega)cyc|Mcyc|thousand|million", text):
        unit = next(word for word in _WORDS.findall(text) if re.search(r"(?i)cyc|thousand|million", word))
        return Heading(text, (unit, *remarks))
    return Heading(text, remarks)


def _is_multiple(unit: str) -> bool:
    return "cyc" not in unit.lower() and units.cycles_factor(unit) is not None


def _tail(text: str) -> str:
    text = text.strip(" _.,:#*-")
    return re.sub(r"(?i)^in[ _.](?=\w)", "", text if re.match(r"/ ?\d", text) else text.lstrip("/ "))


def read_remarks(heading: Heading, column: Column) -> tuple[str | None, bool]:
    """Return the unit that a heading or else the column gives, and whether the values are twice what is wanted."""
    halved = {squash(name) for name in column.halved}
    words = [*_WORDS.findall(heading.name), heading.name]
    parts = [part.strip() for remark in heading.remarks for part in re.split(r"(?<!\^\d)[,;](?!000)", remark)]
    twice = any(squash(word) in halved for word in (*words, *parts))
    given = [part for part in parts if squash(part) and (column.is_unit(part) or squash(part) not in column.names)]
    given = [_tail(part) or part for part in given] + [part for part in parts if part in ('"', "%")]
    if column.kind in ("text", "yes-no", "number"):
        return (given[-1] if given else column.unit), twice
    if column.header is not None and any(map(column.is_unit, given)):  # "length (left) [mm]"
        given = [part for part in given if column.is_unit(part) or not part.isalpha() or len(part) < 3]
    if (implied := column.implied_by(heading)) and all(map(_is_multiple, given)):
        given.append(implied)  # a bare "x1000" does not overrule "Hours"
    if column.kind == "count":  # "cycles" says nothing against "thousands"
        given = [part for part in given if column.factor(part) != 1] or given
    for unit in given:
        if not column.same_unit(unit, given[0]):
            raise InputError(f"it has two units, {quote(given[0])} and {quote(unit)}")
    if given and column.unit is not None and not column.same_unit(given[0], column.unit):
        raise InputError(f"the table gives the unit {quote(given[0])}, but {quote(column.unit)} was asked for")
    return (given[0] if given else column.unit), twice
