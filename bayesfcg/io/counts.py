"""Rows that each stand for many parts, or for many trials."""

from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, remark, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column
from bayesfcg.io.grid import check_size, quote
from bayesfcg.io.roles import line_to_ignore
from bayesfcg.io.values import ColumnTable

COUNT = Column("count", "number", vocabulary.HOW_MANY, required=False, blank=True, adds_up=True)


def counts_in(table: ColumnTable, noun: str) -> tuple[NDArray[np.intp], list[str]]:
    """How many each row stands for, which is one where it does not say; and the note on that."""
    if COUNT.key not in table.numbers:
        return np.ones(len(table), np.intp), []
    counts, header = np.nan_to_num(table.numbers[COUNT.key], nan=1.0), table.headers[COUNT.key]
    advice = f"if it counts something else, write {line_to_ignore(table.ignore, header)}"
    for row in np.flatnonzero((counts % 1 > 0) | (counts < 0)):
        raise InputError(f"{table.place(row, COUNT.key)}: {counts[row]:g} is no number of {noun}; {advice}")
    if not counts.any():
        raise InputError(f"{table.name}: by {quote(header)}, there are no {noun}; {advice}")
    check_size(table.name, rows=int(min(counts.sum(), 1e15)))
    said = f"by {quote(header)}, its {len(table):,} rows stand for {counts.sum():,.0f} {noun}; {advice}"
    return counts.astype(np.intp), [remark("rows-counted", f"{table.name}: {said}")] if (counts != 1).any() else []


def on_numbered_results(table: ColumnTable, key: str, groups: Sequence[Hashable]) -> list[str]:
    """A warning if the 1 of a row of 50 may say that one of them was a find. A group in two rows shows it not to."""
    if COUNT.key not in table.numbers or len(set(groups)) < len(groups):
        return []
    ones = (
        row for row, text in enumerate(table.text.get(key, ())) if text == "1" and table.numbers[COUNT.key][row] > 1
    )
    if (row := next(ones, None)) is None:
        return []
    said = f"the 1 was read as a yes for all {table.numbers[COUNT.key][row]:g} of its row"
    advice = "If that is right, use yes and no; if it counts the finds, give those and the rest a row each"
    return [unsafe("count-of-finds", f"{table.place(row, key)}: {said}. {advice}.")]
