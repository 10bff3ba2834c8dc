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

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration


def run_study(study: str | os.PathLike[str], out: str | os.PathLike[str], *, steps: Steps = silent) -> dict[str, Any]:
    """Run a study file, or a bundled study by name; write its outputs to the folder ``out``.

    Returns what results.json holds. Every `ResultWarning` of the run is gathered under its ``"warnings"``.
    """
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ResultWarning)
        plan = Plan.read(open_study(study))
        outcome = Outcome(_folder(Path(out)), steps)
        _compute(plan, outcome)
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


def _compute(plan: Plan, outcome: Outcome) -> None:
    fit = plan.growth.saved
    if plan.growth.model:
        with outcome.step("Calibrating") as progress, plan.study.blame("growth"):
            fit = plan.growth.model.fit(**plan.sampling, seed=plan.seed, progress=progress)
        fit.save(outcome.folder / "posterior.nc")
    if fit:
        _describe(fit, outcome)
    if plan.component:
        part = plan.component.build(fit or plan.growth.law)
        with plan.component.section.blame():
            plan.assessment.run(part, plan.seed, outcome)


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
