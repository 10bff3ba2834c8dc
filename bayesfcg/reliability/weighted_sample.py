"""Points with weights: the one form that a prior and a posterior take while they are sampled."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.reliability.smc import effective_size, resample


@dataclass(frozen=True, eq=False)
class WeightedSample:
    """Standard normal points ``u``, drawn from another density. A pf, a quantile or a cost is a weighted sum over them.

    Attributes
    ----------
    ln_weights
        ln of the prior over the density that the points were drawn from.
    origins
        ``(components, n)``: the probability that each point came from each component of a `Mixture`.
    ln_likelihood
        Of what is known. Without any, the sample stands for the prior.
    """

    u: Array
    ln_weights: Array
    origins: np.ndarray | None = field(default=None, repr=False)
    ln_likelihood: Array | float = 0.0

    def given(self, ln_likelihood: Array) -> Self:
        """The same points as a sample of this posterior."""
        return replace(self, ln_likelihood=ln_likelihood)

    @cached_property
    def weights(self) -> Array:
        """The probability of each point."""
        ln_weights = self.ln_weights + self.ln_likelihood
        weights = np.exp(ln_weights - ln_weights.max())
        return weights / weights.sum()

    @cached_property
    def effective_size(self) -> float:
        """The number of equally weighted points that is worth as much."""
        return effective_size(self.weights)

    def quantile_rows(self, order: np.ndarray, shares: Array) -> np.ndarray:
        """The points at which these shares of the probability are reached, among some rows in a rising ``order``."""
        totals = np.cumsum(self.weights[order])
        return order[np.searchsorted(totals, shares * totals[-1])]

    def resampled(self, count: int, rng: np.random.Generator, rows: np.ndarray | slice = slice(None)) -> Array:
        """Equally likely points, from all or from some ``rows``."""
        return self.u[rows][resample(self.weights[rows], count, rng)]
