"""Initial flaws that were inferred together with their growth, and so depend on it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr

from bayesfcg._kernels import Array
from bayesfcg.errors import unsafe
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.prediction.population import Population
from bayesfcg.prediction.posterior_map import PosteriorMap

FAMILIES = ("lognormal", "weibull")
"""In both, ln a is ln ``median`` plus ``sigma`` times a standard variable whose median is 0."""

OWN = 3
"""The number of variables that a `FlawPosterior` adds to a component."""

OTHER_GROWTH = unsafe(
    "dependence-lost",
    "The initial flaws were inferred with another growth model, so their dependence on its parameters is lost. "
    "An equivalent flaw belongs to its growth model: infer the flaws again with this one.",
)
_LN_LN_2 = math.log(math.log(2))


def standard_survival(family: str, t: Array) -> Array:
    """The probability that the standard variable exceeds t."""
    return ndtr(-t) if family == "lognormal" else np.exp(-np.exp(np.minimum(t + _LN_LN_2, 50)))


def standard_cdf(family: str, t: Array) -> Array:
    """The probability that it does not, with all digits of a small one."""
    return ndtr(t) if family == "lognormal" else -np.expm1(-np.exp(np.minimum(t + _LN_LN_2, 50)))


@dataclass(frozen=True, eq=False)
class FlawPosterior:
    """The ``origin`` of an inferred distribution of flaws. A component with the same ``growth`` follows all of it.

    Attributes
    ----------
    map
        It replaces the component's variables of the material by their values after the findings. `OWN` of them, which
        follow those of a calibration, become ln median, ln sigma and a shift of ln da/dN.
    """

    family: str
    growth: Population | GrowthLaw
    map: PosteriorMap

    def sizes(self, own: Array, scores: Array) -> Array:
        """The flaws in mm at these standard normal scores."""
        t = scores if self.family == "lognormal" else np.log(np.maximum(-log_ndtr(-scores), 1e-300)) - _LN_LN_2
        return np.exp(np.clip(own[:, 0] + np.exp(own[:, 1]) * t, -50, 50))
