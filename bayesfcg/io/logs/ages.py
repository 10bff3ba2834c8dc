"""How old the part was in each row of a log: from a column of cycles, flights or hours, or else from dates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError
from bayesfcg.io import vocabulary
from bayesfcg.io.columns import Column, Heading, counted_in, match, read_remarks
from bayesfcg.io.dates import ORDERS, moment, shown_orders
from bayesfcg.io.grid import as_text, listing, quote
from bayesfcg.io.roles import Roles, line_to_use
from bayesfcg.io.usage import Usage
from bayesfcg.io.values import ColumnTable

_DATE = Column("date", "text", vocabulary.DATE, required=False, several=True)
_IN_SERVICE = Column("in_service", "text", vocabulary.IN_SERVICE, required=False, blank=True, several=True)


class TwoAgesError(InputError):
    """Two columns, which have the ``headers``, give ages that differ by a ``factor`` over the whole log."""

    def __init__(self, message: str, headers: Sequence[str] = (), factor: float = 1.0) -> None:
        super().__init__(message)
        self.headers, self.factor = headers, factor


def columns(usage: Usage) -> list[Column]:
    """The columns from which an age can be had."""
    return [replace(counted_in(usage), required=False, several=True, loose=True), _DATE, _IN_SERVICE]


def for_finding_the_header(wanted: Sequence[Column]) -> list[Column]:
    """The same, but with one column that is needed and that any of them satisfies."""
    if any(column.header for column in wanted if column.key in ("cycles", _DATE.key)):
        return list(wanted)
    return [
        replace(column, required=True, spellings=column.spellings + _DATE.names) if column.key == "cycles" else column
        for column in wanted
    ]


def choose(roles: Roles, wanted: Sequence[Column], usage: Usage) -> Roles:
    """Keep the counts that can be turned into cycles. Keep the dates only if there is none, or they were named."""
    counts, dates, starts = (roles.places(key) for key in ("cycles", _DATE.key, _IN_SERVICE.key))
    named = {column.key for column in wanted if column.header}
    faults = {index: fault for index in counts if (fault := _unknown_unit(*roles.found[index]))}
    kept = [] if named & {"cycles", _DATE.key} == {_DATE.key} else [index for index in counts if index not in faults]
    if not kept and faults and ("cycles" in named or not (dates and usage.find("day"))):
        index, fault = next(iter(faults.items()))
        among = f" (the log has {listing(roles.header[index] for index in counts)})" if len(counts) > 1 else ""
        raise InputError(f"{roles.grid.name}, {quote(roles.header[index])}: {fault}{among}")
    if not kept:
        _check_dates_serve(roles, wanted, usage, dates, starts)
        kept = dates + starts
    dropped = {*counts, *dates, *starts} - set(kept)
    found = {index: role for index, role in roles.found.items() if index not in dropped}
    return replace(roles, found=found, units={index: at for index, at in roles.units.items() if index in found})


def _unknown_unit(column: Column, heading: Heading) -> str | None:
    try:
        column.factor(read_remarks(heading, column)[0] or "")
    except InputError as error:
        return str(error)
    return None


def _check_dates_serve(
    roles: Roles, wanted: Sequence[Column], usage: Usage, dates: list[int], starts: list[int]
) -> None:
    if not dates:
        raise roles.grid.error(roles.top, f"no column is left for 'cycles' among {listing(roles.header)}")
    for key, places in ((_DATE.key, dates), (_IN_SERVICE.key, starts)):
        if len(places) > 1:
            headers = [roles.header[index] for index in places]
            advice = f"choose with {line_to_use(wanted, key, headers[0])}"
            raise roles.grid.error(roles.top, f"more than one column could be '{key}': {listing(headers)}; {advice}")
    lacking = ["cycles_per = { year = ... }, the rate of use"] if usage.find("day") is None else []
    if not (starts or usage.in_service):
        lacking.append("in_service = 2012-03-31, or give the log a column 'In service'")
    if lacking:
        cause = f"there is no column for 'cycles' among {listing(roles.header)}"
        raise roles.grid.error(roles.top, f"{cause}; to go by its dates, write under [usage] {', and '.join(lacking)}")


def in_cycles(table: ColumnTable, wanted: Sequence[Column], usage: Usage, order: str | None) -> NDArray[np.float64]:
    """Each row's age in cycles. A row that has none gets a fault in the table."""
    if order not in (None, *ORDERS):
        raise InputError(f"date_order must be 'day-first' or 'month-first', not {order!r}")
    keys = sorted(table.keys_of("cycles"), key=table.headers.__getitem__)
    if not keys:
        return _from_dates(table, usage, order)
    first = table.numbers[keys[0]]
    if any(np.any(np.abs(table.numbers[key] - first) > 1e-9 * first) for key in keys):
        headers, ages = [table.headers[key] for key in keys], np.array([table.numbers[key] for key in keys])
        totals = np.nansum(np.where(np.isnan(ages).any(axis=0), np.nan, ages), axis=1)
        raise TwoAgesError(
            f"{table.name}: the columns {listing(headers)} each give the usage, and they come to different cycles; "
            f"choose one with {line_to_use(wanted, 'cycles', headers[0])}",
            headers,
            float(totals.max() / totals.min()) if totals.min() else np.inf,
        )
    if _are_calendar_years(first, table.headers[keys[0]], usage):
        cause = "these look like years of the calendar, not ages; give whole dates, or the years in service"
        raise InputError(f"{table.name}, {quote(table.headers[keys[0]])}: {cause}")
    return first


