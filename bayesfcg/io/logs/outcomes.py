"""What each row of a log says was found, and what was done."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

from bayesfcg.errors import InputError
from bayesfcg.io import vocabulary
from bayesfcg.io.cells import to_numbers
from bayesfcg.io.columns import Column, split_brackets, squash, words_of
from bayesfcg.io.forms import read_forms
from bayesfcg.io.grid import quote
from bayesfcg.io.numerals import Hints, is_missing
from bayesfcg.io.roles import line_to_use, toml
from bayesfcg.io.values import ColumnTable
from bayesfcg.io.vocabulary import ANSWERS

_QUESTIONS = (*vocabulary.ASKS_IF_CRACKED, *vocabulary.ASKS_IF_SOUND)
RESULT = Column("result", "text", (*vocabulary.RESULT, *_QUESTIONS), required=False, blank=True)
ACTION = Column(
    "action", "text", sum(vocabulary.ASKS_IF_DONE.values(), vocabulary.ACTION), required=False, blank=True, several=True
)
_RESTARTS = tuple(vocabulary.ASKS_IF_DONE)
_JOINS = re.compile(r"(?i),(?!\d)|[;:&+()]|(?<!\d)/| [-–] |\b(?:and|then)\b")
_SIZE_IN_TEXT = re.compile(r"(?:[<>≤≥]=? ?)?\.?\d[\d.,/ -]*(?:mm|in|inch|inches|cm|mils?|\")(?![a-z])\.?")

Range = tuple[float, float]


class RowResult(NamedTuple):
    """One of the results that an `Inspection` can have, with the size or the range that was read."""

    result: str
    size: float | None = None
    size_range: Range | None = None
    detected: bool = True  # False for a mere measurement, which claims no find


@dataclass(frozen=True)
class Wording:
    """What each word of a log means: one of `vocabulary.RESULTS`, or "none" for an action that leaves the crack."""

    own: Mapping[str, str]
    usual: Mapping[str, str]

    @classmethod
    def of(cls, words: Mapping[str, str]) -> Self:
        """The usual words, with a study's own."""
        for word, meaning in words.items():
            if meaning not in (known := (*vocabulary.RESULTS, "none")):
                raise InputError(f"words: '{word}' cannot mean '{meaning}'; expected one of: {', '.join(known)}")
        usual = {squash(word): result for result, group in vocabulary.RESULTS.items() for word in group}
        return cls({_key(word): meaning for word, meaning in words.items()}, usual)

    @property
    def of_results(self) -> frozenset[str]:
        """The words that may stand in place of a size."""
        meanings = {**self.usual, **self.own}
        return frozenset(word for word, meaning in meanings.items() if meaning in ("found", "not-found"))

    def line(self, more: Mapping[str, str]) -> str:
        """The line of a study that gives these words a meaning, and keeps those that it gave."""
        return f"words = {{ {', '.join(f'{toml(word)} = {toml(one)}' for word, one in {**self.own, **more}.items())} }}"

    def meaning(self, text: str) -> str | None:
        """A word with a question mark has none, unless the study gives it one."""
        return self.own.get(_key(text)) or (None if "?" in text else self.usual.get(squash(text)))


def _of_a_length(said: str) -> RowResult:
    """The finding of a row that has a length and no depth. The length is a reading, as a depth there would be."""
    if said not in ("found", "sized", ""):
        raise InputError(f"a '{said}' result takes no length")
    return RowResult("sized", detected=said == "found")


def _key(word: str) -> str:
    return squash(word) if re.fullmatch(r"[\w\s./-]*\w[\w\s./-]*", word) else word.strip().casefold()


