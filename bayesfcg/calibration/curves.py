"""Simulate a specimen's test again with new parts."""

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg.errors import InputError, suggest
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.prediction.parts import Parts
from bayesfcg.prediction.population import Population
from bayesfcg.records import Specimen

_POINTS = 100


def find_specimen(tests: Experiment, name: str | None) -> Specimen:
    """The specimen of that name, or else the one whose crack grew most."""
    by_name = {specimen.name: specimen for specimen in tests.specimens}
    if name is None:
        return max(tests.specimens, key=lambda specimen: np.ptp(specimen.sizes))
    if name not in by_name:
        raise InputError(f"there is no specimen '{name}'; {suggest(name, by_name)}")
    return by_name[name]


def predictive_curves(
    tests: Experiment, population: Population, name: str | None, curves: int, seed: int
) -> tuple[Array, Array]:
    """Cycles and sizes, each ``(curves, points)``, of new parts made from the population's raw draws."""
    specimen, rng = find_specimen(tests, name), np.random.default_rng(seed)
    chosen = rng.integers(len(population.draws["ln_rate"]), size=curves)
    law, scatter, fit = population.models({key: draws[chosen] for key, draws in population.draws.items()})
    variation = scatter.realise(rng.standard_normal((curves, len(scatter.variables(calibrated=True)))), fit)
    start, end = specimen.sizes[0], max(specimen.sizes.max(), specimen.sizes[0] + tests.span / 10)
    growth = Parts(law, tests.geometry, tests.load_of(specimen), variation, column(start, curves), end, np.inf).growth
    life = np.where(np.isfinite(growth.life), growth.life, np.ptp(specimen.cycles))
    cycles = np.outer(life, np.linspace(0, 1 - 1e-9, _POINTS))
    return specimen.cycles[0] + cycles, growth.size_at(cycles)
