"""Fit the initial flaws to a fleet's findings."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri
from scipy.stats.distributions import rv_frozen

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import median
from bayesfcg.calibration.result import describe
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.calibration.stored_warnings import restored, with_kinds
from bayesfcg.errors import InputError, announce, imprecise, remark, suggest, unsafe
from bayesfcg.inspection.findings import RESTARTS, Inspection, check_depth_only, in_order
from bayesfcg.inspection.initial_flaw.posterior import FlawModel, joint_posterior
from bayesfcg.inspection.initial_flaw.simulated import History, SimulatedParts, with_initial_size
from bayesfcg.inspection.tables import Findings
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.inferred_flaw import FAMILIES, FlawPosterior, standard_cdf, standard_survival
from bayesfcg.prediction.posterior_map import PosteriorMap
from bayesfcg.prediction.tabulated import SCORES, tabulated_size

_DRAWS = 4000
_LARGEST_ERROR = 0.5  # standard deviations of the posterior


@dataclass(frozen=True)
class _NoChains(Diagnostics):
    """A posterior that is summed and not sampled has no R-hat, no effective sample size and no divergences."""

    @property
    def warnings(self) -> list[str]:
        return []

    def __str__(self) -> str:
        return "no chains"


_NO_CHAINS = _NoChains(math.nan, math.nan, None)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class InitialFlaw(Shown):
    """The posterior of the initial size's ``median`` (mm) and spread ``sigma``, and of the growth that parts share.

    ``sigma`` is the sd of ln a for a lognormal, and one over the shape for a Weibull. ``ln_rate_shift`` is how much
    faster than expected the median flaw grows to failure. After a calibration, its parameters are here too, as the
    tests and the findings together leave them. The draws are independent, and the ``diagnostics`` of chains are empty.

    ``error`` is the numerical error of the posterior, in its own standard deviations. It is measured by simulating the
    parts anew and by what the fit over the shared growth misses, and includes that of the finite number of draws.
    """

    family: str
    posterior: xr.Dataset = field(repr=False)
    diagnostics: Diagnostics
    warnings: tuple[str, ...] = ()
    _joint: FlawPosterior | None = field(default=None, repr=False)
    error: float = math.nan

    def summary(self) -> pd.DataFrame:
        """The mean, sd and quantiles of each parameter."""
        return pd.DataFrame({name: describe(values.to_numpy().ravel()) for name, values in self.posterior.items()}).T

    @cached_property
    def distribution(self) -> rv_frozen:
        """The initial size of a new part, as a frozen distribution for ``initial_size``.

        A component with the growth model of the fit then follows the joint posterior, of its growth as well.
        """
        centre, sigma = (self.posterior[name].to_numpy().ravel()[::4, None] for name in ("median", "sigma"))
        x = np.log(np.median(centre)) + np.median(sigma) * np.sinh(np.linspace(-5, 5, 601))
        t = (x - np.log(centre)) / sigma
        below, above = standard_cdf(self.family, t).mean(axis=0), standard_survival(self.family, t).mean(axis=0)
        scores = np.where(below < 0.5, ndtri(below), -ndtri(above))
        sizes = np.exp(np.interp(SCORES, scores[np.isfinite(scores)], x[np.isfinite(scores)]))
        return tabulated_size(sizes, self._joint)


def fit_initial_flaw(
    component: Component,
    findings: Findings | Mapping[str, Sequence[Inspection]],
    *,
    family: str = "lognormal",
    ln_rate_sd: float | None = None,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
) -> InitialFlaw:
    """Infer the initial sizes that, grown as ``component``, explain sized cracks, hits, misses and failures.

    If its growth is a calibration, the result is one posterior of the tests and the findings. The findings must
    include the parts in which nothing was found. A history counts up to its first repair, with a note.

    Parameters
    ----------
    component
        Its uncertain inputs, its scatter and a random load differ from part to part. Its ``initial_size`` only centres
        the lognormal prior of the median, with σ 2; that of ``sigma`` has median 0.6 and σ 0.7. Any ``correlations`` of
        the initial size hold in the fit.
    ln_rate_sd
        The prior sd of a further shift of ln da/dN that all parts share, such as for the environment of service.
    """
    if family not in FAMILIES:
        raise InputError(f"unknown family '{family}'; {suggest(family, FAMILIES)}")
    if not 0 <= (ln_rate_sd or 0) < np.inf:
        raise InputError(f"ln_rate_sd must be finite and at least 0, not {ln_rate_sd:g}")
    findings = Findings.of(findings)
    findings.check_measure(component.geometry)
    guess, (counts, names, unused) = median(component.initial_size), _histories(component, findings.with_detections())
    parts = SimulatedParts(with_initial_size(component, guess), counts, ln_rate_sd or 0.0, seed, _ties(component))
    for name, row in zip(names, parts.tables(np.zeros(parts.dimension)), strict=True):
        if not row.any():
            raise InputError(f"no initial size explains the results of '{name}' under this component")
    model = FlawModel(family, guess, parts.centres, np.array([*counts.values()], float), parts.strata[1])
    draws = joint_posterior(model, parts.tables, parts.dimension, _DRAWS, seed, progress or (lambda _: None))
    posterior = _as_chains(parts.parameters(draws))
    noise = draws.noise(model, parts.replicate().tables)
    inferred = with_initial_size(component, float(posterior["median"].median()))
    warnings = announce([*parts.warnings(draws), *_own_warnings(component, unused, noise), *inferred.warnings])
    error = math.hypot(noise, draws.misfit, _DRAWS**-0.5)
    return InitialFlaw(family, posterior, _NO_CHAINS, warnings, parts.joint(family, draws), error)


def flaw_values(flaw: InitialFlaw) -> dict[str, Any]:
    """As plain values and arrays, all that `flaw_from` needs beside the component of the fit."""
    return {
        "family": flaw.family,
        "draws": {name: values.to_numpy() for name, values in flaw.posterior.items()},
        "warnings": with_kinds(flaw.warnings),
        "map": flaw._joint and vars(flaw._joint.map),
        "error": flaw.error,
    }


def flaw_from(values: dict[str, Any], component: Component) -> InitialFlaw:
    """The fit to this component that gave these ``values``."""
    family, growth = values["family"], component.population or component.growth
    joint = FlawPosterior(family, growth, PosteriorMap(**values["map"])) if values["map"] else None
    posterior, warnings = _as_chains(values["draws"]), restored(*values["warnings"])
    return InitialFlaw(family, posterior, _NO_CHAINS, warnings, joint, values["error"])


def _as_chains(draws: Mapping[str, Array]) -> xr.Dataset:
    return xr.Dataset(
        {name: (("chain", "draw"), values.reshape(4, -1)) for name, values in draws.items()},
        coords={"chain": np.arange(4), "draw": np.arange(_DRAWS // 4)},
    )


def _ties(component: Component) -> Array:
    """See `SimulatedParts.ties`. The flaw has the narrowest scope, so the other inputs do not depend on it."""
    names = component.inputs.names
    if not any("initial_size" in triple for triple in component.correlations):
        return np.zeros(len(set(names) - {"initial_size"}))
    return np.delete(component.inputs.score_of("initial_size"), names.index("initial_size"))


def _own_warnings(component: Component, unused: int, noise: float) -> list[str]:
    found, inputs = [], component.inputs
    if unused:
        said = f"{unused} results came after a repair or a replacement. Only first cracks tell of the initial flaws."
        found.append(remark("later-cracks-unused", said))
    if any(
        len(columns) > 1 and "initial_size" in (inputs.names[i] for i in columns) for columns, _ in inputs.joint.drawn
    ):
        said = "The inferred flaws replace those of the Draws, so their dependence on the other drawn inputs is lost."
        found.append(unsafe("dependence-lost", said, "State it under correlations to keep it."))
    if noise > _LARGEST_ERROR:
        said = f"The posterior of the initial flaws has a simulation error of {noise:.1f} of its standard deviations."
        found.append(imprecise("flaw-posterior-noisy", said, "Run it with another seed to see how much it moves."))
    return found


def _histories(component: Component, findings: Findings) -> tuple[Counter[History], list[str], int]:
    """How often each distinct history occurs, a part that has it, and the number of results that are of later cracks.

    A bad record, which would bias the fit for all, is refused.
    """
    for fault in findings.faults.values():
        raise InputError(fault)
    counts, names, unused = Counter[History](), dict[History, str](), 0
    for name, given in findings.histories.items():
        findings.check(name, lambda one: one.check_against(component))
        findings.check(name, check_depth_only)
        whole = in_order(given)
        ends = [i + 1 for i, one in enumerate(whole) if one.result in (*RESTARTS, "failed")]
        if history := whole[: min(ends, default=len(whole))]:
            if history[-1].result == "failed" and not history[-1].cycles:
                raise InputError(f"'{name}' failed at 0 cycles, which says nothing of its growth")
            counts[history] += 1
            names.setdefault(history, name)
            unused += sum(one.result not in RESTARTS for one in whole[len(history) :])
    if not counts:
        raise InputError("there are no findings")
    return counts, list(names.values()), unused
