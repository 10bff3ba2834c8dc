"""The keys with which a section names an inspection log."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from bayesfcg.errors import InputError, announce, gathered, unsafe
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.io.dates import ORDERS
from bayesfcg.io.grid import listing
from bayesfcg.io.logs.ages import TwoAgesError
from bayesfcg.study import tables
from bayesfcg.study.load_records import AGREEMENT
from bayesfcg.study.objects import read_value
from bayesfcg.study.pod import read_pod
from bayesfcg.study.section import Section

if TYPE_CHECKING:
    from bayesfcg.inspection.tables import Findings

_METHOD_KEYS = ("pod", "sizing_sd", "sizing_bias")
LOG_KEYS = (*tables.KEYS, "size_unit", "date_order", "words", "methods", *_METHOD_KEYS)


def read_log(section: Section, fitted: POD | None, component: str | None = None) -> "Findings":
    """The findings in the section's ``file``. ``component`` names the part of a log that names none."""
    from bayesfcg.inspection.tables import read_findings

    words, methods = section.table("words", {}), section.table("methods", {})
    given = _read_method(section, fitted)
    if methods.values:
        own = {name: _read_method(methods.table(name), fitted) for name in methods.values} | {"": given}
        for name in methods.values:
            methods.table(name).allow(*_METHOD_KEYS)
        given = {key: {name: one.get(key, given.get(key)) for name, one in own.items()} for key in _METHOD_KEYS}
    read = partial(
        read_findings,
        section.path("file"),
        **given,
        **vars(tables.read_options(section)),
        new_size=read_value(section, "new_size", "length"),
        size_unit=section.get("size_unit", str, None),
        component=component,
        date_order=section.choice("date_order", ORDERS, None),
        words={word: words.get(word, str) for word in words.values},
    )
    with section.blame("file"):
        findings = _by_usage(section, read)
    if not findings.histories:
        raise section.error(f"no component has a usable record: {next(iter(findings.faults.values()))}", "file")
    return findings


def _by_usage(section: Section, read: Callable[..., "Findings"]) -> "Findings":
    """A log's own cycles come first. The rate of a load's record serves one that has only hours or dates."""
    if section.usage.cycles_per != section.stated_usage.cycles_per:
        with suppress(InputError):
            if (findings := read(usage=section.stated_usage)).histories:
                announce(_against_the_record(section, read))
                return findings
    return read(usage=section.usage)


def _against_the_record(section: Section, read: Callable[..., "Findings"]) -> list[str]:
    """A log that has hours beside its cycles shows whether those are the cycles that the record counts."""
    with gathered(), suppress(InputError):
        try:
            read(usage=section.usage)
        except TwoAgesError as error:
            said = (
                f"{section.values['file']}: at the rate of the load's record, {listing(error.headers)} differ by a "
                f"factor of {error.factor:.3g}. The log's cycles were taken for those that the record counts. If its "
                "small cycles are noise, give the load a gate."
            )
            return [unsafe("usage-disagrees", said)] if error.factor > AGREEMENT else []
    return []


def _read_method(section: Section, fitted: POD | None) -> dict[str, Any]:
    given = {key: section.number(key, "length") for key in ("sizing_sd", "sizing_bias") if key in section}
    if given.get("sizing_sd", 1) <= 0:
        raise section.error("must be above 0", "sizing_sd")
    return given | ({"pod": read_pod(section, fitted)} if "pod" in section else {})
