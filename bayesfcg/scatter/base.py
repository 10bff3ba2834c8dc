"""What every scatter model provides: a likelihood and a simulator."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._lazy import stats
from bayesfcg._parameters import Parametric, Value
from bayesfcg._variables import Scope
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.growth import Growth
from bayesfcg.mechanics.quadrature import VariableLaw


class Arguments(NamedTuple):
    """What `BySpecimen` takes.

    Attributes
    ----------
    values
        Those of `Likelihood`, in a row for each specimen.
    varying
        For each column, whether it may differ between the rows.
    departure
        The coefficients of the departure that the specimens share, if the model has one.
    """

    values: Array
    varying: np.ndarray
    departure: Array


class BySpecimen(Protocol):
    """A likelihood as a distribution of each specimen's record. The specimens are independent, given `Arguments`."""

    @property
    def observed(self) -> Array:
        """The records, in a row for each specimen. Zeros fill a shorter row."""

    @property
    def modes(self) -> int:
        """The length of the departure."""

    @property
    def normals(self) -> int:
        """The number of standard normal values that `simulate` takes."""

    def logp(self, given: Arguments, observed: Array) -> Array:
        """The log density of each row of ``observed``."""

    def gradient(self, given: Arguments, observed: Array, weights: Array) -> tuple[Array, Array]:
        """That of the weighted sum of `logp`, by the values and by the departure.

        In a column that is not ``varying``, only the sum over the rows need be right.
        """

    def simulate(self, given: Arguments, normals: Array) -> Array:
        """Records of new specimens, shaped as `observed`."""

    def effects(self, given: Arguments, rng: np.random.Generator) -> dict[str, Array]:
        """Draw each specimen's own effects, as `Likelihood.effects` does."""


class Likelihood(Protocol):
    """The likelihood of tests. ``values`` are ln C, the law's other parameters, `Scatter.terms` and the gauge's sd."""

    observable: ClassVar[str]
    """What it is the density of. Likelihoods can be compared only where this is the same."""

    def __call__(self, values: Array) -> tuple[float, Array]:
        """The log likelihood and its gradient."""

    @property
    def by_specimen(self) -> BySpecimen:
        """The same model for PyMC, for covariates and for leaving one out."""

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

    scopes: ClassVar[Mapping[str, Scope]] = {}
    """That of each name among its `variables`."""

    forecast_doubts: ClassVar[tuple[str, ...]] = ()
    """Warnings for every forecast that is updated with size readings."""

    def terms(self) -> dict[str, Value]:
        """The values that the likelihood takes, in order: the parameters, and any that this model holds fixed."""
        return self.parameters()

    def default_priors(self, tests: Experiment) -> dict[str, "stats.distributions.rv_frozen"]:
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
