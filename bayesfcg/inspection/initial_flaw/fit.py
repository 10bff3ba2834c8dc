"""Fit the initial flaws to a fleet's findings."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr
from scipy.special import ndtri
from scipy.stats.distributions import rv_frozen

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, median
from bayesfcg.calibration.result import describe
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.errors import InputError, announce, suggest, unsafe
from bayesfcg.inspection.findings import RESTARTS, Inspection, in_order
from bayesfcg.inspection.initial_flaw.curves import GrowthCurves
from bayesfcg.inspection.initial_flaw.likelihood import FindingsLikelihood
from bayesfcg.inspection.initial_flaw.posterior import TOLERANCE, FlawModel, JointDraws, joint_posterior
from bayesfcg.inspection.tables import Findings
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.inferred_flaw import FAMILIES, FlawPosterior, standard_cdf, standard_survival
from bayesfcg.prediction.posterior_map import PosteriorMap
from bayesfcg.prediction.scopes import Scope
from bayesfcg.prediction.tabulated import SCORES, tabulated_size
from bayesfcg.reliability.quasi_random import over_samples

_DRAWS, _CENTRES = 4000, 256
_ENOUGH = 12  # simulated parts must carry a history's likelihood
History = tuple[Inspection, ...]


@dataclass(frozen=True, eq=False)
class InitialFlaw(Shown):
    """The posterior of the initial size's ``median`` (mm) and spread ``sigma``, and of the growth that parts share.

    ``sigma`` is the sd of ln a for a lognormal, and one over the shape for a Weibull. ``ln_rate_shift`` is how much
    faster than expected the median flaw grows to failure. After a calibration, its parameters are here too, as the
    tests and the findings together leave them. The draws are independent.
    """

    family: str
    posterior: xr.Dataset = field(repr=False)
    diagnostics: Diagnostics
    warnings: tuple[str, ...] = ()
    _joint: FlawPosterior | None = field(default=None, repr=False)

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
) -> InitialFlaw:
    """Infer the initial sizes that, grown as ``component``, explain sized cracks, hits, misses and failures.

    If its growth is a calibration, the result is one posterior of the tests and the findings. The findings must
    include the parts in which nothing was found. A history counts up to its first repair.

    Parameters
    ----------
    component
        Its uncertain inputs, its scatter and a random load differ from part to part. Its ``initial_size`` only centres
        the lognormal prior of the median, with σ 2; that of ``sigma`` has median 0.6 and σ 0.7.
    ln_rate_sd
        The prior sd of a further shift of ln da/dN that all parts share, such as for the environment of service.
    """
    if family not in FAMILIES:
        raise InputError(f"unknown family '{family}'; {suggest(family, FAMILIES)}")
    if not 0 <= (ln_rate_sd or 0) < np.inf:
        raise InputError(f"ln_rate_sd must be finite and at least 0, not {ln_rate_sd:g}")
    findings = Findings.of(findings)
    findings.check_measure(component.geometry)
    guess, (counts, names) = median(component.initial_size), _histories(component, findings)
    service = _Service(with_initial_size(component, guess), counts, ln_rate_sd or 0.0, seed)
    for name, row in zip(names, service.tables(np.zeros(service.dimension)), strict=True):
        if not row.any():
            raise InputError(f"no initial size explains the results of '{name}' under this component")
    model = FlawModel(family, guess, service.centres, np.array([*counts.values()], float))
    draws = joint_posterior(model, service.tables, service.dimension, _DRAWS, seed)
    posterior = xr.Dataset(
        {name: (("chain", "draw"), values.reshape(4, -1)) for name, values in service.parameters(draws).items()},
        coords={"chain": np.arange(4), "draw": np.arange(_DRAWS // 4)},
    )
    inferred = with_initial_size(component, float(posterior["median"].median()))
    warnings = announce([*service.warnings(draws), *inferred.warnings])
    return InitialFlaw(family, posterior, Diagnostics(1.0, _DRAWS, 0), warnings, service.joint(family, draws))


@dataclass(frozen=True, eq=False)
class _Service:
    """The histories' likelihoods at values u of what all parts share: the material's variables, then any shift."""

    component: Component
    counts: Counter[History]
    ln_rate_sd: float
    seed: int

    @cached_property
    def _material(self) -> np.ndarray:
        return np.flatnonzero(self.component.scopes == Scope.MATERIAL)

    @property
    def dimension(self) -> int:
        """The length of u."""
        return len(self._material) + bool(self.ln_rate_sd)

    def _mirrored(self, dimension: int, seed: int) -> Array:
        """Points in mirrored pairs with unit variances. Where many values of u are needed, each gets fewer."""
        pairs = 256 if self.dimension < 2 else 64
        half = over_samples(lambda u: u, max(dimension, 1), pairs, seed)[:, :dimension]
        return np.vstack([half, -half]) / np.sqrt(np.mean(half**2, axis=0))

    @cached_property
    def _own(self) -> Array:
        own = np.flatnonzero(self.component.scopes != Scope.MATERIAL)
        points = self._mirrored(len(own), self.seed)
        u = np.zeros((len(points), self.component.dimension))
        u[:, own] = points
        return u

    def _curves(self, shared: Array) -> GrowthCurves:
        u, horizon = self._own.copy(), max(1.0, *(history[-1].cycles for history in self.counts))
        u[:, self._material] = shared[: len(self._material)]
        return GrowthCurves.of(self.component, u, horizon, float(self._shifts(shared[None])[0]))

    def _shifts(self, shared: Array) -> Array:
        return self.ln_rate_sd * shared[:, len(self._material) :].sum(axis=1)

    @cached_property
    def _central(self) -> FindingsLikelihood:
        curves = self._curves(np.zeros(self.dimension))
        pods = dict.fromkeys(one.pod for history in self.counts for one in history if one.pod)
        points = {pod: self._mirrored(pod.dimension, self.seed + i) for i, pod in enumerate(pods, 1)}
        return FindingsLikelihood(curves, np.linspace(curves.starts.min(), curves.starts.max(), _CENTRES), points)

    @property
    def centres(self) -> Array:
        """ln of the initial sizes of the `tables`."""
        return self._central.centres

    @cached_property
    def _usable(self) -> list[History]:
        """Each history, but only up to its first size reading if too few simulated parts agree with all of it."""
        usable = []
        for history in self.counts:
            first = next((i + 1 for i, one in enumerate(history) if one.result == "sized"), len(history))
            usable.append(history[:first] if first < len(history) and self._central(history)[1] < _ENOUGH else history)
        return usable

    def tables(self, shared: Array) -> Array:
        """``(histories, centres)`` likelihoods at one u."""
        likelihood = replace(self._central, curves=self._curves(shared)) if shared.any() else self._central
        pairs = enumerate(zip(self._usable, self.counts.values(), strict=True))
        return np.array([likelihood(history, count, number)[0] for number, (history, count) in pairs])

    def parameters(self, draws: JointDraws) -> dict[str, Array]:
        """The draws by name."""
        found = {"median": np.exp(draws.flaws[:, 0]), "sigma": np.exp(draws.flaws[:, 1])}
        if self.dimension:
            found["ln_rate_shift"] = self._shifts(draws.shared)
        if population := self.component.population:
            u = np.zeros((len(draws.shared) + 1, self.component.dimension))
            u[1:, self._material] = draws.shared[:, : len(self._material)]
            lives = with_initial_size(self.component, float(np.median(found["median"]))).lives(u)
            with np.errstate(all="ignore"):
                found["ln_rate_shift"] += np.nan_to_num(np.log(lives[0] / lives[1:]), posinf=0, neginf=0)
            values = population.values(draws.shared[:, : population.dimension])
            found["ln_C"] = np.log(population.models(values)[0].C)
            found |= {name: value for name, value in values.items() if value.ndim == 1}
        return found

    def joint(self, family: str, draws: JointDraws) -> FlawPosterior | None:
        """What a component needs to follow the draws, unless the flaws depend on nothing."""
        if not self.dimension:
            return None
        population = self.component.population
        calibrated, others = np.split(
            draws.shared[:, : len(self._material)], [population.dimension if population else 0], 1
        )
        columns = np.column_stack([calibrated, draws.flaws, self._shifts(draws.shared), others])
        return FlawPosterior(family, population or self.component.growth, PosteriorMap.fit(columns))

    def warnings(self, draws: JointDraws) -> list[str]:
        """Where the posterior is less than sound."""
        pairs = zip(self._usable, self.counts.items(), strict=True)
        found = []
        if cut := sum(count for used, (history, count) in pairs if len(used) < len(history)):
            found.append(
                unsafe(
                    "sharp-readings-unused",
                    f"For {cut} parts, results after the first size reading were too sharp to use for the initial "
                    "flaw.",
                )
            )
        if np.exp(np.quantile(draws.flaws[:, 1], 0.05)) < 1.5 * (self.centres[1] - self.centres[0]):
            found.append(
                unsafe(
                    "flaw-grid-too-coarse", "The initial flaws may scatter less than the fit's grid of sizes resolves."
                )
            )
        if draws.misfit > 2 * TOLERANCE:
            found.append(
                unsafe(
                    "flaw-posterior-unreliable",
                    "The joint posterior of the flaws and the growth may be wrong: the findings act on the growth in "
                    "a way that its normal approximation misses. Add tests at the ΔK of service, or narrow "
                    "ln_rate_sd.",
                )
            )
        if np.linalg.norm(draws.shared.mean(axis=0)) > 4:
            found.append(
                unsafe(
                    "findings-contradict-growth",
                    "The findings contradict the growth model: they need parameters far outside what the tests or "
                    "ln_rate_sd allow. Check the load and the geometry, or widen ln_rate_sd.",
                )
            )
        return found


def with_initial_size(component: Component, size: Value) -> Component:
    """The component with another initial size, which is independent of its other inputs."""
    others = [triple for triple in component.correlations if "initial_size" not in triple]
    return replace(component, initial_size=size, correlations=others)


def _histories(component: Component, findings: Findings) -> tuple[Counter[tuple[Inspection, ...]], list[str]]:
    """How often each distinct history occurs, and a part that has it. A bad record, biasing all, is refused."""
    for fault in findings.faults.values():
        raise InputError(fault)
    counts, names = Counter[tuple[Inspection, ...]](), dict[tuple[Inspection, ...], str]()
    for name, given in findings.histories.items():
        findings.check(name, lambda one: one.check_against(component))
        findings.check(name, Inspection.check_depth_only)
        history = in_order(given)
        ends = [
            i + (one.result not in RESTARTS) for i, one in enumerate(history) if one.result in (*RESTARTS, "failed")
        ]
        if history := history[: min(ends, default=len(history))]:
            if history[-1].result == "failed" and not history[-1].cycles:
                raise InputError(f"'{name}' failed at 0 cycles, which says nothing of its growth")
            counts[history] += 1
            names.setdefault(history, name)
    if not counts:
        raise InputError("there are no findings")
    return counts, list(names.values())
