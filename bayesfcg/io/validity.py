"""Rows that a machine or a person marked as not valid."""

import re
from collections.abc import Collection
from dataclasses import replace

from bayesfcg.errors import InputError
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import split_brackets, tidy, words_of
from bayesfcg.io.grid import Cell, cell_at, listing
from bayesfcg.io.numerals import is_missing
from bayesfcg.io.roles import Roles, line_to_ignore
from bayesfcg.io.vocabulary import ANSWERS

_VERDICTS = re.compile(r"(?P<against>invalid|not valid|non-?valid|ungültig|excluded)(?: \([^()]*\))?|valid|gültig")
_SOUND = dict.fromkeys(("ok", "pass", "passed", "good"), True) | dict.fromkeys(("nok", "fail", "failed", "bad"), False)


def without_invalid(roles: Roles, measured: Collection[int] = ()) -> Roles:
    """Leave out the rows that an unread column marks as not valid.

    If the ``measured`` columns are given, only their cells are emptied, since a row may also hold a name or a load for
    the rows after it. A column with any mark that is not understood still counts as unread.
    """
    grid, taken = roles.grid, {*roles.found, *roles.units.values(), *roles.ignored}
    below = range(roles.top + 1, len(grid.rows))
    invalid, marking, understood = set[int](), [], []
    for index, header in enumerate(roles.header):
        if index in taken:
            continue
        cells = [cell_at(grid.rows[at], index) for at in below]
        answers = _answers_under(header)
        verdicts = {cell: _is_valid(cell, answers) for cell in set(cells) - {header} if not is_missing(cell)}
        if False in verdicts.values():
            invalid |= {at for at, cell in zip(below, cells, strict=True) if verdicts.get(cell) is False}
            marking.append(header)
        blanks_tell = False not in verdicts.values() and any(map(is_missing, cells[1:]))  # only valid rows are ticked
        if verdicts and None not in verdicts.values() and not blanks_tell:
            understood.append(index)
    line = line_to_ignore(roles.ignore, *marking)
    if invalid and len(invalid) == len(below):
        raise InputError(f"{grid.name}: by {listing(marking)}, no row is valid; to use them all the same, write {line}")
    kept = [at for at in range(len(grid.rows)) if measured or at not in invalid]
    rows = [_emptied(grid.rows[at], measured) if at in invalid else grid.rows[at] for at in kept]
    return replace(
        roles,
        grid=replace(grid, rows=rows, positions=[grid.positions[at] for at in kept]),
        marks=frozenset(understood),
        invalid=frozenset(grid.positions[at] for at in invalid),
        warnings=roles.warnings + grid.skipping(sorted(invalid), f"marked as not valid under {listing(marking)}"),
    )


def asks_validity(header: Cell) -> bool:
    """Say whether a heading is that of marks of validity."""
    return bool(_answers_under(header))


def _answers_under(header: Cell) -> dict[str, bool]:
    """Yes and no follow the heading: under "Invalid", yes is against the row. A "code" may mean either."""
    words = set(words_of(split_brackets(header)[0]))
    if not words <= {*vocabulary.ASKS_IF_VALID, *vocabulary.ASKS_IF_INVALID, *vocabulary.BESIDE_VALIDITY}:
        return {}
    if words & set(vocabulary.ASKS_IF_INVALID) or {"not", "valid"} <= words:
        return {word: not yes for word, yes in ANSWERS.items()} | {"x": False}
    return ANSWERS | _SOUND if words & set(vocabulary.ASKS_IF_VALID) else {}


def _is_valid(cell: Cell, answers: dict[str, bool]) -> bool | None:
    text = tidy(cell).rstrip(".!").casefold()
    if verdict := _VERDICTS.fullmatch(text):
        return not verdict["against"]
    return answers.get(text)


def _emptied(row: list[Cell], indices: Collection[int]) -> list[Cell]:
    return ["" if index in indices else cell for index, cell in enumerate(row)]
