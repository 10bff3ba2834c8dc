"""A distribution of sizes that is known by its quantiles."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import ndtr, ndtri

from bayesfcg.errors import InputError

SCORES = np.linspace(-8, 8, 161)
"""The standard normal scores at which the quantiles stand."""


def tabulated_size(quantiles: ArrayLike) -> Any:
    """A frozen SciPy distribution whose logarithm is linear in the normal score between its `SCORES`."""
    sizes = np.asarray(quantiles, float)
    if sizes.shape != SCORES.shape or not (sizes[0] > 0 and np.all(np.diff(sizes) >= 0) and np.isfinite(sizes[-1])):
        raise InputError(f"expected {len(SCORES)} positive sizes that rise")
    return _Tabulated(np.log(sizes), a=0, name="tabulated")()


class _Tabulated(stats.rv_continuous):
    def __init__(self, ln_sizes: Any, **options: Any) -> None:
        super().__init__(**options)
        self.ln_sizes = ln_sizes

    def _updated_ctor_param(self) -> dict[str, Any]:  # freezing makes a new instance from these
        return {**super()._updated_ctor_param(), "ln_sizes": self.ln_sizes}

    def _cdf(self, x: Any) -> Any:
        return ndtr(np.interp(np.log(x), self.ln_sizes, SCORES))

    def _sf(self, x: Any) -> Any:
        return ndtr(-np.interp(np.log(x), self.ln_sizes, SCORES))

    def _ppf(self, q: Any) -> Any:
        return np.exp(np.interp(ndtri(q), SCORES, self.ln_sizes))

    def _isf(self, q: Any) -> Any:
        return np.exp(np.interp(-ndtri(q), SCORES, self.ln_sizes))

    def _munp(self, n: int) -> float:
        return float(np.average(np.exp(n * self.ln_sizes), weights=np.exp(-(SCORES**2) / 2)))
