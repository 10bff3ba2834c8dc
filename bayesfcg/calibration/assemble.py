"""Turn draws of a model's parameters into a calibration."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from bayesfcg._kernels import Array
from bayesfcg.calibration.result import Calibration
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.prediction.population import Population
from bayesfcg.prediction.slips import rate_slips

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel

_DRAWS = ("chain", "draw")
_FEW_SPECIMENS = 5


def assemble(
    model: "CalibrationModel", values: Array, statistics: xr.Dataset, others: xr.Dataset | None, seed: int
) -> Calibration:
    """Complete ``(chains, draws, parameters)`` arguments of the likelihood with the effects that it integrates out."""
    unknowns, likelihood, rng = model._unknowns, model._density.likelihood, np.random.default_rng(seed)
    flat = values.reshape(-1, values.shape[-1])
    draws = _named(model, flat)
    drawn = [likelihood.effects(row, rng) for row in flat]
    effects = {name: np.array([one[name] for one in drawn]) for name in drawn[0]}
    shared = {name: value for name, value in effects.items() if not name.startswith("specimen_")}
    own = {name: value for name, value in effects.items() if name not in shared}
    if "specimen_ln_rate" in own:
        tilt = own.get("specimen_m", 0) * np.log(unknowns.reference[0])
        own["specimen_ln_C"] = flat[:, :1] + own["specimen_ln_rate"] - tilt
    for name in ("ln_rate", "m"):
        if f"specimen_{name}" in own:
            mean: Any = draws[name][:, None] if name in draws else unknowns.given.get(name, 0.0)
            own[f"specimen_{name}"] += mean

    def dims(name: str) -> tuple[str, ...]:
        return (*_DRAWS, "specimen") if name in own else (*_DRAWS, f"{name}_mode") if name in shared else _DRAWS

    variables = {"C": np.exp(flat[:, 0]), "ln_C": flat[:, 0], **draws, **own, **shared}
    posterior = xr.Dataset(
        {name: (dims(name), value.reshape(*values.shape[:2], *value.shape[1:])) for name, value in variables.items()},
        coords={name: np.arange(size) for name, size in zip(_DRAWS, values.shape, strict=False)}
        | {"specimen": np.array([specimen.name for specimen in model._tests.specimens], object)},
    )
    judged = [name for name in draws if np.ptp(draws[name]) > 0]
    if others is not None:
        judged += [str(name) for name in others if name not in posterior and others[name].std() > 0]
        posterior = posterior.assign({name: others[name] for name in others if name not in posterior})
    diagnostics = Diagnostics.of(posterior[judged], statistics)
    population = _population(model, draws | shared)
    slips = rate_slips(population.models(population.draws)[0], "the tests' sizes, cycles, load and geometry")
    doubts = (*diagnostics.warnings, *_doubts(model, draws), *slips)
    return Calibration(model, posterior, statistics, diagnostics, replace(population, warnings=doubts))


def prior_population(model: "CalibrationModel", count: int, seed: int) -> Population:
    """A population drawn from the priors."""
    unknowns, likelihood, rng = model._unknowns, model._density.likelihood, np.random.default_rng(seed)
    free = np.column_stack([prior.quantile(rng.uniform(size=count)) for prior in unknowns.priors.values()])
    flat = np.apply_along_axis(unknowns.values, 1, free)
    drawn = [likelihood.prior_effects(row, rng) for row in flat]
    return _population(model, _named(model, flat) | {name: np.array([one[name] for one in drawn]) for name in drawn[0]})


def _named(model: "CalibrationModel", flat: Array) -> dict[str, Array]:
    """``ln_rate`` and the other free parameters."""
    unknowns = model._unknowns
    draws = {name: flat[:, i] for i, name in enumerate(unknowns.given) if i and name in unknowns.priors}
    return {"ln_rate": flat[:, 0] - [unknowns.shift("ln_rate", row[unknowns.shape])[0] for row in flat], **draws}


def _population(model: "CalibrationModel", draws: dict[str, Array]) -> Population:
    unknowns, domains = model._unknowns, model.law.domains() | model.scatter.domains()
    shared = {name: value for name, value in draws.items() if name != "gauge_sd"}
    bounds = {}
    for name in shared.keys() & domains.keys():
        prior = unknowns.priors[name]
        # A user's own PyMC model may have used a wider prior than this one.
        ends = prior if prior.low < shared[name].min() and shared[name].max() < prior.high else domains[name]
        bounds[name] = (ends.low, ends.high)
    constants = model._density.likelihood.constants()
    return Population(model.law, model.scatter, shared, bounds, unknowns.reference, constants, model._tests.coverage)


def _doubts(model: "CalibrationModel", draws: dict[str, Array]) -> list[str]:
    used = model._tests.specimens
    found = [
        f"Specimen '{specimen.name}' has readings at one cycle count only, so it says nothing about growth."
        for specimen in model.specimens
        if not np.ptp(specimen.cycles)
    ]
    if dense := sum(len(specimen.cycles) > model.max_readings for specimen in model.specimens):
        found.append(
            f"{dense} of the specimens had over {model.max_readings:,} readings, and that many of each were used, "
            "evenly spread. Raise max_readings to use more."
        )
    if len(used) < _FEW_SPECIMENS:
        found.append(
            f"With {len(used)} specimen{'s' * (len(used) > 1)}, the scatter between parts rests mostly on its prior."
        )
    for name in model.law.shape_parameters():
        if name in draws:
            prior = model._unknowns.priors[name]
            before, after = np.ptp(prior.quantile([0.1, 0.9])), np.ptp(np.quantile(draws[name], [0.1, 0.9]))
            if after > 0.7 * before and name not in model.law.uncertain():
                found.append(f"The tests hardly identify {name}: its posterior is about as wide as its default prior.")
    return found
