"""Tables of POD trials: a crack size and a response in each row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import SIZE, Column, words_of
from bayesfcg.io.grid import Cell, as_text, quote
from bayesfcg.io.options import Options
from bayesfcg.io.roles import toml
from bayesfcg.io.sources import Source
from bayesfcg.io.table import read_table
from bayesfcg.io.unused import Concern, Rules, counts_rows

RESPONSES = {
    "signal": Column("signal", "number", ("response", "amplitude", "ahat", "a hat")),
    "hit-miss": Column("hit", "yes-no", (*vocabulary.ASKS_IF_CRACKED, *vocabulary.RESULT, "response")),
}
_GROUP = Column("group", "text", required=False)


class TrialTable(NamedTuple):
    """Sizes in mm, responses, and the label of each trial's group if the table has one."""

    sizes: NDArray[np.float64]
    responses: NDArray[np.float64]
    groups: tuple[str, ...] | None


def read_trials(source: Source, kind: str, size_unit: str | None, options: Options) -> TrialTable:
    """Read trials of one of the kinds in `RESPONSES`."""
    response = RESPONSES[kind]
    columns = [replace(SIZE, unit=size_unit, halved=()), response, _GROUP]
    harmless = (*vocabulary.TRIAL_LABELS, *vocabulary.TRIAL_GROUPS)
    rules = Rules(columns, {"size": "size"}, harmless, _counts_trials, conditions=True)
    table = read_table(source, columns, options, rules=rules)
    for row in np.flatnonzero(table.numbers["size"] <= 0):
        raise InputError(f"{table.place(int(row), 'size')}: a size must be positive")
    if kind == "hit-miss" and set(words_of(table.headers["hit"])) & {"ok", "okay", "pass", "passed", "accept", "sound"}:
        cause = "yes could mean that the crack was found, or that the part was passed; call the column 'hit'"
        raise InputError(f"{table.name}, {quote(table.headers['hit'])}: {cause}")
    for header, cells in () if "group" in table.text else table.others.items():
        shared = set(words_of(header)) & set(vocabulary.TRIAL_GROUPS)
        if shared and 1 < len(set(map(as_text, cells))) <= len(cells) / 2:
            cause = f"the trials were pooled, though they fall into groups by {quote(header)}"
            advice = f"write group_column = {toml(header)}, or else ignore = {toml([*table.set_aside, header])}"
            announce([unsafe("trials-pooled", f"{table.name}: {cause}; {advice}")])
    return TrialTable(table.numbers["size"], table.numbers[response.key], table.text.get("group"))


def _counts_trials(header: str, cells: list[Cell]) -> Concern | None:
    concern = Concern("looks like a number of trials for each row", advice="Give each trial a row of its own")
    return concern if counts_rows(header, cells) else None
