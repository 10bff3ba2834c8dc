"""Simulate a specimen's test again with new parts."""

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg.engine.parts import Parts
from bayesfcg.errors import InputError, suggest
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.prediction.population import Population
from bayesfcg.records import Specimen

_POINTS = 100


def find_specimen(tests: Experiment, name: str | None) -> Specimen:
    """The specimen of that name, or else the one whose crack grew most."""
    by_name = {specimen.name: specimen for specimen in tests.specimens}
    if not by_name or name in {curve.name for curve in tests.curves}:
        raise InputError("a curve of rates against ΔK has no sizes and cycles to simulate")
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
    start, end = specimen.sizes[0], max(specimen.sizes.max(), specimen.sizes[0] + tests.span / 10)
    if specimen.changing:
        cycles, sizes = _under_changing_load(tests, population, specimen, chosen, rng)
    else:
        ends = column(start, curves), column(end, curves)
        cycles, sizes = simulated_curves(tests, population, specimen, chosen, *ends, rng)
    return specimen.cycles[0] + cycles, sizes


def _under_changing_load(
    tests: Experiment, population: Population, specimen: Specimen, chosen: np.ndarray, rng: np.random.Generator
) -> tuple[Array, Array]:
    """New parts that meet each of the specimen's loads at the size at which it did. They have no field."""
    sizes, dk, ratios = tests.steps(tests.specimens.index(specimen))
    edges = np.maximum.accumulate(specimen.sizes[np.unique(specimen.cycles, return_index=True)[1]])
    u = rng.standard_normal((len(chosen), len(population.scatter.variables(calibrated=True))))
    steps = np.diff(edges) * np.exp(np.minimum(-population.ln_rates(chosen, dk, ratios, sizes, u), 50))
    return np.cumsum(np.pad(steps, ((0, 0), (1, 0))), axis=1), np.tile(edges, (len(chosen), 1))


def simulated_curves(
    tests: Experiment,
    population: Population,
    specimen: Specimen,
    chosen: np.ndarray,
    start: Array,
    end: Array,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """The cycles and sizes of one new part for each ``chosen`` draw, from its ``start`` to its ``end``."""
    load = tests.load_of(specimen)
    law, scatter, fit = population.models({key: draws[chosen] for key, draws in population.draws.items()}, load)
    variation = scatter.realise(rng.standard_normal((len(chosen), len(scatter.variables(calibrated=True)))), fit)
    own = load.realise(rng.standard_normal((len(chosen), len(load.variables()))))
    growth = Parts(law, tests.geometry_of(specimen), own, variation, start, end, np.inf).growth
    life = np.where(np.isfinite(growth.life), growth.life, max(np.ptp(one.cycles) for one in tests.specimens))
    # Closer together toward the end, where the crack is fast.
    cycles = np.outer(life, (1 - 1e-9) * (1 - np.linspace(1, 0, _POINTS) ** 1.5))
    return cycles, growth.size_at(cycles)
