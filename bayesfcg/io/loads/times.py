"""How long a logger's record lasts, by the times of its readings."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bayesfcg.errors import remark, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import split_brackets, words_of
from bayesfcg.io.dates import moment, on_the_clock, shown_orders
from bayesfcg.io.grid import Cell, as_text, quote
from bayesfcg.io.levels import Floats
from bayesfcg.io.numerals import Hints, is_missing, parse, resolve
from bayesfcg.io.values import ColumnTable

HOUR, DAY = 3600.0, 86400.0
_SECONDS = {
    name: seconds
    for names, seconds in (
        ("ms msec milliseconds", 1e-3),
        ("s sec secs second seconds", 1.0),
        ("min mins minute minutes", 60.0),
        ("h hr hrs hour hours", HOUR),
        ("d day days", DAY),
    )
    for name in names.split()
}
_TIMES = frozenset(vocabulary.TIME_WORDS)
_BESIDE = frozenset((*vocabulary.BESIDE_ASIDES, *_SECONDS, "stamp", "unix", "epoch"))
_SERIALS = {(1e9, 4e9): 1.0, (1e12, 4e12): 1e-3, (36_000, 73_000): DAY}  # Unix's and a spreadsheet's, this century
_CLOCK = re.compile(r"(?i)(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])m)?")
_GAP = 10  # usual steps, beyond which a steady logger was off
_STEADY = 0.9  # the share of the steps that are the usual one, in a steady logger's record


class Duration(NamedTuple):
    """The seconds that a record's readings cover, and those from its start to its end, with any gaps."""

    covered: float
    span: float


def time_headers(table: ColumnTable) -> list[str]:
    """The unread columns that are headed as times or dates."""
    names = {header: set(words_of(split_brackets(header)[0])) for header in table.others}
    return [header for header, words in names.items() if words & _TIMES and words <= _TIMES | _BESIDE]


def duration(table: ColumnTable, kept: np.ndarray, unit_below: dict[str, Cell]) -> tuple[Duration | None, list[str]]:
    """How long the ``kept`` rows last, if the table tells; and the warnings about its times.

    ``unit_below`` has the cell under each header, which may be a unit.
    """
    if not (headers := time_headers(table)):
        return None, []
    rows = np.flatnonzero([not is_missing(cell) for cell in table.others[headers[0]]])
    columns = {header: [table.others[header][row] for row in rows] for header in headers}
    readings = [_steps(times) for times in _readings(columns, unit_below) if np.ptp(times)]
    found = [_duration(steps, kept[rows]) for steps in readings if steps.min() >= 0]
    if readings and not found:
        row = rows[1 + np.argmax(min(readings, key=lambda steps: (steps < 0).sum()) < 0)]
        said = "the time goes back here, so the loads may be out of order, and their rate is not known; sort the rows"
        return None, [unsafe("times-out-of-order", f"{table.place(row)}: {said}")]
    if not found or (len(set(found)) > 1 and not (readings[0] % DAY).any()):  # daily readings, or monthly ones
        said = "gives no length of the record, so a rate of use cannot be checked against it"
        advice = "give a time its unit, as in 'Time [s]', and a date its year first"
        return None, [remark("times-not-read", f"{table.name}: {quote(headers[0])} {said}; {advice}")]
    covered, span = shortest = min(found, key=lambda one: one.span)
    said = f"its readings have gaps of {(span - covered) / HOUR:.3g} hours in all, which are no part of its length"
    return shortest, [remark("gaps-in-times", f"{table.name}: {said}")] if span > 1.01 * covered else []


def _steps(times: Floats) -> Floats:
    """From each time to the next. The newest may come first, and the clocks may go back by an hour."""
    steps = np.diff(times) * (1 if times[-1] > times[0] else -1)
    return np.where(np.isclose(steps, np.median(steps) - HOUR), np.median(steps), steps)


def _duration(steps: Floats, kept: np.ndarray) -> Duration:
    """Each reading lasts until the next. One long step of a steady logger is a gap, and several are a slower pace."""
    usual = np.median(steps)
    steady = usual > 0 and np.mean(np.abs(steps - usual) < usual / 2) >= _STEADY
    last = usual if steady else steps.mean()
    long = np.pad(steps > _GAP * usual, 1) & bool(steady)
    gaps = long[1:-1] & ~(long[:-2] & long[2:])
    return Duration(float(np.append(np.where(gaps, usual, steps), last)[kept].sum()), float(steps.sum() + last))


def _readings(columns: dict[str, list[Cell]], unit_below: dict[str, Cell]) -> list[Floats]:
    """The times in seconds, in each way that they can be read. Dates come first, since a meter may stand still."""
    texts = {header: list(map(as_text, cells)) for header, cells in columns.items()}
    clocks = [texts[header] for header in texts if all(map(_CLOCK.fullmatch, texts[header]))]
    dated: list[Floats] = []
    for own in texts.values():
        days = [text.removesuffix(" 00:00:00") for text in own]
        both = [f"{day} {time}" for day, time in zip(days, clocks[0], strict=True)] if clocks else []
        dated = dated or list(_moments(both)) or list(_moments(own))
    if dated and (np.ptp(dated[0]) >= _GAP * DAY or (dated[0] % DAY).any()):  # a few bare days tell too little
        return dated
    counted = (_counted(header, cells, as_text(unit_below.get(header, ""))) for header, cells in columns.items())
    timed = (_clock_times(own) for own in clocks if own[0].count(":") == 2)
    return [times for times in (*counted, *timed) if times is not None][:1] or dated


def _counted(header: str, cells: list[Cell], below: str) -> Floats | None:
    """Numbers with a unit, or those by which a computer counts the date."""
    values, faults, _ = resolve(cells, list(map(parse, cells)), Hints())
    if faults or not (np.abs(values) < 1e15).all():
        return None
    words = [word.lower() for word in (*split_brackets(header)[1], *words_of(header)[-1:], below.strip("[]()"))]
    units = [_SECONDS[word] for word in words if word in _SECONDS]
    is_date = bool(re.search("(?i)date|stamp", header))
    units += [unit for (low, high), unit in _SERIALS.items() if low < values[0] < high and (unit < DAY or is_date)]
    return units[0] * np.array(values) if units else None


def _moments(texts: list[str]) -> Iterator[Floats]:
    if not texts or not (moment(texts[0], True) or moment(texts[0], False)):
        return
    shown, unclear = shown_orders(texts)
    for day_first in shown or ([True, False] if unclear else [True]):
        moments = [found for text in texts if (found := moment(text, day_first))]
        if len(moments) == len(texts):
            yield np.array([(found - moments[0]).total_seconds() for found in moments])


def _clock_times(texts: list[str]) -> Floats:
    """Times of day, which start again at midnight, or hours that run on."""
    times = np.array([on_the_clock(found) for found in map(_CLOCK.fullmatch, texts) if found]) @ (HOUR, 60, 1)
    return times + DAY * np.cumsum(np.diff(times, prepend=times[0]) < -DAY / 2)
