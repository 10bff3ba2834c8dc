"""What is believed of a part's uncertain quantities: their prior, or what inspections have made of it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.parts import Parts
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.reliability.smc import Posterior


class Belief(Protocol):
    """A distribution over points of ``dimension`` variables, each of which is one possible part."""

    @property
    def dimension(self) -> int:
        """The number of variables. The component's own come first."""

    @property
    def now(self) -> float:
        """The cycles from new at which the forecast starts."""

    @property
    def seen(self) -> bool:
        """Whether the part is known to be whole ``now``."""

    @property
    def posterior(self) -> Posterior | None:
        """The distribution of the variables, or None where they are independent and standard normal."""

    def over_samples(self, function: Callable[[Array], Array], samples: int, seed: int) -> Array:
        """Stack a function's values at up to so many equally likely points."""

    def remaining_lives(self, u: Array) -> Array:
        """The cycles from ``now`` to failure."""

    def ends(self, u: Array) -> Array:
        """Two columns: the remaining life, and the index of the failure mode."""

    def sizes(self, u: Array, cycles: Array, length: bool = False) -> Array:
        """``(n, counts)`` crack sizes, or with ``length`` lengths on the surface, at rising ``cycles`` from new."""

    def limit_state(self, cycles: float) -> Callable[[Array], Array]:
        """A function that is at most 0 where the part fails by ``cycles`` from new, and falls toward there."""


@dataclass(frozen=True, eq=False)
class Prior:
    """The `Belief` in a new part, which ``realise`` makes from standard normal points."""

    realise: Callable[[Array], Parts]
    dimension: int
    now: ClassVar[float] = 0.0
    seen: ClassVar[bool] = False
    posterior: ClassVar[None] = None

    def over_samples(self, function: Callable[[Array], Array], samples: int, seed: int) -> Array:
        return over_samples(function, self.dimension, samples, seed)

    def remaining_lives(self, u: Array) -> Array:
        return CrackHistory.of(self.realise(u), with_sizes=False).life

    def ends(self, u: Array) -> Array:
        history = CrackHistory.of(self.realise(u), with_sizes=False)
        return np.column_stack([history.life, history.modes])

    def sizes(self, u: Array, cycles: Array, length: bool = False) -> Array:
        return CrackHistory.of(self.realise(u)).column("length" if length else "depth", cycles)

    def limit_state(self, cycles: float) -> Callable[[Array], Array]:
        return lambda u: CrackHistory.of(self.realise(u), with_sizes=False).limit_state(cycles)
