"""The initial flaws of the parts that pass an acceptance test."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ForwardRef, NamedTuple, Self

import numpy as np
import scipy
from scipy.special import logsumexp, ndtri, ndtri_exp

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random, origin_of
from bayesfcg.errors import InputError, unsafe
from bayesfcg.reliability import from_standard

if TYPE_CHECKING:
    from bayesfcg.inspection.pod.curves import POD
else:
    POD = ForwardRef("POD", module="bayesfcg.inspection.pod.curves")

_EDGES, _COARSE_EDGES = np.linspace(-12, 12, 24_001), np.linspace(-12, 12, 1201)  # of cells in a normal score
_SUMS, _SCORES = np.linspace(-9, 9, 73), np.linspace(-8, 8, 65)  # at which a dependent variable's map is tabulated
_FAINT = 2e-3  # a smaller share of the flaw's normal score is taken for the noise of its regression
_CURVED = 0.15  # the sd of what that regression leaves, above which the dependence is not kept well


class Screened(NamedTuple):
    """The ``origin`` of a screened distribution: the ``sizes`` before the tests, and the ``pods`` of those."""

    sizes: Value
    pods: tuple[POD, ...]

    def ln_passing(self, scores: Array) -> Array:
        """ln of the chance that a flaw passes, by the normal score of its size."""
        sizes, certain = from_standard(self.sizes, scores).reshape(1, -1), np.empty((1, 0))
        return np.sum([pod.ln_chances(sizes, certain)[1][0] for pod in self.pods], axis=0).reshape(scores.shape)


def screened(sizes: Any, pod: POD) -> Any:
    """The distribution f(a) (1 − POD(a)), normalised, of the sizes in mm that an inspection with a known POD misses.

    It gives what an inspection at 0 cycles does, but leaves the component as quick as before, and open to FORM. Inputs
    that depend on the flaw, through ``correlations``, `Draws` or a fit of initial flaws, are screened along with it.
    """
    from bayesfcg.prediction.tabulated import SCORES, tabulated_size  # SciPy's distributions import slowly

    if not is_random(sizes) or pod.dimension:
        raise InputError("screening needs a distribution of the initial size, and a POD with no uncertain parameter")
    if pod.measure == "length":
        raise InputError("screening takes a POD of the depth; give one of the length as an inspection at 0 cycles")
    earlier = origin_of(sizes, Screened) or Screened(sizes, ())
    origin, middles = Screened(earlier.sizes, (*earlier.pods, pod)), (_EDGES[1:] + _EDGES[:-1]) / 2
    ln_passing = origin.ln_passing(middles)
    if not logsumexp(ln_passing - middles**2 / 2) > logsumexp(-(middles**2) / 2) + np.log(1e-6):
        raise InputError("fewer than one part in a million passes this screening; check the units of both")
    scores = _weighted_scores(SCORES, _EDGES, ln_passing)
    return tabulated_size(np.maximum(from_standard(origin.sizes, scores), 1e-12), origin)


def _weighted_scores(scores: Array, edges: Array, ln_weights: Array) -> Array:
    """The values at these normal ``scores`` of a standard normal variable with a weight in each cell."""
    ln_mass = ln_weights - ((edges[1:] + edges[:-1]) / 2) ** 2 / 2
    below, above = np.logaddexp.accumulate(ln_mass), np.logaddexp.accumulate(ln_mass[::-1])[::-1]
    lower, upper = (np.clip(ndtri_exp(np.minimum(tail - below[-1], 0)), -40, 40) for tail in (below[:-1], above[1:]))
    return np.interp(scores, np.where(lower < 0, lower, -upper), edges[1:-1])


@dataclass(frozen=True, eq=False)
class JointScreening:
    """Screening of a flaw that depends on other inputs, as the Rosenblatt transform of their joint distribution.

    The flaw's normal score is a weighted sum of some standard normal variables. Given the sum so far, each in turn has
    its normal density times the chance of passing, averaged over those that follow.

    Attributes
    ----------
    columns, weights
        Those variables, the widest scope first, and their weights, whose squares add up to 1.
    maps
        For each, its value among the parts that pass, by the sum so far and by its own normal score.
    residual
        The sd of what the sum leaves unexplained of the flaw's normal score.
    """

    sizes: Value
    columns: np.ndarray
    weights: Array
    maps: tuple[Any, ...]
    residual: float

    @classmethod
    def of(cls, origin: Screened, columns: np.ndarray, u: Array, sizes: Array) -> Self:
        """From the unscreened ``sizes`` at standard normal points ``u``, of which they may depend on some columns."""
        scores, design = ndtri(np.clip(origin.sizes.cdf(sizes), 1e-12, 1 - 1e-12)), u[:, columns]
        weights = np.linalg.lstsq(design, scores, rcond=None)[0]
        kept, residual = np.abs(weights) > _FAINT, float(np.std(scores - design @ weights))
        weights = weights[kept] / np.linalg.norm(weights[kept])
        maps = tuple(_map(origin, own, float(np.linalg.norm(weights[i + 1 :]))) for i, own in enumerate(weights))
        return cls(origin.sizes, columns[kept], weights, maps, residual)

    def __call__(self, u: Array) -> Array:
        """The variables of the ``columns`` among the parts that pass."""
        passed, total = np.empty(u.shape), np.zeros(len(u))
        for i, (weight, own) in enumerate(zip(self.weights, self.maps, strict=True)):
            passed[:, i] = own.ev(np.clip(total, _SUMS[0], _SUMS[-1]), np.clip(u[:, i], _SCORES[0], _SCORES[-1]))
            total += weight * passed[:, i]
        return passed

    def flaws(self, passed: Array) -> Array:
        """The sizes in mm, at whole points that have been screened."""
        return from_standard(self.sizes, passed[:, self.columns] @ self.weights)

    def warnings(self) -> list[str]:
        """Whether the dependence is kept."""
        said = (
            "The screened flaw depends on other inputs in a curved way, and screening keeps only the straight part of "
            "that dependence. Give the acceptance test as an inspection at 0 cycles instead."
        )
        return [unsafe("dependence-lost", said)] if self.residual > _CURVED else []


def _map(origin: Screened, weight: float, rest: float) -> Any:
    """One of `JointScreening.maps`, for a variable with this weight, after which the sum has the sd ``rest`` to go."""
    totals, noise = np.linspace(-21, 21, 4201), np.linspace(-8, 8, 161)
    ln_passing = np.maximum(origin.ln_passing(totals), -700)
    ln_passing = logsumexp(np.interp(totals[:, None] + rest * noise, totals, ln_passing) - noise**2 / 2, axis=1)
    middles = (_COARSE_EDGES[1:] + _COARSE_EDGES[:-1]) / 2
    rows = [
        _weighted_scores(_SCORES, _COARSE_EDGES, np.interp(one + weight * middles, totals, ln_passing)) for one in _SUMS
    ]
    return scipy.interpolate.RectBivariateSpline(_SUMS, _SCORES, np.array(rows))
