"""What every study with a component reports: its life, what drives it, and its crack's size and strength."""

from functools import partial

import numpy as np

from bayesfcg import report
from bayesfcg._kernels import Array
from bayesfcg._parameters import UNITS
from bayesfcg.inspection import UpdatedComponent
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.drivers import life_drivers
from bayesfcg.prediction.forecasts import LifeDistribution
from bayesfcg.prediction.strength import critical_sizes, residual_strength
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.study.outcome import Outcome, quantiles

_PLOTTED = 1024  # samples of the crack's size over time


def predict(part: Component, seed: int, outcome: Outcome) -> LifeDistribution:
    """Add the predictions for a new part."""
    with outcome.step("Predicting life") as progress:
        life = part.life(seed=seed)
        progress(0.6)
        outcome.results["initial_size"] = quantiles(_initial_sizes(part, seed), mean=True)
        _add_life(part, life, seed, outcome)
        critical = _add_strength(part, seed, outcome)
        progress(0.9)
        if last := _most_lives(life):
            sizes = part.size(np.linspace(0, last, 200), _PLOTTED, seed)
            outcome.figures["size"] = partial(report.plot_size, sizes, critical=critical)
            if len(part.geometry.dimensions) > 1:
                outcome.figures["length"] = partial(report.plot_size, part.length(sizes.cycles, _PLOTTED, seed))
    return life


def predict_updated(part: UpdatedComponent, seed: int, outcome: Outcome) -> LifeDistribution:
    """Add the predictions for an inspected part, with its flaw when new and now."""
    with outcome.step("Predicting the remaining life") as progress:
        life = part.life()
        progress(0.4)
        flaws = part.size([0, part.cycles]).samples
        progress(0.8)
        outcome.results["initial_size"] = quantiles(flaws[:, 0], mean=True)
        outcome.results["current_size"] = {"cycles": part.cycles} | quantiles(flaws[:, 1], mean=True)
        _add_life(part, life, seed, outcome)
        before, critical = _initial_sizes(part.component, seed), _add_strength(part.component, seed, outcome)
        if np.ptp(before):
            outcome.figures["flaw"] = partial(report.plot_flaw, before, flaws[:, 0])
        if last := part.cycles + _most_lives(life):
            sizes = part.size(np.linspace(0, last, 150), _PLOTTED)
            outcome.figures["size"] = partial(report.plot_history, sizes, part.inspections, critical=critical)
            if len(part.geometry.dimensions) > 1:
                outcome.results["current_length"] = quantiles(part.length([part.cycles]).samples[:, 0], mean=True)
                lengths = part.length(sizes.cycles, _PLOTTED)
                outcome.figures["length"] = partial(report.plot_history, lengths, part.inspections)
    return life


def input_units(part: Component) -> dict[str, str]:
    """The standard unit of each uncertain input that has one. C is in the units that its law was given in."""
    inputs, units = part.inputs, {}
    for name, (owner, key) in zip(inputs.names, inputs.places, strict=True):
        model = inputs.owners[owner]
        units[name] = UNITS.get(model.domains()[key].unit or "", "")
        if key in ("C", "ln_C"):
            units[name] = "for {rate_unit} and {k_unit}".format_map(vars(model))
    return {name: unit for name, unit in units.items() if unit}


def _initial_sizes(part: Component, seed: int) -> Array:
    return over_samples(lambda u: part.realise(u).initial_size, part.dimension, 16_384, seed)


def _add_life(part: Component, life: LifeDistribution, seed: int, outcome: Outcome) -> None:
    outcome.results["remaining_life"] = quantiles(life.samples) | {"never_fails": life.never_fails}
    if part.belief.dimension:
        outcome.results["remaining_life"]["below_q05"] = float(np.mean(life.samples < life.quantile(0.05)))
    outcome.results["failure_modes"] = part.failure_modes(samples=1024, seed=seed)
    outcome.results["life_drivers"] = life_drivers(part, seed)
    if part.modulus is not None:
        outcome.results["yielding"] = part.yielding
    if type(part.geometry) in report.geometry_plots.SKETCHES:
        outcome.figures["geometry"] = partial(report.plot_geometry, part.geometry)
    if life.samples.min() < life.samples.max():
        outcome.figures["life"] = partial(report.plot_life, life, since=part.belief.now)


def _add_strength(part: Component, seed: int, outcome: Outcome) -> tuple[float, float, float] | None:
    """Add the size at which a new part fails, and its residual strength. Return that size."""
    if critical := critical_sizes(part, seed):
        outcome.results["final_size"] = dict(zip(("q05", "q50", "q95"), critical, strict=True))
    largest = 1.5 * critical[2] if critical else float(part.geometry.at_median().max_size())
    if largest < np.inf and (strength := residual_strength(part, largest, seed)):
        outcome.figures["strength"] = partial(report.plot_strength, strength)
    return critical


def _most_lives(life: LifeDistribution) -> float:
    """The last cycles before three quarters of the finite lives have ended."""
    finite = life.samples[np.isfinite(life.samples)]
    return float(np.quantile(finite, 0.75)) * (1 - 1e-9) if finite.size else 0.0
