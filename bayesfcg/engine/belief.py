"""What is believed of a part: its prior, or what a record has made of that."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.plausibility import record_warnings
from bayesfcg.engine.service_model import ServiceModel, Trajectories
from bayesfcg.engine.terms import POSSIBLE
from bayesfcg.errors import InputError, unsafe
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.reliability.simulation import Progress, SimulationResult, child_generator, whole_number
from bayesfcg.reliability.smc import Particles, Posterior, in_chunks, temper
from bayesfcg.reliability.weighed_subset import RareEvent, weighed_subset

_MOST_NUMBERS = 2**23  # in the particles, which is 64 MB
_SLOW_MIXING = 0.85  # the particles' `memory` above which their moves have done too little


@dataclass(frozen=True, eq=False)
class Belief:
    """The distribution of a model's variables: standard normal, or that of equally likely ``particles``."""

    model: ServiceModel
    particles: Particles | None = None

    @classmethod
    def updated(cls, model: ServiceModel, samples: int, seed: int, progress: Progress | None = None) -> Self:
        """Carry particles from the prior to the posterior, in those variables that the record bears on."""
        samples = min(whole_number(samples, "samples", 256), max(_MOST_NUMBERS // model.dimension, 2048))
        rng = child_generator(seed, 1)

        def ln_likelihood(informed: Array) -> Array:
            return model.ln_likelihood(model.filled(informed))

        u = over_samples(lambda points: points, len(model.informed), 2 * samples, seed)
        prior = Particles(u, in_chunks(ln_likelihood, u))
        found = temper(prior, ln_likelihood, samples, rng, progress=progress or (lambda _: None))
        if found.ln_likelihood.min() <= POSSIBLE:
            raise InputError(
                "the model finds this history impossible: no part that it allows gives these results "
                f"and survives {model.now:,.0f} cycles"
            )
        u = rng.standard_normal((samples, model.dimension))
        u[:, model.informed] = found.u
        return cls(model, replace(found, u=u))

    @property
    def dimension(self) -> int:
        """The number of variables. The component's own come first."""
        return self.model.dimension

    @property
    def now(self) -> float:
        """The cycles from new at which a forecast starts."""
        return self.model.now

    @property
    def posterior(self) -> Posterior | None:
        """The distribution of the variables, or None where they are independent and standard normal."""
        return (
            None if self.particles is None else Posterior(self.particles, self.model.ln_likelihood, self.model.leading)
        )

    def first_mixture(self) -> Mixture:
        """Where importance sampling starts."""
        if self.particles is None:
            return Mixture.wide(self.dimension, self.model.leading)
        return Mixture.around(self.particles.u, self.model.leading)

    @cached_property
    def warnings(self) -> list[str]:
        """Those about the record, and about the sampler."""
        if self.particles is None:
            return []
        found = record_warnings(self.model, self.particles.u)
        if self.particles.memory > _SLOW_MIXING:
            said = "The update's sampler moved too slowly, so its intervals may be too narrow. Try other seeds."
            found.append(unsafe("sampler-mixes-slowly", said))
        return found

    def over_samples(self, function: Callable[[Array], Array], samples: int, seed: int) -> Array:
        """Stack a function's values at up to so many equally likely points. Particles take no further ``seed``."""
        if self.particles is None:
            return over_samples(function, self.dimension, samples, seed)
        return in_chunks(function, self.particles.u[: whole_number(samples, "samples")])

    def remaining_lives(self, u: Array) -> Array:
        """The cycles from `now` to failure."""
        return Trajectories(self.model, u, with_sizes=False).present.life - self.model.age

    def ends(self, u: Array) -> Array:
        """Two columns: the remaining life, and the index of the failure mode."""
        present = Trajectories(self.model, u, with_sizes=False).present
        return np.column_stack([present.life - self.model.age, present.modes])

    def sizes(self, u: Array, cycles: Array, length: bool = False) -> Array:
        """``(n, counts)`` crack sizes, or with ``length`` lengths on the surface, at rising ``cycles`` from new."""
        return Trajectories(self.model, u).column("length" if length else "depth", cycles)

    def limit_state(self, cycles: float) -> Callable[[Array], Array]:
        """A function that is at most 0 where the part fails by ``cycles`` from new, and falls toward there."""
        return partial(_limit_state, self.model, cycles)

    def failure_probability(
        self,
        cycles: float,
        cov: float,
        seed: int,
        bound_below: float,
        progress: Progress | None = None,
        most: int = 20_000_000,
    ) -> SimulationResult:
        """That by ``cycles`` from new, by `weighed_subset`, of which each run takes at ``most`` so many evaluations."""
        problem = RareEvent(self.limit_state(cycles), self.posterior, partial(_with_likelihood, self.model, cycles))
        return weighed_subset(problem, self.first_mixture(), cov, seed, progress, most, bound_below)


def _with_likelihood(model: ServiceModel, cycles: float, u: Array) -> Array:
    trajectories = Trajectories(model, u, with_sizes=not model.is_new)
    return np.column_stack([_margin(trajectories, cycles), trajectories.ln_likelihood])


def _limit_state(model: ServiceModel, cycles: float, u: Array) -> Array:
    return _margin(Trajectories(model, u, with_sizes=False), cycles)


@np.errstate(all="ignore")  # a sampler tries points that are absurdly far out
def _margin(trajectories: Trajectories, cycles: float) -> Array:
    """FORM, which only a new part is open to, needs it smooth across a threshold. Otherwise its order is enough."""
    model, present = trajectories.model, trajectories.present
    if model.is_new:
        return present.limit_state(cycles)
    return np.log(np.maximum(present.ranked_life - model.age, 1e-300)) - math.log(max(cycles - model.now, 1e-300))
