"""Turn draws of a model's parameters into a calibration."""

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import xarray as xr

from bayesfcg._kernels import Array
from bayesfcg.calibration.covariates import TESTED
from bayesfcg.calibration.misfit import law_misfit
from bayesfcg.calibration.result import Calibration
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.errors import unsupported
from bayesfcg.prediction.population import Population
from bayesfcg.prediction.unit_errors import rate_unit_errors
from bayesfcg.scatter import rate_likelihood
from bayesfcg.scatter.base import Arguments
from bayesfcg.scatter.load_scatter import load_warnings

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel

_DRAWS = ("chain", "draw")
_FEW_SPECIMENS = 5


class Sample(NamedTuple):
    """What a sampler gave.

    Attributes
    ----------
    values
        ``(chains, draws, parameters)`` arguments of the likelihood, or ``(chains, draws, specimens, parameters)``.
    others, departure
        From a PyMC model: the user's own variables, and ``(chains, draws, modes)`` of the shared departure.
    """

    values: Array
    statistics: xr.Dataset
    others: xr.Dataset | None = None
    departure: Array | None = None


def assemble(model: "CalibrationModel", sample: Sample, seed: int) -> Calibration:
    """Complete a sample with the effects that the likelihood integrates out, and judge it."""
    chains = sample.values.shape[:2]
    values = sample.values.reshape(chains[0] * chains[1], -1, sample.values.shape[-1])
    tested = {"ln_C": values[..., 0], **model.unknowns.named(values)}
    varying = [name for name, own in tested.items() if np.ptp(own, axis=1).max() > 1e-9 * np.abs(own).max()]
    draws = model.unknowns.named(values.mean(axis=1))
    effects = _effects(model, values, sample.departure, np.random.default_rng(seed))
    shared = {name: value for name, value in effects.items() if not name.startswith("specimen_")}
    own = _own_parameters(model, effects, tested) | {TESTED + name: tested[name] for name in varying}

    def dims(name: str) -> tuple[str, ...]:
        return (*_DRAWS, "specimen") if name in own else (*_DRAWS, f"{name}_mode") if name in shared else _DRAWS

    ln_c = values[..., 0].mean(axis=1)
    variables = {"C": np.exp(ln_c), "ln_C": ln_c, **draws, **own, **shared}
    posterior = xr.Dataset(
        {name: (dims(name), value.reshape(*chains, *value.shape[1:])) for name, value in variables.items()},
        coords={name: np.arange(size) for name, size in zip(_DRAWS, chains, strict=True)}
        | {"specimen": np.array(model.names, object)},
    )
    others = _others(sample.others, posterior)
    posterior = posterior.assign(others)
    judged = [name for name in (*draws, *others) if np.all(np.ptp(posterior[name].to_numpy(), axis=(0, 1)) > 1e-12)]
    diagnostics = Diagnostics.of(posterior[judged], sample.statistics)
    population = _population(model, draws | shared)
    unit_errors = rate_unit_errors(
        population.models(population.draws)[0], "the tests' sizes, cycles, load and geometry"
    )
    warnings = (*diagnostics.warnings, *_warnings(model, draws, population), *unit_errors)
    unchosen = tuple(name for name in varying if name in population.draws)
    return Calibration(
        model, posterior, sample.statistics, diagnostics, replace(population, warnings=warnings, unchosen=unchosen)
    )


def _effects(
    model: "CalibrationModel", values: Array, departure: Array | None, rng: np.random.Generator
) -> dict[str, Array]:
    """Draw what the likelihood integrates out, for ``(draws, 1 or specimens, parameters)`` values."""
    likelihood = model.density.likelihood
    if values.shape[1] == 1:
        drawn = [likelihood.effects(row[0], rng) for row in values]
    else:
        specimens, varying = likelihood.by_specimen, np.ptp(values, axis=1).any(axis=0)
        shape = len(values), specimens.modes
        departures = np.zeros(shape) if departure is None else departure.reshape(shape)
        drawn = [
            specimens.effects(Arguments(rows, varying, shared), rng) | ({"departure": shared} if shared.size else {})
            for rows, shared in zip(values, departures, strict=True)
        ]
    return {name: np.array([one[name] for one in drawn]) for name in drawn[0]}


