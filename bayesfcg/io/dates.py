"""Dates and times as people and loggers write them, and whether the day or the month comes first."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import lru_cache

ORDERS = ("day-first", "month-first")

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEKDAY = re.compile(r"(?i)\b(mon|tue|wed|thu|fri|sat|sun)(?:s|r|rs|day|sday|nesday|rsday|urday)?\b\.?")
_GERMAN_WEEKDAY = re.compile(r"\b(?:Mo|Di|Mi|Do|Fr|Sa|So|[A-Z][a-z]+tag|Mittwoch)\b\.?")
_CLOCK = re.compile(r"(?i)(?:\bat |T)?(?<![\d:+])(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\b\.?)?(?:Z\b)?")
_AFTER_CLOCK = re.compile(r"^ ?(?:[+-]\d\d(?::?\d\d)?(?!\d)|[A-Z]{2,5}$)")  # an offset, or any zone
_ZONE = re.compile(r"\b(?:[A-Z]{1,3}[SD]?T|UTC|Z|ME[SZ]Z?|[A-Z][a-z]+/[A-Z]\w+)\b(?<!OCT)(?<!SEPT)(?<!AUGUST)")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.])(\d\d?)\2(\d\d?)|((?:19|20)\d\d)()(\d\d)(\d\d)")
_NUMERIC = re.compile(r"(\d\d?)([-/. ]) ?(\d\d?)\2 ?(\d\d|\d{4})")


def moment(text: str, day_first: bool) -> datetime | None:
    """The date in a text, at any time of day that it has; or None if it has no whole date in this order.

    A weekday must be that of the date. A time zone is left aside.
    """
    day, time = _apart(text)
    found = _day(day, day_first)
    return found + time if found and time is not None else None


def shown_orders(texts: Iterable[str]) -> tuple[dict[bool, str], list[str]]:
    """By whether its day is first, a text that shows so; and those which could be either of two dates.

    A number above 12 or a weekday shows it. So do points, which only those who put the day first use.
    """
    shown, unclear = dict[bool, str](), []
    for day, text in {_apart(text)[0]: text for text in texts}.items():
        one, other = _day(day, True), _day(day, False)
        if one and other and one != other and not re.search(r"\d\.", day):
            unclear.append(text)
        elif one != other:
            shown.setdefault(one is not None, text)
    return shown, unclear


def on_the_clock(found: re.Match[str]) -> tuple[int, int, float]:
    """The hours, minutes and seconds of a match whose groups are those and then any "am" or "pm"."""
    hours, minutes, seconds, half = found.groups()
    hour = int(hours) % 12 + (12 if half[0] in "pP" else 0) if half else int(hours)
    return hour, int(minutes), float((seconds or "0").replace(",", "."))


def _apart(text: str) -> tuple[str, timedelta | None]:
    """A text without its time of day, and that time. None stands for one that cannot be."""
    if not (clock := _CLOCK.search(text[:100])):
        return text[:100], timedelta()
    hours, minutes, seconds = on_the_clock(clock)
    rest = text[: clock.start()] + " " + _AFTER_CLOCK.sub("", text[clock.end() :])
    possible = hours <= 24 and minutes < 60 and seconds < 61
    return rest, timedelta(hours=hours, minutes=minutes, seconds=seconds) if possible else None


@lru_cache(maxsize=65536)
def _day(text: str, day_first: bool) -> datetime | None:
    weekday = _WEEKDAY.search(text)
    bare = re.sub(r"(?<=UTC|GMT) ?[+-]\d\d?(?::?\d\d)?", "", _GERMAN_WEEKDAY.sub(" ", _WEEKDAY.sub(" ", text)))
    bare = " ".join(re.sub(r"[(),]", " ", _ZONE.sub(" ", bare)).split()).strip(" -")
    found = None
    with suppress(ValueError, OverflowError):
        found = _from_numbers(bare, day_first) or _from_words(bare)
    if found and weekday and not _WEEKDAYS[found.weekday()].startswith(weekday[1].lower()):
        return None
    return found


def _from_numbers(text: str, day_first: bool) -> datetime | None:
    if found := _YEAR_FIRST.fullmatch(text):
        year, _, month, day = (part for part in found.groups() if part is not None)
        return datetime(int(year), int(month), int(day))
    if found := _NUMERIC.fullmatch(text):
        day, month = (found[1], found[3]) if day_first else (found[3], found[1])
        return _in_the_past(datetime(int(found[4]) + (2000 if len(found[4]) == 2 else 0), int(month), int(day)), text)
    return None


def _from_words(text: str) -> datetime | None:
    """A date with the name of its month. The parser would fill in what is missing, and take any word for a zone."""
    from dateutil import parser

    order = parser.parserinfo(dayfirst=True)
    if not any(map(order.month, re.findall("[A-Za-z]+", text))):
        return None
    one, other = (parser.parse(text, order, default=datetime(2000 + n, n, n), ignoretz=True) for n in (1, 3))
    return _in_the_past(one, text) if one == other else None


def _in_the_past(found: datetime, text: str) -> datetime:
    """The year 72 is 1972."""
    is_late = found.year > date.today().year + 1 and str(found.year) not in text
    return found.replace(year=found.year - 100) if is_late else found
