"""How long a logger's record lasts, by the times of its readings."""

import re
from collections.abc import Iterator

import numpy as np

from bayesfcg.errors import remark, unsafe
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import split_brackets, squash, words_of
from bayesfcg.io.dates import moment, shown_orders
from bayesfcg.io.grid import Cell, as_text, quote
from bayesfcg.io.levels import Floats
from bayesfcg.io.numerals import Hints, parse, resolve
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
_TIMES = frozenset(map(squash, (*vocabulary.TIME, *vocabulary.DATE, "test time", "seconds", "minutes", "hours")))
_CLOCK = re.compile(r"(?i)(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([ap])m)?")
_GAP = 10  # usual steps, beyond which a steady logger was off
_STEADY = 0.9  # the share of the steps that are the usual one, in a steady logger's record


def time_headers(table: ColumnTable) -> list[str]:
    """The unread columns that are headed as times or dates."""
    names = {header: words_of(split_brackets(header)[0]) for header in table.others}
    return [
        header for header, words in names.items() if {"".join(words), "".join(words[:-1])} & _TIMES and _is_time(words)
    ]


def _is_time(words: list[str]) -> bool:
    return "".join(words) in _TIMES or words[-1] in (*_SECONDS, "utc", "local")


def duration(table: ColumnTable, kept: np.ndarray, unit_below: dict[str, Cell]) -> tuple[float | None, list[str]]:
    """The seconds that the ``kept`` rows cover, if the table tells; and the warnings about its times.

    ``unit_below`` has the cell under each header, which may be a unit.
    """
    headers = time_headers(table)
    times = min(_readings(table, headers, unit_below), key=_disorder, default=None)
    if times is None or kept.sum() < 2 or not np.ptp(times):
        said = "gives no length of the record, so its rate of cycles is not known; a time needs its date or its unit"
        return None, [remark("times-not-read", f"{table.name}: {quote(header)} {said}") for header in headers[:1]]
    steps = np.diff(times[kept]) * (1 if times[-1] > times[0] else -1)
    usual = np.median(steps)
    steps[np.isclose(steps, usual - HOUR)] = usual  # the clocks went back
    for row in np.flatnonzero(kept)[1:][steps < 0][:1]:
        said = "the time goes back here, so the loads may be out of order, and their rate is not known; sort the rows"
        return None, [unsafe("times-out-of-order", f"{table.place(row)}: {said}")]
    steady = usual > 0 and np.mean(np.abs(steps - usual) < usual / 2) >= _STEADY
    gaps = steps > _GAP * usual if steady else np.zeros(len(steps), bool)
    said = f"its times have gaps of {steps[gaps].sum() / HOUR:.3g} hours in all, which are no part of its length"
    notes = [remark("gaps-in-times", f"{table.name}: {said}")] if gaps.any() else []
    return float((usual if steady else steps.mean()) * kept.sum()), notes


def _disorder(times: Floats) -> tuple[int, float]:
    """Of two readings of the dates, that is right in which they run on, and over the shorter time."""
    steps = np.diff(times)
    return int(min((steps < 0).sum(), (steps > 0).sum())), float(np.ptp(times))


def _readings(table: ColumnTable, headers: list[str], unit_below: dict[str, Cell]) -> Iterator[Floats]:
    """The times in seconds, in each way that the first columns which give any can be read."""
    texts = {header: [as_text(cell) for cell in table.others[header]] for header in headers}
    for header in headers:
        words = [*split_brackets(header)[1], *words_of(header)[-1:], as_text(unit_below.get(header, "")).strip("[]()")]
        unit = next((_SECONDS[word.lower()] for word in words if word.lower() in _SECONDS), None)
        if unit and (numbers := _numbers(table.others[header])) is not None:
            yield unit * numbers
            return
    clocks = [header for header in headers if all(map(_CLOCK.fullmatch, texts[header]))]
    for header in (header for header in headers if header not in clocks):
        days = [re.sub(" 00:00:00$", "", text) for text in texts[header]]
        both = [f"{day} {time}" for day, time in zip(days, texts[clocks[0]], strict=True)] if clocks else []
        if found := list(_moments(both)) or list(_moments(texts[header])):
            yield from found
            return
    yield from (_clock_times(texts[header]) for header in clocks[:1] if texts[header][0].count(":") == 2)


def _numbers(cells: list[Cell]) -> Floats | None:
    values, faults, _ = resolve(cells, list(map(parse, cells)), Hints())
    return None if faults or np.isnan(values).any() else np.array(values)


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
    times = []
    for hours, minutes, seconds, half in (found.groups() for found in map(_CLOCK.fullmatch, texts) if found):
        hour = int(hours) % 12 + (12 if half in "pP" else 0) if half else int(hours)
        times.append(hour * HOUR + int(minutes) * 60 + float((seconds or "0").replace(",", ".")))
    return np.array(times) + DAY * np.cumsum(np.diff(times, prepend=times[0]) < -DAY / 2)
