"""Run a study by calling the public API."""

import os
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayesfcg.errors import InputError, ResultWarning
from bayesfcg.inspection import UpdatedComponent, update
from bayesfcg.inspection.pod import POD
from bayesfcg.prediction.component import Component
from bayesfcg.report import plots
from bayesfcg.study import service
from bayesfcg.study.fem import describe_path
from bayesfcg.study.outcome import Outcome, Steps, silent
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.prediction import predict, predict_updated
from bayesfcg.study.variants import compare, read_variants

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration


def run_study(study: str | os.PathLike[str], out: str | os.PathLike[str], *, steps: Steps = silent) -> dict[str, Any]:
    """Run a study file, or a bundled study by name; write its outputs to the folder ``out``.

    Returns what results.json holds. Every `ResultWarning` of the run is gathered under its ``"warnings"``.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        file = open_study(study)
        plan, variants = Plan.read(file), [(variant, Plan.read(variant.study)) for variant in read_variants(file)]
        outcome = Outcome(_folder(Path(out)), steps)
        fit = _compute(plan, outcome)
        for variant, changed in variants:
            own = variant.outcome_within(outcome)
            _compute(changed, own, fit if variant.keeps_growth else None)
            variant.add_to(outcome, own)
        compare(file, outcome)
    for other in (one for one in caught if one.category is not ResultWarning):
        warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)
    doubts = dict.fromkeys(str(one.message) for one in caught if one.category is ResultWarning)
    return outcome.write(plan.seed, list(doubts))


def _folder(out: Path) -> Path:
    try:
        out.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot make this output folder ({error.strerror})") from None
    if not os.access(out, os.W_OK):
        raise InputError(f"{out}: cannot write to this output folder")
    return out


def _compute(plan: Plan, outcome: Outcome, known: "Calibration | None" = None) -> "Calibration | None":
    """Do what the plan asks, and return its calibration. A ``known`` one is neither sampled nor reported again."""
    fit = known or plan.growth.saved
    if plan.growth.model and not fit:
        with outcome.step("Calibrating") as progress, plan.study.blame("growth"):
            fit = plan.growth.model.fit(**plan.sampling, seed=plan.seed, progress=progress)
        fit.save(outcome.path("posterior.nc"))
    if fit and not known:
        _describe(fit, outcome)
    if plan.component:
        describe_path(plan.component.arguments["geometry"], outcome)
    elif fit:
        describe_path(fit.geometry, outcome)
    curve = plan.trials.run(outcome) if plan.trials else None
    if plan.component:
        _assess(plan, plan.component.build(fit or plan.growth.law), fit, curve, outcome)
    return fit


def _assess(plan: Plan, part: Component, fit: "Calibration | None", curve: POD | None, outcome: Outcome) -> None:
    study, seed, asked = plan.study, plan.seed, plan.in_service(part, curve)
    if asked.initial_flaw:
        with study.blame("initial_flaw"):
            part = service.infer_initial_flaw(part, asked.initial_flaw, seed, outcome)
    subject: Component | UpdatedComponent = part
    with study.blame("inspections" if asked.inspections else "component"):
        if asked.inspections:
            with outcome.step("Updating with the inspections"):
                subject = updated = update(part, asked.inspections, seed=seed)
            predict_updated(updated, seed, outcome)
        elif not plan.assessment.only_collocation:
            predict(part, seed, outcome)
        plan.assessment.run(subject, seed, outcome)
    if asked.monitor and fit:
        with study.blame("monitor"):
            service.monitor(part, fit, *asked.monitor, seed, outcome)
    if asked.fleet:
        service.assess_fleet(part, asked.fleet, plan.assessment.cycles, seed, outcome)
    if asked.plan:
        with study.blame("plan"):
            per_flight = study.table("plan").number("cycles_per_flight", default=None)
            service.make_plan(subject, asked.plan, per_flight, seed, outcome)


def _describe(fit: "Calibration", outcome: Outcome) -> None:
    covered = fit.population.coverage
    outcome.results["calibration"] = {
        "law": fit.model.law.kind,
        "scatter": fit.model.scatter.kind,
        "specimens": fit.posterior.sizes["specimen"],
        "parameters": fit.summary().to_dict("index"),
        **asdict(fit.diagnostics),
        "reference_dk": fit.population.reference[0],
        "tested_dk": [covered.dk_low, covered.dk_high],
    }
    outcome.figures["fit"] = lambda axes: plots.plot_fit(fit, axes)
    outcome.figures["rates"] = lambda axes: plots.plot_rates(fit, axes)
