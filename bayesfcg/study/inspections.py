"""Parts in service: ``[[inspections]]``, ``[monitor]``, ``[fleet]``, ``[initial_flaw]``, ``[plan]``."""

from dataclasses import dataclass
from itertools import chain
from typing import Any, Self

from bayesfcg.errors import InputError, suggest
from bayesfcg.inspection.findings import RESULTS, Inspection, check_survivor
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.prediction.component import Component
from bayesfcg.records import Specimen
from bayesfcg.study.inspection_plan import read_plan
from bayesfcg.study.logs import LOG_KEYS, read_log
from bayesfcg.study.objects import read_value
from bayesfcg.study.pod import read_pod
from bayesfcg.study.section import Section

SECTIONS = ("inspections", "monitor", "fleet", "initial_flaw", "plan")


@dataclass(frozen=True)
class InService:
    """What those sections ask for. Each dictionary holds the keywords of the function that does it, or is None."""

    inspections: list[Inspection]
    monitor: tuple[Specimen, float] | None
    fleet: dict[str, Any] | None
    initial_flaw: dict[str, Any] | None
    plan: dict[str, Any] | None

    @classmethod
    def read(cls, study: Section, part: Component, fitted: POD | None, left_out: tuple[Specimen, ...]) -> Self:
        """Read the sections and their files, and check them against the component."""
        inspections = [one for section in study.tables("inspections") for one in _read_results(section, part, fitted)]
        now = max((one.cycles for one in inspections), default=0.0)
        flaw = _read_initial_flaw(study.table("initial_flaw"), fitted) if "initial_flaw" in study else None
        fleet = None
        if "fleet" in study:
            from bayesfcg.study.fleet import read_fleet  # it needs pandas, which is slow to import

            fleet = read_fleet(study.table("fleet"), part, fitted, inspections, flaw["findings"] if flaw else None)
        return cls(
            inspections,
            _read_monitor(study.table("monitor"), left_out) if "monitor" in study else None,
            fleet,
            flaw,
            read_plan(study.table("plan"), fitted, now) if "plan" in study else None,
        )

    @property
    def first_pod(self) -> POD | None:
        """The curve of the plan, or else the first that an inspection used."""
        tables = [options["findings"].histories.values() for options in (self.fleet, self.initial_flaw) if options]
        used = (one.pod for history in chain([self.inspections], *tables) for one in history if one.pod)
        planned = self.plan["pod"] if self.plan else next(used, None)
        return next(iter(planned.values())) if isinstance(planned, dict) else planned


def _read_results(section: Section, part: Component, fitted: POD | None) -> list[Inspection]:
    """One result, or those of one component from a ``file``."""
    if "file" not in section:
        return [_read_inspection(section, part, fitted)]
    section.allow(*LOG_KEYS, "new_size", "component")
    findings = read_log(section, fitted, "the part")
    names = [*findings.histories, *findings.faults]
    name = str(section.get("component", default=names[0]))
    if name not in names:
        raise section.error(f"the table has no component '{name}'; {suggest(name, names[:20])}", "component")
    if len(names) > 1 and "component" not in section:
        raise section.error(f"the table has {len(names)} components; name one with component, or use [fleet]", "file")
    with section.blame("file"):
        findings.check_measure(part.geometry)
        if name in findings.faults:
            raise InputError(findings.faults[name])
        findings.check(name, lambda one: check_survivor(one, part))
    return findings.histories[name]


def _read_inspection(section: Section, part: Component, fitted: POD | None) -> Inspection:
    lengths = ("size", "sizing_sd", "sizing_bias", "length", "length_sd")
    section.allow("cycles", "result", "pod", "new_size", "size_below", "size_above", *lengths)
    given = {key: section.number(key, "length") for key in lengths if key in section}
    if "size_below" in section or "size_above" in section:
        ends = {"size_above": 0.0, "size_below": float("inf")}
        given["size_range"] = tuple(section.number(key, "length", open_end) for key, open_end in ends.items())
    given |= {"pod": read_pod(section, fitted), "new_size": read_value(section, "new_size", "length")}
    with section.blame():
        inspection = Inspection(section.number("cycles", "cycles"), section.choice("result", RESULTS), **given)
        check_survivor(inspection, part)
    return inspection


def _read_monitor(section: Section, left_out: tuple[Specimen, ...]) -> tuple[Specimen, float]:
    section.allow("specimen", "until")
    name, until = str(section.get("specimen")), section.number("until", "cycles")
    known = {one.name: one for one in left_out}
    if name not in known:
        hint = f"; {suggest(name, known)}" if known else ""
        raise section.error(f"'{name}' must be among the specimens that [tests] has under exclude{hint}", "specimen")
    if not until >= known[name].cycles[0]:
        raise section.error(f"specimen '{name}' has no reading by {until:,.0f} cycles", "until")
    return known[name], until


def _read_initial_flaw(section: Section, fitted: POD | None) -> dict[str, Any]:
    from bayesfcg.inspection.initial_flaw import FAMILIES

    section.allow(*LOG_KEYS, "family", "ln_rate_sd")
    options = {
        "family": section.choice("family", FAMILIES, "lognormal"),
        "ln_rate_sd": section.number("ln_rate_sd", default=None),
    }
    findings = read_log(section, fitted)
    for fault in findings.faults.values():
        raise section.error(fault, "file")
    return {"findings": findings, **options}
