"""What every scatter model provides: a likelihood and a simulator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, Value
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.growth import Growth
from bayesfcg.mechanics.quadrature import VariableLaw


class Likelihood(Protocol):
    """The likelihood of tests. ``values`` are ln C, the law's other parameters, `Scatter.terms` and the gauge's sd."""

    observable: ClassVar[str]
    """What it is the density of. Likelihoods can be compared only where this is the same."""

    def __call__(self, values: Array) -> tuple[float, Array]:
        """The log likelihood and its gradient."""

    def pointwise(self, values: Array, shared: dict[str, Array]) -> Array:
        """The log likelihood of each specimen, given the ``shared`` `effects`."""

    def unexplained_sd(self, values: Array) -> float:
        """The typical size in mm of what it allows in a reading but simulated parts lack, gauge noise aside."""

    def refined(self, values: Array) -> Self:
        """The likelihood with any linearisation in it moved to ``values``."""

    def effects(self, values: Array, rng: np.random.Generator) -> dict[str, Array]:
        """Draw what was integrated out.

        A name that starts with ``specimen_`` has one value per specimen: ``specimen_ln_rate`` and ``specimen_m`` are
        added to the population's. Any other is shared by all parts, and comes back to `Scatter.realise`.
        """

    def prior_effects(self, values: Array, rng: np.random.Generator) -> dict[str, Array]:
        """Draw the shared `effects` without regard to the tests."""

    def constants(self) -> dict[str, Array]:
        """What `Scatter.realise` needs to know of the tests."""


class Variation(Protocol):
    """How each part of a sampled batch departs from its law."""

    def grow(self, cracks: Cracks, start: Array, end: Array) -> Growth:
        """Grow the cracks from ``start`` to ``end``, mm."""


@dataclass(frozen=True)
class Scatter(Parametric):
    """A model of how growth varies.

    For a calibration, a number is held fixed, a distribution is the prior, and a parameter that is left out gets its
    default prior.
    """

    competing: ClassVar[tuple[str, ...]] = ()
    """Standard deviations that explain the same variance as the gauge noise does."""

    def terms(self) -> dict[str, Value]:
        """The values that the likelihood takes, in order: the parameters, and any that this model holds fixed."""
        return self.parameters()

    def default_priors(self, tests: Experiment) -> dict[str, Any]:
        """The default prior of each parameter."""
        raise NotImplementedError

    def likelihood(self, tests: Experiment, law: VariableLaw, values: Array, centre: float) -> Likelihood:
        """The likelihood, prepared at a first guess of its ``values``. ``centre`` is the tests' mean ln ΔK."""
        raise NotImplementedError

    def variables(self, calibrated: bool) -> list[str]:
        """The name of each standard normal variable that one part takes. Names repeat within a group."""
        raise NotImplementedError

    def realise(self, u: Array, fit: Mapping[str, Array] | None) -> Variation | None:
        """The variation of a batch from its variables ``u``, or None where the law holds exactly.

        After a calibration, ``fit`` has the likelihood's constants and shared effects, and the ``centre``.
        """
        raise NotImplementedError
