"""The records of a fleet's parts, and which of them are alike enough to be judged on one sample."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from bayesfcg._shortcuts import Shortcut
from bayesfcg._spread import Executor, spread
from bayesfcg.engine.terms import Call, Record, Span, Survived

Item = TypeVar("Item")
Result = TypeVar("Result")
_BATCHES, _LARGEST_BATCH = 64, 250


class Group(NamedTuple):
    """Similar records. The ``record`` that stands for them has their last term of each kind, rounded to a ``step``."""

    record: Record
    step: float


def group_of(record: Record, ahead: float | None = None) -> Group | None:
    """That of a part whose first crack was only looked for, for a pf within ``ahead`` cycles. Any other has none."""
    terms, now = record[-1].terms, record[-1].end
    if not (
        Shortcut.COMMON_SAMPLE.on
        and now
        and len(record) == 1
        and all(isinstance(one, Call | Survived) for one in terms)
    ):
        return None
    step = 2.0 ** math.floor(math.log2(max(min(now / 6, (ahead or now) / 2), now / 200)))
    last = {(type(one), *(curve.identity for curve in one.curves)): one for one in terms}
    rounded = sorted(
        (replace(one, cycles=one.cycles // step * step) for one in last.values()), key=lambda one: one.cycles
    )
    return Group((Span(end=now // step * step, terms=tuple(rounded)),), step)


def times_of(record: Record) -> list[float]:
    """The cycles from new of its terms, by which records are put in order."""
    return [span.start + term.cycles for span in record for term in span.terms]


def in_batches(task: Callable[[Item], Result], items: Sequence[Item], executor: Executor) -> Iterator[Result]:
    """`spread` many short tasks, several at a time."""
    size = min(max(len(items) // _BATCHES, 1), _LARGEST_BATCH if executor else 1)
    batches = (items[first : first + size] for first in range(0, len(items), size))
    for results in spread(partial(_each, task), batches, executor):
        yield from results


def _each(task: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return [task(item) for item in items]