def _own_parameters(model: "CalibrationModel", effects: dict[str, Array], tested: dict[str, Array]) -> dict[str, Array]:
    """Each specimen's effects, added to the parameters that it was tested with."""
    own = {name: value for name, value in effects.items() if name.startswith("specimen_")}
    if "specimen_ln_rate" in own:
        tilt = own.get("specimen_m", 0) * np.log(model.unknowns.reference[0])
        own["specimen_ln_C"] = tested["ln_C"] + own["specimen_ln_rate"] - tilt
    for name in ("ln_rate", "m"):
        if f"specimen_{name}" in own:
            own[f"specimen_{name}"] = own[f"specimen_{name}"] + tested.get(name, model.unknowns.fixed.get(name, 0.0))
    return own


def _others(others: xr.Dataset | None, posterior: xr.Dataset) -> dict[str, xr.DataArray]:
    """A user's variables whose names are free. A dimension that means something else here is renamed."""
    if others is None:
        return {}
    taken = [name for name in others.dims if name in posterior.variables and name not in _DRAWS]
    others = others.rename({name: f"own_{name}" for name in taken if list(others[name]) != list(posterior[name])})
    return {str(name): others[name] for name in others if name not in posterior}


def prior_population(model: "CalibrationModel", count: int, seed: int) -> Population:
    """A population drawn from the priors."""
    unknowns, likelihood, rng = model.unknowns, model.density.likelihood, np.random.default_rng(seed)
    free = np.column_stack([prior.quantile(rng.uniform(size=count)) for prior in unknowns.priors.values()])
    flat = np.apply_along_axis(unknowns.values, 1, free)
    drawn = [likelihood.prior_effects(row, rng) for row in flat]
    return _population(
        model, unknowns.named(flat) | {name: np.array([one[name] for one in drawn]) for name in drawn[0]}
    )


def _population(model: "CalibrationModel", draws: dict[str, Array]) -> Population:
    unknowns, domains = model.unknowns, model.law.domains() | model.scatter.domains()
    shared = {name: value for name, value in draws.items() if name not in ("gauge_sd", *rate_likelihood.DOMAINS)}
    bounds = {}
    for name in shared.keys() & domains.keys():
        prior = unknowns.priors[name]
        # A user's own PyMC model may have used a wider prior than this one.
        ends = prior if prior.low < shared[name].min() and shared[name].max() < prior.high else domains[name]
        bounds[name] = (ends.low, ends.high)
    constants = model.density.likelihood.constants()
    return Population(
        model.law,
        model.scatter,
        shared,
        bounds,
        unknowns.reference,
        constants,
        model.tests.coverage,
        dk_offset=model.tests.dk_offset,
    )


def _warnings(model: "CalibrationModel", draws: dict[str, Array], population: Population) -> list[str]:
    used, unknowns = [*model.tests.specimens, *(one for one in model.tests.curves if one.rates.any())], model.unknowns
    medians = {name: np.median(values, axis=0, keepdims=True) for name, values in population.draws.items()}
    found = [*model.warnings, *law_misfit(model.tests, population.models(medians)[0])]
    found += load_warnings(
        model.tests, unknowns.variable_law, model.density.values(model.density.origin)[unknowns.shape]
    )
    if len(used) < _FEW_SPECIMENS:
        found.append(
            unsupported(
                "few-specimens",
                f"With {len(used)} {'specimen' if model.tests.specimens else 'curve'}{'s' if len(used) > 1 else ''}, "
                "the scatter between parts rests mostly on its prior.",
                "Test at least five specimens, or give a prior from other tests.",
            )
        )
    for name in model.law.shape_parameters():
        if name in draws:
            prior = model.unknowns.priors[name]
            before, after = np.ptp(prior.quantile([0.1, 0.9])), np.ptp(np.quantile(draws[name], [0.1, 0.9]))
            if after > 0.7 * before and name not in model.law.uncertain():
                found.append(
                    unsupported(
                        "unidentified-parameter",
                        f"The tests hardly identify {name}: its posterior is about as wide as its default prior.",
                        "Fix it at a known value, or add tests that bear on it.",
                    )
                )
    return found
