"""Rows that each stand for many parts, or for many trials."""

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError, remark
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column
from bayesfcg.io.grid import check_size, quote
from bayesfcg.io.roles import line_to_ignore
from bayesfcg.io.values import ColumnTable

COUNT = Column("count", "number", vocabulary.HOW_MANY, required=False, blank=True)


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
