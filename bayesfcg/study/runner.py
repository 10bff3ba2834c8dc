"""Run a study by calling the public API."""

import os
import warnings
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayesfcg.errors import InputError, ResultWarning
from bayesfcg.report import plots
from bayesfcg.study.outcome import Outcome, Steps, silent
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.prediction import predict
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
        part = plan.component.build(fit or plan.growth.law)
        with plan.component.section.blame():
            predict(part, plan.seed, outcome)
            plan.assessment.run(part, plan.seed, outcome)
    return fit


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
