"""What is asked of the stored results and of the studies of a release."""

from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from release import programs_0_1, programs_0_2

import bayesfcg as fcg

SCATTER = (fcg.RandomField, fcg.RandomVariable, fcg.YangManning, fcg.LDCL)

# For each study, places in its results with the relative tolerance that another random stream needs.
STUDIES_0_1 = {
    "pod": {"pod.a50": 0.03, "pod.a90": 0.05, "pod.a90_95": 0.1},
    "initial-flaw": {"initial_flaw.parameters.median.q50": 0.06, "initial_flaw.parameters.sigma.q50": 0.1},
    "stored-results": {"initial_size.q50": 0.02, "initial_size.q95": 0.03, "remaining_life.q50": 0.06},
    "inspected": {"current_size.q50": 0.03, "remaining_life.q50": 0.04, "failure_probability.0.pf": 0.4},
    "calibration": {
        "calibration.parameters.m.mean": 0.02,
        "remaining_life.q50": 0.02,
        "failure_probability.0.pf": 0.25,
        "monitor.remaining_life.q50": 0.03,
    },
}
STUDIES_0_2 = {
    "stored-rates": {"initial_size.q50": 0.02, "remaining_life.q50": 0.06},
    "planned": {"remaining_life.q50": 0.03, "plan.next_inspection": 0.04},
    "learning": {"fleet.shared.inputs.stress_range.posterior.q50": 0.01, "fleet.expected_failures": 0.25},
}


class Release(NamedTuple):
    """The programs that were written against a release, and its studies by their files."""

    programs: ModuleType
    studies: dict[Path, dict[str, float]]


def _in_folder(name, studies):
    return {Path(__file__).parent / name / f"{study}.toml": places for study, places in studies.items()}


RELEASES = {
    "0.1.0": Release(programs_0_1, _in_folder("studies_0_1", STUDIES_0_1)),
    "0.2.0": Release(programs_0_2, _in_folder("studies_0_2", STUDIES_0_2)),
}


def at(results, place):
    """The value at a dotted place of a results.json."""
    for key in place.split("."):
        results = results[int(key) if isinstance(results, list) else key]
    return results


def stored_numbers(path):
    """The parameters of a saved calibration, and the lives that it predicts."""
    fit = fcg.load_calibration(path)
    models = fit.geometry or fcg.ConstantGeometry(), fit.load or fcg.ConstantLoad(60, 0.25)  # rates have neither
    life = fcg.Component(fit, *models, initial_size=22.86, critical_size=40.64).life(16384)
    return {"means": fit.summary()["mean"].to_dict(), "life": life.quantile([0.1, 0.5, 0.9]).tolist()}