def _are_calendar_years(cycles: NDArray[np.float64], header: str, usage: Usage) -> bool:
    if not re.search("(?i)year|yr", header) or not usage.find("year"):
        return False
    years = cycles[~np.isnan(cycles)] / usage.factor("year")
    return bool(years.size and years.min() > 1900 and years.max() < 2200)


def check_one_start(table: ColumnTable, parts: Sequence[str]) -> None:
    """Give a fault to a row whose entry into service is not that of its part's earlier rows."""
    for key in table.keys_of(_IN_SERVICE.key):
        first: dict[str, str] = {}
        for row, (part, text) in enumerate(zip(parts, table.text[key], strict=True)):
            if text and (other := first.setdefault(part, text)) != text and moment(other, True) != moment(text, True):
                cause = f"the part entered service on {quote(other)} by an earlier row; a new part needs its own name"
                table.faults.setdefault(row, f"{table.place(row, key)}: {cause}")


def unused_dates(table: ColumnTable, order: str | None) -> tuple[str, list[list[datetime | None]]]:
    """The header of the dates that stand beside the usage, and those dates in each order that they may have."""
    for header, cells in table.others.items():
        if match(header, _DATE):
            texts = [as_text(cell) for cell in cells]
            orders = [order] if order else ORDERS
            known = [{text: moment(text, one == "day-first") for text in set(texts)} for one in orders]
            counts = [sum(map(bool, dates.values())) for dates in known]
            best = [dates for dates, count in zip(known, counts, strict=True) if count == max(counts) > 0]
            if best:
                return header, [[dates[text] for text in texts] for dates in best]
    return "", []


def _from_dates(table: ColumnTable, usage: Usage, order: str | None) -> NDArray[np.float64]:
    keys = [*table.keys_of(_DATE.key), *table.keys_of(_IN_SERVICE.key)]
    day_first = order == "day-first" if order else _day_comes_first(table, keys)
    known = {text: moment(text, day_first) for key in keys for text in set(table.text[key])}
    given = usage.in_service
    default = given if given is None or isinstance(given, datetime) else datetime(given.year, given.month, given.day)
    cycles, per_day = np.full(len(table), np.nan), usage.factor("day")
    for row, texts in enumerate(zip(*(table.text[key] for key in keys), strict=True)):
        when, start = known[texts[0]], known[texts[1]] if any(texts[1:]) else default
        if when is None or start is None:
            key = keys[0 if when is None else 1]
            cause = f"{quote(table.text[key][row])} is not a whole date, such as 2019-04-03, or its weekday is wrong"
            table.faults.setdefault(row, f"{table.place(row, key)}: {cause}")
        elif (days := (when - start.replace(tzinfo=None)).total_seconds() / 86400) < 0:
            cause = f"{when:%Y-%m-%d} is before the entry into service, {start:%Y-%m-%d}"
            table.faults.setdefault(row, f"{table.place(row, keys[0])}: {cause}")
        else:
            cycles[row] = days * per_day
    return cycles


def _day_comes_first(table: ColumnTable, keys: list[str]) -> bool:
    shown, unclear = shown_orders(text for key in keys for text in dict.fromkeys(table.text[key]))
    if len(shown) > 1:
        raise InputError(f"{table.name}: the dates {listing(shown.values())} put the day and the month in two orders")
    if unclear and not shown:
        key = next(key for key in keys if unclear[0] in table.text[key])
        raise InputError(
            f"{table.place(table.text[key].index(unclear[0]), key)}: the date {quote(unclear[0])} is ambiguous; write "
            'date_order = "day-first" or date_order = "month-first"'
        )
    return next(iter(shown), True)
