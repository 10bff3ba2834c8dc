"""Tables of POD trials: a crack size and a response in each row."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import SIZE, Column, words_of
from bayesfcg.io.counts import COUNT, counts_in, on_numbered_results
from bayesfcg.io.grid import as_text, quote
from bayesfcg.io.options import Options
from bayesfcg.io.roles import line_to_ignore, toml
from bayesfcg.io.sources import Source
from bayesfcg.io.table import read_table
from bayesfcg.io.unused import Rules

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
    columns = [replace(SIZE, unit=size_unit, halved=()), response, _GROUP, COUNT]
    harmless = (*vocabulary.TRIAL_LABELS, *vocabulary.TRIAL_GROUPS)
    rules = Rules(columns, {"size": "size"}, harmless, of_tests=True)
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
            advice = f"write group_column = {toml(header)}, or else {line_to_ignore(table.ignore, header)}"
            announce([unsafe("trials-pooled", f"{table.name}: {cause}; {advice}")])
    counts, note = counts_in(table, "trials")
    announce([*note, *on_numbered_results(table, "hit", table.numbers["size"].tolist())])
    rows = np.repeat(np.arange(len(table)), counts)
    groups = tuple(table.text["group"][row] for row in rows) if "group" in table.text else None
    return TrialTable(table.numbers["size"][rows], table.numbers[response.key][rows], groups)
