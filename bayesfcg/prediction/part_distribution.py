"""The joint distribution of all that is uncertain in a part, as a map from standard normal points."""

import copy
import math
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Parametric, Value, identity_of, origin_of
from bayesfcg._variables import Block, Dependence, Scope, Variables, blocks_of
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.peaks import PeakStress
from bayesfcg.errors import InputError
from bayesfcg.mechanics.profiles import ResidualProfile
from bayesfcg.prediction.inferred_flaw import OTHER_GROWTH, OWN, FlawPosterior
from bayesfcg.prediction.inputs import Inputs
from bayesfcg.prediction.screening import JointScreening, Screened
from bayesfcg.prediction.shared import Shared
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.scatter import RandomVariable

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component


@dataclass(frozen=True, eq=False)
class PartDistribution:
    """That of a ``component``. The ``inputs`` are its parameters that are distributions.

    Attributes
    ----------
    material
        The columns that are of the material, whether or not a fleet shares them.
    flaw
        The joint posterior of the flaws and of this growth model, if the initial size comes from one.
    screening
        That of a flaw which depends on other inputs. One that does not is screened as a distribution of its own.
    """

    component: "Component"
    inputs: Inputs
    variables: Variables
    material: np.ndarray
    shared: Shared
    flaw: FlawPosterior | None = None
    screening: JointScreening | None = None

    @classmethod
    def of(cls, component: "Component", shared: Shared) -> Self:
        """Lay the variables out, with all their dependence."""
        screened = origin_of(component.initial_size, Screened)
        unscreened = screened.sizes if screened else component.initial_size
        flaw = origin_of(unscreened, FlawPosterior)
        flaw = flaw if flaw and flaw.growth == (component.population or component.growth) else None
        inputs = Inputs.of(_owners(component, unscreened), component.correlations, shared.names)
        if screened and not (flaw or any("initial_size" in pair for pair in inputs.links)):
            inputs = Inputs.of(_owners(component, component.initial_size), component.correlations, shared.names)
            screened = None
        variables = _variables(component, inputs, flaw)
        material = variables.columns(lambda one: one.scope == Scope.MATERIAL)
        found = cls(component, inputs, shared.widened(variables), material, shared, flaw)
        found = found._screened(screened) if screened else found
        if shared.posterior and shared.priors != found.priors(shared):
            raise InputError("a fleet has learnt this part's shared inputs, so their distributions cannot be changed")
        return replace(found, variables=shared.learnt(found.variables))

    def _screened(self, origin: Screened) -> Self:
        columns = self.variables.by_scope(lambda one: one.owner == "inputs" or one.name == "posterior")
        u = over_samples(lambda points: points, self.variables.dimension, 4096, seed=0)
        screening = JointScreening.of(origin, columns, u, self.parts(u).initial_size)
        variables = self.variables.depending(Dependence(screening.columns, screening))
        return replace(self, variables=variables, screening=screening)

    def priors(self, shared: Shared) -> Hashable:
        """What a fleet's posterior of the ``shared`` inputs rests on."""
        marginals = dict(zip(self.inputs.names, self.inputs.joint.marginals, strict=True))
        population = self.component.population
        material = population and population.draws["ln_rate"], len(self.material)
        return identity_of([[marginals.get(name) for name in shared.names], self.component.correlations, material])

    def parts(self, u: Array) -> Parts:
        """The parts at ``(n, dimension)`` standard normal points."""
        component, variables, passed = self.component, self.variables, self.variables.dependent(u)
        u = self._after_findings(passed)
        owners, fit = self.inputs.realise(variables.of("inputs", u)), None
        if (population := component.population) is not None:
            values = population.values(variables.of("posterior", u))
            owners["law"], owners["scatter"], fit = population.models(values, component.load)
        own = owners["component"]
        return Parts(
            owners["law"],
            owners["geometry"],
            owners["load"].realise(variables.of("load", u)),
            owners["scatter"].realise(variables.of("scatter", u), fit),
            column(self._initial_sizes(own.initial_size, passed, u), len(u)),
            math.inf if own.critical_size is None else own.critical_size,
            math.inf if own.toughness is None else own.toughness,
            None if own.modulus is None else (own.yield_stress, own.tensile_strength, own.modulus),
            owners.get("retardation"),
            speed=np.exp(variables.of("flaw", u)[:, -1]) if self.flaw else 1.0,
            residual_stress=owners.get("residual_stress", own.residual_stress),
            plateau=component.yielding == "plateau",
            peaks=self._peaks.at(variables.of("peaks", u)[:, 0]) if self._peaks else None,
        )

    @cached_property
    def _peaks(self) -> PeakStress | None:
        period = self.component.peak_period
        return None if period is None else PeakStress(self.component.peak_stress, period)

    def _after_findings(self, u: Array) -> Array:
        """The points with the material's variables moved to the posterior of the ``flaw``, if there is one."""
        if self.flaw is None:
            return u
        moved = np.array(u, float)
        moved[:, self.material] = self.flaw.map.from_standard(u[:, self.material])
        return moved

    def _initial_sizes(self, drawn: Value, passed: Array, u: Array) -> Value:
        if self.screening:
            return np.maximum(self.screening.flaws(passed), 0)
        if self.flaw:
            scores = self.variables.of("inputs", u) @ self.inputs.score_of("initial_size")
            return self.flaw.sizes(self.variables.of("flaw", u), scores)
        return drawn

    def values(self, u: Array) -> dict[str, Array]:
        """See `Component.values_at`."""
        u = self._after_findings(self.variables.dependent(u))
        values = self.inputs.values(self.variables.of("inputs", u))
        if (population := self.component.population) is not None:
            shared = population.values(self.variables.of("posterior", u))
            values |= {name: value for name, value in shared.items() if value.ndim == 1}
        if self.flaw:
            median, sigma, shift = self.variables.of("flaw", u).T
            values |= {"flaw.median": np.exp(median), "flaw.sigma": np.exp(sigma), "ln_rate_shift": shift}
        return values

    def warnings(self) -> list[str]:
        """Those about the inputs, and about any dependence that is not kept."""
        found, screened = self.inputs.warnings(), origin_of(self.component.initial_size, Screened)
        if origin_of(screened.sizes if screened else self.component.initial_size, FlawPosterior) and not self.flaw:
            found.append(OTHER_GROWTH)
        if self.screening:
            found += self.screening.warnings()
        if drawn := self.inputs.joint.drawn:
            from bayesfcg.prediction.draws import lost_dependence, map_warnings  # SciPy's distributions import slowly

            found += map_warnings(min(len(group.draws) for _, group in drawn), self._unscreened_lives)
            found += lost_dependence([([self.inputs.names[i] for i in own], group.draws) for own, group in drawn])
        return found

    def _unscreened_lives(self, of_whole_draws: bool) -> Array:
        inputs, variables = replace(self.inputs, smooth=not of_whole_draws), replace(self.variables, dependence=())
        parts = replace(self, inputs=inputs, variables=variables, screening=None).parts
        return over_samples(lambda u: CrackHistory.of(parts(u), with_sizes=False).life, variables.dimension, 8192, 0)


