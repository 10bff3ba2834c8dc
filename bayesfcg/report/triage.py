"""Order a run's warnings by their ranks, and tell them from notes on how the input was read."""

from collections.abc import Iterable
from typing import NamedTuple

from bayesfcg.errors import Rank, typed

HEADINGS = {
    Rank.UNSAFE: "The answer may be wrong or unsafe",
    Rank.UNSUPPORTED: "The answer goes beyond its evidence",
    Rank.IMPRECISE: "The answer is less precise than it could be",
}


class Ranked(NamedTuple):
    """A warning with what to do about it."""

    rank: Rank
    text: str


def sort_out(warnings: Iterable[str]) -> tuple[list[str], list[str]]:
    """The warnings, the gravest first, and the notes on reading."""
    ordered = sorted(map(typed, warnings), key=lambda one: one.rank)
    return [one for one in ordered if one.rank != Rank.NOTE], [one for one in ordered if one.rank == Rank.NOTE]


def advised(warnings: Iterable[str]) -> list[Ranked]:
    """Each warning as whole sentences that end with what to do."""
    found = []
    for warning in map(typed, warnings):
        stop = "" if warning.endswith((".", "?")) else "."
        found.append(Ranked(warning.rank, f"{warning}{stop} {warning.advice}".rstrip()))
    return found
