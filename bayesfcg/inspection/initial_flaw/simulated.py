"""The simulated parts that the findings' likelihoods are averaged over."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random
from bayesfcg._variables import Scope
from bayesfcg.engine.terms import Term, curves_of
from bayesfcg.errors import unsafe
from bayesfcg.inspection.findings import Inspection, record_of
from bayesfcg.inspection.initial_flaw.curves import GrowthCurves
from bayesfcg.inspection.initial_flaw.likelihood import FindingsLikelihood
from bayesfcg.inspection.initial_flaw.posterior import TOLERANCE, JointDraws
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.inferred_flaw import FlawPosterior
from bayesfcg.prediction.posterior_map import PosteriorMap
from bayesfcg.reliability.quasi_random import over_samples

_CENTRES = 256
_ENOUGH = 12  # simulated parts must carry a history's likelihood
_STRATA = 8  # of the inputs that the flaw is correlated with; their means hold 95 % of the variance

History = tuple[Inspection, ...]
"""One part's results, up to the end of its first crack."""


@dataclass(frozen=True, eq=False)
class SimulatedParts:
    """The histories' likelihoods at values u of what all parts share: the material's variables, then any shift.

    ``ties`` are the weights of the ``component``'s inputs in the normal score of its flaw: 0 if it is independent.
    """

    component: Component
    counts: Counter[History]
    ln_rate_sd: float
    seed: int
    ties: Array
    grid: Array | None = None

    @cached_property
    def _material(self) -> np.ndarray:
        return self.component.layout.columns(lambda one: one.scope == Scope.MATERIAL)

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
        own = self.component.layout.columns(lambda one: one.scope != Scope.MATERIAL)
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
        pods = curves_of(tuple(record_of(history)[0] for history in self.counts))
        points = {pod.identity: self._mirrored(pod.dimension, self.seed + i) for i, pod in enumerate(pods, 1)}
        centres = np.linspace(curves.starts.min(), curves.starts.max(), _CENTRES)
        return FindingsLikelihood(curves, centres if self.grid is None else self.grid, points, self.strata[0])

    @cached_property
    def strata(self) -> tuple[np.ndarray, Array]:
        """Each part's stratum, and the flaw's mean normal score in each, which keeps its covariance with the ties."""
        tied = self.component.layout.of("inputs", self._own) @ self.ties
        if not self.ties.any():
            return np.zeros(len(tied), int), np.zeros(1)
        numbers = np.argsort(np.argsort(tied)) * _STRATA // len(tied)
        means = np.bincount(numbers, tied) / np.bincount(numbers)
        spread = np.sqrt(np.mean(means**2))
        return numbers, means / spread * min(self.ties @ self.ties / spread, 0.99)

    def replicate(self) -> "SimulatedParts":
        """The same with other parts and other points, which are judged on the same terms."""
        other = replace(self, seed=self.seed + 10**6, grid=self.centres)
        vars(other)["_usable"] = self._usable
        return other

    @property
    def centres(self) -> Array:
        """ln of the initial sizes of the `tables`."""
        return self._central.centres

    @cached_property
    def _usable(self) -> list[tuple[Term, ...]]:
        """Each history's terms, but only up to its first size reading if too few simulated parts agree with all."""
        usable = []
        for history in self.counts:
            first = next((i + 1 for i, one in enumerate(history) if one.result == "sized"), len(history))
            terms, cut = record_of(history)[0].terms, record_of(history[:first])[0].terms
            sharp = any(one.result == "failed" or one.sees_crack for one in history[first:])
            usable.append(cut if sharp and self._central(terms)[1] < _ENOUGH else terms)
        return usable

    def tables(self, shared: Array) -> Array:
        """``(histories, centres)`` likelihoods at one u."""
        likelihood = replace(self._central, curves=self._curves(shared)) if shared.any() else self._central
        pairs = enumerate(zip(self._usable, self.counts.values(), strict=True), self.seed)
        return np.array([likelihood(terms, count, number)[0] for number, (terms, count) in pairs])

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
        if cut := sum(count for used, (history, count) in pairs if used != record_of(history)[0].terms):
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
    """The component with another initial size. A distribution keeps the correlations of the old one."""
    others = [triple for triple in component.correlations if is_random(size) or "initial_size" not in triple]
    return replace(component, initial_size=size, correlations=others)
