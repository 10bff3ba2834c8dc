"""Putting each part's rows in the order of time, and finding the parts whose rows contradict one another in it."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise

from bayesfcg.io.logs.entry import Entry

Dates = Sequence[datetime | None]
_RESTART = "If the count started again with a new part, add the old part's age to it, or give the new one its own name"


def in_time(entries: list[Entry], readings: Sequence[Dates], to_ignore: str) -> list[Entry]:
    """Order the rows of a part that have the same age, and give a fault to one whose age goes back.

    ``readings`` has the rows' dates in each way that they can be read, and ``to_ignore`` the line that sets them aside.
    """
    rows_of: dict[str, list[int]] = {}
    for row, entry in enumerate(entries):
        rows_of.setdefault(entry.part, []).append(row)
    trends = {part: _trends(entries, rows) for part, rows in rows_of.items()}
    rising, falling = (sum(trend in own for own in trends.values()) for trend in (1, -1))
    found = list(entries)
    for part, rows in rows_of.items():
        clashes = [_going_back(entries, rows, dates) for dates in readings]
        if clashes and all(clashes):
            earlier, later = clashes[0]
            cause = f"the usage is lower than on an earlier date ({entries[earlier].place.rpartition(', ')[2]})"
            found[later] = _faulty(entries[later], f"{cause}. {_RESTART}. If the dates are wrong, write {to_ignore}")
        dates = next((dates for dates, clash in zip(readings, clashes, strict=True) if not clash), None)
        # One row that was entered late must not turn the rows of other parts round.
        newest_first = 1 not in trends[part] and falling > (rising if -1 in trends[part] else 2 + 10 * rising)
        if not newest_first and not (dates and all(dates[row] for row in rows)):
            for row in _restarts(entries, rows):
                cause = f"the usage falls at a replacement. {_RESTART}. If the rows are only out of order, sort them"
                found[row] = _faulty(entries[row], cause)
        _order_ties(found, rows, dates, newest_first)
    return found


def _trends(entries: list[Entry], rows: list[int]) -> set[int]:
    """Holds 1 if the age ever rises from one of the rows to the next, and -1 if it falls but at a replacement."""
    restarts = set(_restarts(entries, rows))
    steps = ((entries[one].cycles, entries[row].cycles) for one, row in pairwise(rows) if row not in restarts)
    return {(later > age) - (later < age) for age, later in steps}


def _restarts(entries: list[Entry], rows: list[int]) -> list[int]:
    """The rows at which the age falls from that of a replacement, or to it."""
    replaced = {entries[row].cycles for row in rows if entries[row].has("replaced")}
    steps = ((entries[one].cycles, entries[later].cycles, later) for one, later in pairwise(rows))
    return [row for age, lower, row in steps if lower < age and {age, lower} & replaced]


def _faulty(entry: Entry, cause: str) -> Entry:
    return replace(entry, fault=entry.fault or f"{entry.place}: {cause}")


def _going_back(entries: list[Entry], rows: list[int], dates: Dates) -> tuple[int, ...]:
    """Two rows of which the later has the lower age, or none."""
    dated = sorted((date, entries[row].cycles, row) for row in rows if (date := dates[row]) and not entries[row].fault)
    return next(((one[2], later[2]) for one, later in pairwise(dated) if later[1] < one[1]), ())


def _order_ties(entries: list[Entry], rows: list[int], dates: Dates | None, newest_first: bool) -> None:
    """A find and its repair at one age must come in that order, since a find after it is of a new crack.

    A log that was sorted to have its newest rows first may or may not have had these turned round too.
    """
    alike: dict[float, list[int]] = {}
    for row in rows:
        alike.setdefault(entries[row].cycles, []).append(row)
    for tied in (tied for tied in alike.values() if len(tied) > 1):
        events = [entries[row] for row in tied if entries[row].has("found", "sized", "repaired", "replaced")]
        find_leads = bool(events) and events[0].has("found", "sized")
        order = tied[::-1] if newest_first and not find_leads else tied
        known = {row: date for row in tied if dates and (date := dates[row])}
        order = sorted(order, key=known.__getitem__) if len(known) == len(tied) else order
        for row, entry in zip(tied, [entries[row] for row in order], strict=True):
            entries[row] = entry
