"""The ``[usage]`` section, by which any count of cycles may be given in flights, hours or years."""

import re
from dataclasses import replace
from datetime import date

from bayesfcg.errors import announce
from bayesfcg.io.usage import Usage, usual_name
from bayesfcg.study.load_records import CountedRecord
from bayesfcg.study.loads import read_load
from bayesfcg.study.section import REQUIRED, Section

_QUESTIONS = (("fleet", "horizon"), ("plan", "until"), ("assess", "cycles"))


def with_usage(study: Section) -> Section:
    """The study, with its units of time known to every section. A load's record with times gives them too."""
    section = study.table("usage", {})
    section.allow("cycles_per", "unit", "in_service")
    record = _timed_record(study)
    worth = section.table("cycles_per", {} if record or "usage" not in study else REQUIRED)
    cycles_per = {name: worth.number(name) for name in worth.values}
    in_service = section.get("in_service", default=None)
    if in_service is not None and not isinstance(in_service, date):
        raise section.error("expected a date without quotes, such as 2012-03-31", "in_service")
    with section.blame("cycles_per"):
        usage = stated = Usage(cycles_per, in_service=in_service)
    if record and not cycles_per:
        usage = Usage(record.cycles_per, unit="year" if record.is_of_the_calendar else "hour", in_service=in_service)
    if record:
        announce(record.on_disagreeing(stated) if cycles_per else [record.on_deriving()])
    with section.blame("unit"):
        usage = replace(usage, unit=section.get("unit", str, _unit_asked_in(study, usage)))
    return replace(study, usage=usage, stated_usage=stated)


def _timed_record(study: Section) -> CountedRecord | None:
    """The history of the component's load, if that is from a file with times."""
    load = study.table("component", {}).table("load", {})
    if load.values.get("kind") != "history" or "file" not in load:
        return None
    read_load(load)
    record = study.reading.counted[load.place]
    return record if record.duration else None


def _unit_asked_in(study: Section, usage: Usage) -> str:
    """A question is answered in the unit in which it is asked."""
    for name, key in _QUESTIONS:
        asked = study.table(name, {}).get(key, default=None)
        first = asked[0] if isinstance(asked, list) and asked else asked
        unit = re.sub(r"^[\d.,\s]+(?:[eE][+-]?\d+)?\s*", "", first) if isinstance(first, str) else ""
        if unit and usage.find(unit):
            return usual_name(unit)
    return usage.unit