def _owners(component: "Component", initial_size: Value) -> dict[str, Any]:
    """The models whose parameters may be distributions."""
    own = copy.copy(component)
    vars(own)["initial_size"] = initial_size
    load = component.load if component.residual_stress is None else component.load.with_compression()
    owners: dict[str, Parametric] = {"geometry": component.geometry, "load": load, "component": own}
    if retardation := getattr(component.load, "retardation", None):
        owners["retardation"] = retardation
    if isinstance(component.residual_stress, ResidualProfile):
        owners["residual_stress"] = component.residual_stress
    if component.population is None:
        return {"law": component.growth, "scatter": component.scatter or RandomVariable(), **owners}
    return owners


def _variables(component: "Component", inputs: Inputs, flaw: FlawPosterior | None) -> Variables:
    population, load = component.population, component.load
    scatter = population.scatter if population else component.scatter or RandomVariable()
    of_load = {name: Scope.CRACK if name in load.memoryless else Scope.STRUCTURE for name in load.variables()}
    return (
        Variables()
        .extended("inputs", inputs.blocks)
        .extended("posterior", [Block("posterior", Scope.MATERIAL, population.dimension)] if population else [])
        .extended("flaw", [Block("posterior", Scope.MATERIAL, OWN)] if flaw else [])
        .extended("scatter", blocks_of(scatter.variables(calibrated=population is not None), scatter.scopes))
        .extended("peaks", [] if component.peak_stress is None else [Block("peak stress", Scope.CRACK)])
        .extended("load", blocks_of(load.variables(), of_load))
    )
