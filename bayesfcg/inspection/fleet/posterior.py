"""The posterior of the shared variables, as each part's forecast uses it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.service_model import ServiceModel
from bayesfcg.engine.terms import Record
from bayesfcg.inspection.fleet.evidence import REPLICATES
from bayesfcg.inspection.fleet.likelihood_surface import Basis, Frame, LikelihoodSurface
from bayesfcg.inspection.fleet.sharing import Sharing


class SharedEffect(NamedTuple):
    """How one part's failure depends on the shared variables.

    Attributes
    ----------
    shift
        How far the mean of the variables of their posterior's frame moves, given that it fails.
    errors
        Independent errors of ln pf from those of their posterior. Other parts have the same ones, in other sizes.
    """

    shift: Array
    errors: Array


@dataclass(frozen=True, eq=False)
class SharedPosterior:
    """The fleet's likelihood ``surface``, and the ``frame`` of the posterior that it gives.

    Attributes
    ----------
    changes
        From `LikelihoodSurface.changes`.
    error
        That of the log posterior, for each variable that is not faint. It is about the error of the posterior's mean,
        in its own standard deviations.
    """

    sharing: Sharing
    surface: LikelihoodSurface
    frame: Frame
    changes: Array
    error: float

    def model(self, record: Record, own: Array | None) -> ServiceModel:
        """A part's model under what the others have shown. ``own`` is its share of the fleet's likelihood."""
        others = self.surface.coefficients(own)
        return self.sharing.model(record, self.frame.theta, lambda v: SharedPoints(self, v).ln_density(others))

    def unknown_effect(self) -> SharedEffect:
        """For a pf that was not sampled with weights. It counts as lying three standard deviations out."""
        return SharedEffect(np.zeros(self.sharing.dimension), np.append(np.zeros(REPLICATES), 3 * self.error))


@dataclass(frozen=True, eq=False)
class SharedPoints:
    """Points ``v`` in the variables of the posterior's frame."""

    learnt: SharedPosterior
    v: Array

    @classmethod
    def of(cls, learnt: SharedPosterior, u: Array) -> Self:
        """From whole points of a part's model."""
        return cls(learnt, u[:, learnt.sharing.columns])

    @cached_property
    def _located(self) -> tuple[Basis, Array]:
        v, theta = self.v, self.learnt.frame.theta(self.v)
        return self.learnt.surface.basis(theta), np.einsum("ij,ij->i", v - theta, v + theta) / 2

    def ln_density(self, coefficients: Array) -> Array:
        """As `SharedPrior.ln_density`, for the likelihood with these coefficients."""
        basis, ln_prior = self._located
        return ln_prior + basis.values(coefficients)

    @cached_property
    def _traits(self) -> Array:
        basis = self._located[0]
        changes = np.sqrt(1 - 1 / REPLICATES) * basis.matrix @ self.learnt.changes
        # Beyond the ball the surface is only a guess, so whatever share of a pf lies there counts as an error.
        return np.column_stack([self.v, np.clip(changes, -3, 3), basis.stretch > 1])

    def effect(self, weights: Array, failing: np.ndarray) -> SharedEffect:
        """Of a part with this posterior over the points, which fails at the ``failing`` ones."""
        change = weights[failing] @ (self._traits[failing] - weights @ self._traits)
        return SharedEffect(*np.split(change / max(weights[failing].sum(), 1e-300), [self.learnt.sharing.dimension]))
