"""Show a study as it is understood, without computing anything."""

import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from bayesfcg._parameters import UNITS
from bayesfcg.errors import announce, gathered
from bayesfcg.inspection.planning.policy import Costs
from bayesfcg.io.bundled import bundled_folder
from bayesfcg.io.unused import Account
from bayesfcg.prediction.component import Component
from bayesfcg.report import inputs
from bayesfcg.report.tables import Table, number
from bayesfcg.report.units import Units
from bayesfcg.study.inspections import InService
from bayesfcg.study.load_records import CountedRecord
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.pod import STAND_IN
from bayesfcg.study.variants import read_variants

_PLAN_UNITS = {"new_size": "mm", "repair_above": "mm"} | dict.fromkeys(("until", "inspections", "period"), "cycles")


def check_study(study: str | os.PathLike[str]) -> tuple[list[Table], list[str], Units]:
    """Refuse a study with a fault. Otherwise return its inputs as understood, its warnings and its units."""
    with gathered() as warnings:
        file = open_study(study, dry=True)
        plan, *variants = (Plan.read(one) for one in (file, *(variant.study for variant in read_variants(file))))
        if "validate" in file:
            from bayesfcg.study.validate import read_options

            read_options(file.table("validate"))
        part = plan.component.draft if plan.component else None
        asked = plan.in_service(part, STAND_IN) if part else None
        tables = list(input_tables(plan, asked))
        tables += _bad_records(asked, part) if asked and part else []
        for one in (one for one in (plan, *variants) if one.component and not file.reading.unchecked):
            with one.study.blame("component"):
                announce(one.component.draft.warnings if one.component and not one.growth.model else ())
    return tables, [*warnings, *dict.fromkeys(file.reading.unchecked)], plan.heading.units


def input_tables(plan: Plan, asked: InService | None) -> Iterator[Table]:
    """Everything that the plan was given."""
    growth, units = plan.growth, plan.heading.units
    if model := growth.saved.model if growth.saved else growth.model:
        yield from inputs.tests(model, growth.origin, units)
    if accounts := plan.study.reading.accounts:
        yield _columns(accounts.values(), plan.study.file.parent)
    if counted := plan.study.reading.counted:
        yield _histories(counted.values())
    if growth.law:
        yield replace(
            inputs.settings("Growth", {"law": growth.law, "scatter": growth.scatter}, units), note=growth.origin
        )
    if trials := plan.trials:
        given = {"sizes": list(trials.sizes), "hits": None if trials.hits is None else int(trials.hits.sum())}
        yield inputs.settings("POD trials", given | trials.options, units, {"sizes": "mm"})
    if plan.component:
        kinds = {name: UNITS.get(domain.unit or "", "") for name, domain in Component.domains().items()}
        kinds |= {"peak_stress": UNITS["stress"], "peak_period": "cycles"}
        given = {name: value for name, value in plan.component.arguments.items() if name != "scatter"}
        yield inputs.settings("Component", given, units, kinds)
    if asked and asked.inspections:
        yield inputs.inspections(asked.inspections, units)
    for title, own in (("Findings for the initial flaw", "initial_flaw"), ("Fleet", "fleet")):
        if options := getattr(asked, own, None):
            yield inputs.findings(title, options["findings"], units)
    if asked and asked.plan:
        yield inputs.settings("Plan", _plan_settings(asked.plan), units, _PLAN_UNITS)


def _bad_records(asked: InService, part: Component) -> list[Table]:
    """Each part of a fleet that will not be assessed, with the cause."""
    if not asked.fleet:
        return []
    _, faults = asked.fleet["findings"].by_record(part, learns=bool(asked.fleet["shared"]))
    rows = [[name, fault] for name, fault in faults.items()]
    return [Table("Bad records", ["component", "cause"], rows, numeric=False)] if rows else []


def _histories(records: Iterable[CountedRecord]) -> Table:
    rows = [
        [one.name, f"{one.readings:,}", f"{one.cycles:,.0f}", one.length]
        + [number(one.cycles_per[unit]) if one.duration else "" for unit in ("hour", "day")]
        for one in dict.fromkeys(records)
    ]
    return Table("Load records", ["file", "readings", "cycles counted", "length", "per hour", "per day"], rows)


def _columns(accounts: Iterable[Account], folder: Path) -> Table:
    """The columns that were used and ignored. Tables that are alike, such as a workbook's sheets, share a row."""
    alike: dict[tuple[str, str], list[str]] = {}
    for name, used, ignored in accounts:
        short = name.removeprefix(f"{folder}{os.sep}").removeprefix(f"{bundled_folder('datasets')}{os.sep}")
        alike.setdefault(("; ".join(used), "; ".join(ignored)), []).append(short)
    rows = [[first + (f" and {len(rest)} more" if rest else ""), *columns] for columns, (first, *rest) in alike.items()]
    return Table("Columns of the tables", ["table", "used", "ignored"], rows, numeric=False)


def _plan_settings(options: Mapping[str, object]) -> dict[str, object]:
    """The options of a plan, with an entry for each method and each price."""
    pods = options["pod"] if isinstance(options["pod"], dict) else {"": options["pod"]}
    shown: dict[str, object] = {
        "pod" + (f" of {name}" if name else ""): "as fitted" if pod is STAND_IN else pod for name, pod in pods.items()
    }
    shown |= {key: value for key, value in options.items() if key != "pod" and value != 0}
    if options["hazard"] is None:
        shown.pop("period", None)
    if isinstance(costs := options["costs"], Costs):
        prices = costs.inspection if isinstance(costs.inspection, Mapping) else {"an inspection": costs.inspection}
        prices = {**prices, "a repair": costs.repair, "a failure": costs.failure}
        shown |= {f"cost of {name}": price for name, price in prices.items()} | {"discount_rate": costs.discount_rate}
    return shown
