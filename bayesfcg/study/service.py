"""Run the sections about parts in service, and report what they give."""

from dataclasses import asdict, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr

from bayesfcg import report
from bayesfcg._parameters import is_random
from bayesfcg.inspection import Inspection, update
from bayesfcg.prediction.component import Component
from bayesfcg.records import Specimen
from bayesfcg.study.outcome import Outcome, quantiles
from bayesfcg.study.reuse import Stage

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration


def infer_initial_flaw(
    part: Component, options: dict[str, Any], seed: int, key: str | None, outcome: Outcome
) -> Component:
    """Fit the initial flaws, or reuse a fit with this ``key``, and return the component with those flaws."""
    from bayesfcg.inspection.initial_flaw import fit_initial_flaw, with_initial_size
    from bayesfcg.inspection.initial_flaw.fit import flaw_from, flaw_values
    from bayesfcg.prediction.tabulated import SCORES

    restore = partial(flaw_from, component=part)
    stage = Stage.archived("initial-flaw.npz", "Inferring the initial flaws", key, flaw_values, restore)
    flaw = stage.result(partial(fit_initial_flaw, part, **options, seed=seed), outcome)
    size = flaw.distribution
    outcome.results["initial_flaw"] = {
        "family": flaw.family,
        "parameters": flaw.summary().to_dict("index"),
        **asdict(flaw.diagnostics),
        "error": flaw.error,
        "quantiles": np.where(SCORES < 0, size.ppf(ndtr(SCORES)), size.isf(ndtr(-SCORES))),
    }
    return with_initial_size(part, size)


def monitor(part: Component, fit: "Calibration", specimen: Specimen, until: float, seed: int, outcome: Outcome) -> None:
    """Forecast a specimen that was left out of the fit from its first readings, beside what it went on to do."""
    gauge = fit.posterior["gauge_sd"].mean() if "gauge_sd" in fit.posterior else fit.model.gauge_sd
    sd, seen = max(float(gauge), 1e-6 * specimen.sizes[0]), specimen.cycles <= until
    readings = [
        Inspection(cycles, "sized", size=size, sizing_sd=sd)
        for cycles, size in zip(specimen.cycles[seen], specimen.sizes[seen], strict=True)
    ]
    tested = replace(part, geometry=fit.model.tests.geometry_of(specimen), load=fit.model.tests.load_of(specimen))
    with outcome.step(f"Updating specimen {specimen.name}") as progress:
        updated = update(tested, readings, samples=8192, seed=seed, progress=progress)
        life = updated.life()
        sizes = updated.size(
            np.linspace(0, max(updated.cycles + np.nan_to_num(life.quantile(0.9), posinf=0), specimen.cycles[-1]), 150),
            2048,
        )
    end, grown = part.critical_size, np.maximum.accumulate(specimen.sizes)
    failed = end is not None and not is_random(end) and part.toughness is None and grown[-1] >= end
    # Toward failure the inverse square of the size is far closer to linear in the cycles than the size is.
    actual = np.interp(-(end**-2), -(grown**-2), specimen.cycles) - updated.cycles if failed else None
    outcome.results["monitor"] = {
        "specimen": specimen.name,
        "cycles": updated.cycles,
        "remaining_life": quantiles(life.samples),
        "actual_remaining_life": actual,
        "observed_for": specimen.cycles[-1] - updated.cycles,
    }
    later = specimen.cycles[~seen], specimen.sizes[~seen]
    outcome.figures["monitor"] = lambda axes: report.plot_history(sizes, readings, axes, later=later)
