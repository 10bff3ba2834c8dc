"""A calibration whose parameters differed between specimens, and the choice of their values for a prediction."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.stats.distributions import rv_frozen

from bayesfcg._kernels import Array
from bayesfcg._parameters import Domain, Value, is_random
from bayesfcg.calibration.unknowns import COEFFICIENTS
from bayesfcg.errors import InputError, announce, typed, unsupported
from bayesfcg.prediction.population import Population

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration

TESTED = "tested_"
"""The start of the name under which a posterior holds the value of a parameter for each specimen."""


def population_of(fit: "Calibration", specimen: str) -> Population:
    """New parts with the parameters that one specimen was tested with."""
    own = {name: fit.posterior[TESTED + name].sel(specimen=specimen).to_numpy().ravel() for name in _varying(fit)}
    return replace(fit.population, draws={**fit.population.draws, **own}) if own else fit.population


def _varying(fit: "Calibration") -> list[str]:
    return [name for name in fit.population.draws if TESTED + name in fit.posterior]


def chosen(fit: "Calibration", given: Mapping[str, Value], seed: int) -> "Calibration":
    """See `Calibration.given`."""
    varying, model, rng = _varying(fit), fit.model, np.random.default_rng(seed)
    if not varying:
        raise InputError("no parameter of this calibration differs between specimens, so there is nothing to choose")
    if sorted("ln_rate" if name in COEFFICIENTS else name for name in given) != sorted(varying):
        raise InputError(
            f"give {' and '.join(varying)}, which differed between the specimens, and nothing else"
            + ("; C or ln_C may stand for ln_rate" if "ln_rate" in varying else "")
        )
    domains = model.law.domains() | model.scatter.domains() | {"ln_rate": Domain()}
    values = {name: _draws(name, value, fit.posterior["ln_C"], domains[name], rng) for name, value in given.items()}
    draws = {**fit.population.draws, **{name: value for name, value in values.items() if name in varying}}
    if coefficient := {name: values[name] for name in ("C", "ln_C") if name in values}:
        shape = {name: draws[name] for name in model.law.shape_parameters() if name in draws}
        draws["ln_rate"] = model.unknowns.ln_rates(replace(model.law, C=None, ln_C=None).sampled(coefficient | shape))
    warnings = announce(warning for name in varying for warning in _beyond_tests(name, draws[name], fit.posterior))
    bounds = {name: (domains[name].low, domains[name].high) for name in varying}
    population = replace(fit.population, draws=draws, bounds={**fit.population.bounds, **bounds}, unchosen=())
    inherited = [warning for warning in fit.warnings if typed(warning).code != "chosen-value-extrapolates"]
    coefficients = np.asarray(population.models(draws)[0].C)
    scalars = {"C": coefficients, "ln_C": np.log(coefficients), **{name: draws[name] for name in varying}}
    like = fit.posterior["ln_C"]
    posterior = fit.posterior.assign({name: (like.dims, value.reshape(like.shape)) for name, value in scalars.items()})
    return replace(fit, posterior=posterior, population=replace(population, warnings=(*inherited, *warnings)))


def _draws(name: str, value: Value | ArrayLike, like: xr.DataArray, domain: Domain, rng: np.random.Generator) -> Array:
    try:
        if isinstance(value, xr.DataArray):
            value = value.transpose(*like.dims)
        if is_random(value):
            value = cast(rv_frozen, value).ppf(rng.uniform(size=like.shape))
        numbers = np.asarray(value, float)
        numbers = np.broadcast_to(numbers, like.shape) if not numbers.ndim else numbers
        flat = numbers.reshape(like.size)
    except (ValueError, TypeError):
        raise InputError(
            f"{name} must be a number, or have one value for each of the posterior's {like.shape} draws, such as an "
            "expression in fit.posterior, or be a SciPy distribution with such arguments"
        ) from None
    if not np.all((domain.low < flat) & (flat < domain.high)):
        raise InputError(f"some draws of {name} are not between {domain.low:g} and {domain.high:g}")
    return flat


def _beyond_tests(name: str, draws: Array, posterior: xr.Dataset) -> list[str]:
    tested, middle = posterior[TESTED + name].median(("chain", "draw")).to_numpy(), np.median(draws)
    margin = 0.05 * np.ptp(tested)
    if tested.min() - margin <= middle <= tested.max() + margin:
        return []
    return [
        unsupported(
            "chosen-value-extrapolates",
            f"The chosen {name}, about {middle:.3g}, extrapolates: the specimens had {tested.min():.3g} to "
            f"{tested.max():.3g}.",
            "Add tests that cover the service conditions.",
        )
    ]
