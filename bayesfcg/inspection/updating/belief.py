"""The posterior of one part, by sequential Monte Carlo."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, unsafe
from bayesfcg.inspection.updating.history import IMPOSSIBLE, History
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.reliability.simulation import child_generator, whole_number
from bayesfcg.reliability.smc import Particles, Posterior, in_chunks, temper

_MOST_NUMBERS = 2**23  # in the particles


@dataclass(frozen=True, eq=False)
class UpdatedBelief:
    """The `Belief` in a part with a ``history``."""

    history: History
    particles: Particles

    @classmethod
    def sample(cls, history: History, samples: int, seed: int) -> Self:
        """Carry particles from the prior to the posterior, in those variables that the history bears on."""
        samples = min(whole_number(samples, "samples", 256), max(_MOST_NUMBERS // history.dimension, 2048))
        rng = child_generator(seed, 1)

        def ln_likelihood(informed: Array) -> Array:
            u = np.zeros((len(informed), history.dimension))
            u[:, history.informed] = informed
            return history.ln_likelihood(u)

        u = over_samples(lambda points: points, len(history.informed), 2 * samples, seed)
        found = temper(Particles(u, in_chunks(ln_likelihood, u)), ln_likelihood, samples, rng)
        if found.ln_likelihood.min() <= IMPOSSIBLE * 1e-3:
            raise InputError(
                "the model finds this history impossible: no part that it allows gives these results "
                f"and survives {history.now:,.0f} cycles"
            )
        u = rng.standard_normal((samples, history.dimension))
        u[:, history.informed] = found.u
        return cls(history, replace(found, u=u))

    @property
    def dimension(self) -> int:
        return self.history.dimension

    @property
    def now(self) -> float:
        return self.history.now

    @property
    def seen(self) -> bool:
        return bool(self.history.inspections)

    @property
    def posterior(self) -> Posterior:
        return Posterior(self.particles, self.history.ln_likelihood, self.history.leading)

    @cached_property
    def warnings(self) -> list[str]:
        """Reasons not to trust the history, or the sampler."""
        found = self.history.warnings(self.particles.u)
        if self.particles.memory > 0.85:
            found.append(
                unsafe(
                    "sampler-mixes-slowly",
                    "The update's sampler moved too slowly, so its intervals may be too narrow. Try other seeds.",
                )
            )
        return found

    def over_samples(self, function: Callable[[Array], Array], samples: int, seed: int) -> Array:
        """The particles are all there is, so the ``seed`` that counts is the update's."""
        return in_chunks(function, self.particles.u[: whole_number(samples, "samples")])

    def remaining_lives(self, u: Array) -> Array:
        return self.history.present(u).life - self.history.age

    def ends(self, u: Array) -> Array:
        course = self.history.present(u)
        return np.column_stack([course.life - self.history.age, course.modes])

    def sizes(self, u: Array, cycles: Array, length: bool = False) -> Array:
        return self.history.sizes(u, cycles, length)

    def limit_state(self, cycles: float) -> Callable[[Array], Array]:
        return partial(_ln_margin, self.history, cycles)


@np.errstate(all="ignore")  # a sampler tries points that are absurdly far out
def _ln_margin(history: History, cycles: float, u: Array) -> Array:
    remaining = history.present(u).ranked_life - history.age
    return np.log(np.maximum(remaining, 1e-300) / max(cycles - history.now, 1e-300))
