"""Show a study as it is understood, without computing anything."""

import os
from collections.abc import Iterator

from bayesfcg._parameters import UNITS
from bayesfcg.errors import announce, gathered
from bayesfcg.prediction.component import Component
from bayesfcg.report import inputs
from bayesfcg.report.tables import Table
from bayesfcg.study.inspections import InService
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.pod import STAND_IN
from bayesfcg.study.validate import read_options
from bayesfcg.study.variants import read_variants


def check_study(study: str | os.PathLike[str]) -> tuple[list[Table], list[str]]:
    """Refuse a study with a fault. Otherwise return its inputs as understood, and the warnings that they draw."""
    with gathered() as doubts:
        file = open_study(study, dry=True)
        plan, *variants = (Plan.read(one) for one in (file, *(variant.study for variant in read_variants(file))))
        read_options(file.table("validate", {}))
        part = plan.component.draft if plan.component else None
        tables = list(input_tables(plan, plan.in_service(part, STAND_IN) if part else None))
        for one in (one for one in (plan, *variants) if one.component and not file.reading.unchecked):
            with one.study.blame("component"):
                announce(one.component.draft.warnings if one.component and not one.growth.model else ())
    return tables, [*doubts, *dict.fromkeys(file.reading.unchecked)]


def input_tables(plan: Plan, asked: InService | None) -> Iterator[Table]:
    """Everything that the plan was given."""
    growth = plan.growth
    if model := growth.saved.model if growth.saved else growth.model:
        yield from inputs.tests(model, growth.origin)
    if growth.law:
        yield inputs.settings("Growth", {"law": growth.law, "scatter": growth.scatter})
    if trials := plan.trials:
        given = {"sizes": list(trials.sizes), "hits": None if trials.hits is None else int(trials.hits.sum())}
        yield inputs.settings("POD trials", given | trials.options, {"sizes": "mm"})
    if plan.component:
        units = {name: UNITS.get(domain.unit or "", "") for name, domain in Component.domains().items()}
        given = {name: value for name, value in plan.component.arguments.items() if name != "scatter"}
        yield inputs.settings("Component", given, units)
    if asked and asked.inspections:
        yield inputs.inspections(asked.inspections)
    for title, own in (("Findings for the initial flaw", "initial_flaw"), ("Fleet", "fleet")):
        if options := getattr(asked, own, None):
            yield inputs.findings(title, options["findings"])
    if asked and asked.plan:
        pod = "as fitted" if asked.plan["pod"] is STAND_IN else asked.plan["pod"]
        yield inputs.settings("Plan", asked.plan | {"pod": pod}, {"new_size": "mm", "until": "cycles"})
