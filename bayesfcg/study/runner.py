"""Run a study by calling the public API."""

import os
from functools import partial
from typing import TYPE_CHECKING

from bayesfcg import report
from bayesfcg._spread import Executor
from bayesfcg.errors import announce, gathered, remark, reworded
from bayesfcg.inspection import update
from bayesfcg.prediction.component import Component
from bayesfcg.report.tables import Results
from bayesfcg.study import reuse, service
from bayesfcg.study.calibration import describe_calibration
from bayesfcg.study.fem import describe_path
from bayesfcg.study.inspection_plan import run_plan
from bayesfcg.study.inspections import InService
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.output import make_folder, write_results
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.prediction import input_units, predict, predict_updated
from bayesfcg.study.stage_keys import stage_key
from bayesfcg.study.steps import Steps, silent, steady
from bayesfcg.study.understood import input_tables
from bayesfcg.study.variants import compare, read_variants

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration


def run_study(
    study: str | os.PathLike[str], out: str | os.PathLike[str], *, steps: Steps = silent, executor: Executor = None
) -> Results:
    """Run a study file, or a bundled study by name; write its outputs to the folder ``out``.

    Returns what results.json holds. Every `ResultWarning` of the run is gathered under its ``"warnings"``. A
    `concurrent.futures` executor or a Dask client runs the fleet, Monte Carlo and collocation.
    """
    step = steady(steps)
    with gathered() as warnings:
        file = open_study(study, executor=executor, step=step)
        plan, variants = Plan.read(file), [(variant, Plan.read(variant.study)) for variant in read_variants(file)]
        outcome = Outcome(make_folder(out, file), step, executor)
        fit = _compute(plan, outcome)
        for variant, changed in variants:
            own = variant.outcome_within(outcome)
            with gathered() as more:
                _compute(changed, own, fit if variant.keeps_growth else None)
            announce([reworded(warning, f"{variant.name}: {warning}") for warning in more if warning not in warnings])
            variant.add_to(outcome, own)
        compare(file, outcome)
        return write_results(outcome, file, plan.seed, warnings)


def _compute(plan: Plan, outcome: Outcome, known: "Calibration | None" = None) -> "Calibration | None":
    """Do what the plan asks, and return its calibration. A ``known`` one is neither sampled nor reported again."""
    outcome.results.update(plan.heading.results())
    fit = known or plan.growth.saved
    if plan.growth.model and not fit:
        with plan.study.blame("growth"):
            fit = reuse.calibration(plan.growth.model, plan.sampling | {"seed": plan.seed}, outcome)
    if fit and not known:
        describe_calibration(fit, outcome)
    if plan.component:
        describe_path(plan.component.arguments.get("geometry"), outcome)
    elif fit and fit.geometry:
        describe_path(fit.geometry, outcome)
    curve = plan.trials.run(outcome) if plan.trials else None
    asked = None
    if plan.component:
        part = plan.component.build(fit)
        _assess(plan, part, fit, asked := plan.in_service(part, curve), outcome)
    outcome.inputs[outcome.prefix] = list(input_tables(plan, asked))
    return fit


def _assess(plan: Plan, part: Component, fit: "Calibration | None", asked: InService, outcome: Outcome) -> None:
    study, seed, life = plan.study, plan.seed, None
    if pod := asked.first_pod:
        outcome.figures.setdefault("pod", partial(report.plot_pod, pod))
    if asked.initial_flaw:
        if "screened_by" in study.table("component"):
            announce(
                [
                    remark(
                        "screening-not-repeated",
                        "screened_by was not applied again, since the inferred flaws are of parts that had passed it.",
                    )
                ]
            )
        with study.blame("initial_flaw"):
            key = stage_key(study, "initial_flaw", fit)
            part = service.infer_initial_flaw(part, asked.initial_flaw, seed, key, outcome)
    outcome.results["input_units"], of_the_tests = input_units(part), part
    if asked.fleet:
        from bayesfcg.study.fleet import assess_fleet

        # What a fleet has learnt holds for every other section.
        cycles = plan.assessment.cycles
        key = stage_key(study, "fleet", fit, None if asked.fleet["horizon"] else max(cycles, default=None))
        part = assess_fleet(part, asked.fleet, cycles, seed, key, outcome).new_part or part
    subject = part
    with study.blame("inspections" if asked.inspections else "component"):
        if asked.inspections:
            with outcome.step("Updating with the inspections") as progress:
                subject = updated = update(part, asked.inspections, seed=seed, progress=progress)
            life = predict_updated(updated, seed, outcome)
        elif not plan.assessment.only_collocation:
            life = predict(part, seed, outcome)
        plan.assessment.run(subject, seed, outcome, life)
    if asked.monitor and fit:
        with study.blame("monitor"):
            service.monitor(of_the_tests, fit, *asked.monitor, seed, outcome)
    if asked.plan:
        run_plan(subject, study.table("plan"), asked.plan, seed, outcome)