@dataclass(frozen=True)
class Outcomes:
    """Reads the rows of one table."""

    table: ColumnTable
    wording: Wording
    size: Column
    actions: list[str]
    known: dict[tuple[str, str], tuple[tuple[str, ...], str]] = field(default_factory=dict)

    @classmethod
    def of(cls, table: ColumnTable, wording: Wording, size: Column, columns: Sequence[Column]) -> Self:
        """Refuse a table that has nothing to say."""
        if "result" not in table.text and "size" not in table.numbers:
            advice = f"name one, as in {line_to_use(columns, 'result', '...')}"
            raise InputError(f"{table.name}: there is no column 'result' and none 'size'; {advice}")
        return cls(table, wording, size, table.keys_of(ACTION.key))

    def in_row(self, row: int) -> tuple[RowResult, ...]:
        """The finding of a row, and after it any repair."""
        said, size_text = self._said("result", row)
        in_size = self._said("size", row)[0]
        done = [word for key in self.actions for word in self._said(key, row)[0]]
        findings = {*said, *in_size} - {*_RESTARTS, "none"}
        restarts = [word for word in reversed(_RESTARTS) if word in (*said, *done)][:1]
        size, ends = self._size(row, size_text)
        has_length = "length" in self.table.numbers and self.table.numbers["length"][row] > 0
        if findings == {"found", "sized"}:
            findings = {"found"} if size or ends else {"sized"}
        if len(findings) > 1:
            raise InputError(f"the row says both '{min(findings)}' and '{max(findings)}'")
        if has_length and not (size or ends):
            return (_of_a_length(min(findings, default="")), *map(RowResult, restarts))
        if not findings and restarts and not size and not ends:
            return (RowResult(restarts[0]),)
        if not findings and "result" in self.table.text and size is None and not ends:
            raise InputError("the row has no result")
        return (self._finding(min(findings, default=""), size, ends), *map(RowResult, restarts))

    def _finding(self, said: str, size: float | None, ends: Range | None) -> RowResult:
        if ends and said in ("found", "sized", ""):
            return RowResult("found", size_range=ends, detected=said == "found")
        if ends and not (said == "not-found" and ends[0] == 0):  # there, "<1 mm" only says what could have been seen
            raise InputError(f"a '{said}' result takes no size")
        if said in ("sized", "") and size is None:
            raise InputError("a 'sized' result needs a size")
        if said in ("sized", "") or (said == "found" and size):
            return RowResult("sized", size, detected=said == "found")
        if size:  # spreadsheets often hold a 0 where nothing was measured
            raise InputError(f"a '{said}' result takes no size")
        return RowResult(said)

    def _size(self, row: int, text: str) -> tuple[float | None, Range | None]:
        """The size in its own column, or else in the words of the result."""
        size = float(self.table.numbers["size"][row]) if "size" in self.table.numbers else math.nan
        ends = self.table.ranges.get("size", {}).get(row)
        if text:
            read = to_numbers(read_forms([text], self.size, None), replace(self.size, words=frozenset()), Hints())
            if read.faults or read.warning:
                raise InputError(read.faults.get(0) or f"{quote(text)} could be read in two ways")
            if ends not in (None, read.ranges.get(0)) or not (math.isnan(size) or math.isclose(size, read.values[0])):
                raise InputError(f"the result says {quote(text)}, and the column of sizes something else")
            size, ends = float(read.values[0]), read.ranges.get(0)
        return None if math.isnan(size) else size, ends

    def _said(self, key: str, row: int) -> tuple[tuple[str, ...], str]:
        """The meanings of a cell's words, and any size among them."""
        text = self.table.text[key][row] if key in self.table.text else ""
        if (key, text) not in self.known:
            self.known[key, text] = self._read(key, text)
        return self.known[key, text]

    def _read(self, key: str, text: str) -> tuple[tuple[str, ...], str]:
        if meaning := self._meaning(key, text):
            return (meaning,), ""
        if is_missing(text):
            return (), ""
        size = _SIZE_IN_TEXT.search(text) if key == "result" else None
        phrases = [phrase.strip() for phrase in _JOINS.split(text.replace(size[0], ";") if size else text)]
        meanings = [None if squash(p) in ANSWERS else self._meaning(key, p) for p in phrases if p.strip(" .-–")]
        if None in meanings or not (meanings or size):
            noun = "action" if key in self.actions else "result"
            known = ("none", *_RESTARTS) if key in self.actions else vocabulary.RESULTS
            raise InputError(
                f"unknown {noun} {quote(text)}; say what it means, as in {self.wording.line({text[:200]: '...'})}, "
                f"with one of: {', '.join(known)}"
            )
        return tuple(filter(None, meanings or ["found"])), size[0] if size else ""

    def _meaning(self, key: str, text: str) -> str | None:
        word, meaning = squash(text), self.wording.meaning(text)
        own = _key(text) in self.wording.own
        if not own and word in ANSWERS and re.fullmatch(r"\w+\.?", text):
            return self._answer(key, ANSWERS[word])
        if not own and word in map(squash, vocabulary.NO_ACTION) and (key in self.actions or meaning is None):
            return "none"
        return meaning if key not in self.actions or meaning in (*_RESTARTS, "none") else None

    def _answer(self, key: str, yes: bool) -> str | None:
        """What yes or no means under a heading. "OK?" asks the opposite of "Found?"."""
        header = self.table.headers[key]
        name, remarks = split_brackets(header)
        asked = {squash(part) for part in (name, *remarks)} - {"yn", "yesno", "10", "01", "truefalse"}
        if key in self.actions:
            done = [word for word, group in vocabulary.ASKS_IF_DONE.items() if asked <= set(map(squash, group))]
            return (done[0] if done else None) if yes else "none"
        asked -= {"result", *map(squash, vocabulary.RESULT)}
        if asked <= set(map(squash, vocabulary.ASKS_IF_CRACKED)):
            return "found" if yes else "not-found"
        if asked <= set(map(squash, vocabulary.ASKS_IF_SOUND)):
            return "not-found" if yes else "found"
        if not set(words_of(header)) & set(vocabulary.HINTS_AT_SOUND):
            return "found" if yes else "not-found"
        raise InputError(
            f"under {quote(header)}, yes could mean sound or cracked; if it means sound, write "
            + self.wording.line(self._answers(key))
        )

    def _answers(self, key: str) -> dict[str, str]:
        """What the column's own words for yes and no mean, if yes is sound."""
        texts = [text for text in dict.fromkeys(self.table.text[key]) if squash(text) in ANSWERS]
        return {text: "not-found" if ANSWERS[squash(text)] else "found" for text in texts}
