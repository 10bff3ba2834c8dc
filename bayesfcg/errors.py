"""The error and the warning that the package raises on purpose, and the wording of their messages."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches
from enum import IntEnum
from typing import Self
from warnings import warn


class InputError(ValueError):
    """The input cannot be used. The message names the place and the cause."""


class ResultWarning(UserWarning):
    """A result was computed, but there is a stated reason not to trust it."""


class Rank(IntEnum):
    """What a warning can do to the answer, the worst first."""

    UNSAFE = 0
    UNSUPPORTED = 1
    IMPRECISE = 2
    NOTE = 3


class WarningText(str):
    """A warning's sentences, with a ``code`` for its kind, a ``rank``, and any ``advice`` that they do not give."""

    code: str
    rank: Rank
    advice: str

    def __new__(cls, text: str, code: str = "other", rank: int = Rank.UNSAFE, advice: str = "") -> Self:
        warning = super().__new__(cls, text)
        warning.code, warning.rank, warning.advice = code, Rank(rank), advice
        return warning


def unsafe(code: str, text: str, advice: str = "") -> str:
    """The answer may be wrong or unsafe."""
    return WarningText(text, code, Rank.UNSAFE, advice)


def unsupported(code: str, text: str, advice: str = "") -> str:
    """The answer goes beyond its evidence."""
    return WarningText(text, code, Rank.UNSUPPORTED, advice)


def imprecise(code: str, text: str, advice: str = "") -> str:
    """The answer is less precise than it could be."""
    return WarningText(text, code, Rank.IMPRECISE, advice)


def remark(code: str, text: str) -> str:
    """A note on how the input was read."""
    return WarningText(text, code, Rank.NOTE)


def typed(warning: str) -> WarningText:
    """The warning as it is. Plain text, as from a user's own class, counts as the gravest."""
    return warning if isinstance(warning, WarningText) else WarningText(warning)


def reworded(warning: str, text: str) -> str:
    """A warning of the same kind in other words, which usually say where it comes from."""
    return WarningText(text, *kind_of(warning))


def kind_of(warning: str) -> tuple[str, int, str]:
    """What follows the text among the arguments of `WarningText`, as plain values that a file can hold."""
    known = typed(warning)
    return known.code, int(known.rank), known.advice


_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_OPPOSITES = re.compile(r"(?<![a-z])(?:un(?!i)|no(?![rmd])|min(?![a-z])|max(?![a-z]))")  # they turn a word round
_GATHERING: ContextVar[list[str] | None] = ContextVar("gathering", default=None)


def announce(warnings: Iterable[str], stacklevel: int = 4) -> tuple[str, ...]:
    """Raise each as a `ResultWarning`, unless they are being `gathered`; return them to keep with the result."""
    kept, gathering = tuple(dict.fromkeys(map(typed, warnings))), _GATHERING.get()
    for warning in kept:
        if gathering is None:
            warn(warning, ResultWarning, stacklevel=stacklevel)
        elif warning not in gathering:
            gathering.append(warning)
    return kept


@contextmanager
def gathered() -> Iterator[list[str]]:
    """Put the distinct warnings that this thread announces into a list, instead of raising them."""
    warnings: list[str] = []
    token = _GATHERING.set(warnings)
    try:
        yield warnings
    finally:
        _GATHERING.reset(token)


def suggest(word: str, known: Iterable[str]) -> str:
    """Return the end of a message about an unknown word: a known one that it looks like a misspelling of, or all."""
    by_lower_case, word = {name.lower(): name for name in known}, word.lower()
    alike = [name for name in by_lower_case if _OPPOSITES.findall(name) == _OPPOSITES.findall(word)]
    if near := get_close_matches(word, alike, n=1, cutoff=0.72):
        return f"did you mean '{by_lower_case[near[0]]}'?"
    return f"expected one of: {', '.join(by_lower_case.values())}"


def printable(text: str) -> str:
    """A user's text without the characters that control a terminal or reverse the order of what is shown."""
    return _CONTROLS.sub("\ufffd", text.replace("\r\n", "\n"))
