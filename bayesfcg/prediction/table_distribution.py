"""A distribution that is given as a table of values and cumulative probabilities."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import stats
from scipy.special import ndtr, ndtri

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, announce, unsupported
from bayesfcg.prediction.tabulated import ScoredDistribution

_SLIGHT = 1e-5  # an upper tail that the table may leave out without a warning


def table_distribution(
    values: ArrayLike, probabilities: ArrayLike | None = None, *, exceedances: ArrayLike | None = None
) -> Any:
    """A frozen SciPy distribution from a table, as initial flaws are often published.

    Between the rows it is a straight line on lognormal probability paper, or on normal paper if a value is negative.
    Next to a probability of 0 or 1 it is uniform. Where the table stops short of those, its last line is continued.

    Parameters
    ----------
    values
        In the standard unit, and in any order.
    probabilities, exceedances
        The probability of at most each value, or else that of more.
    """
    if (probabilities is None) == (exceedances is None):
        raise InputError("give either probabilities or exceedances")
    x, given = np.asarray(values, float), np.asarray(exceedances if probabilities is None else probabilities, float)
    if x.ndim != 1 or x.shape != given.shape or len(x) < 2 or not np.isfinite(x).all():
        raise InputError("a table needs two or more finite values, and a probability for each")
    if not np.all((given >= 0) & (given <= 1)):
        raise InputError("the probabilities must lie between 0 and 1")
    order = np.argsort(x)
    x, scores = x[order], ndtri(given[order]) * (-1 if probabilities is None else 1)
    kept = slice(max(np.sum(scores == -np.inf) - 1, 0), len(x) - max(np.sum(scores == np.inf) - 1, 0))
    if not (np.all(scores[1:] >= scores[:-1]) and np.all(np.diff(x) > 0) and scores[-1] > scores[0]):
        raise InputError(
            "the values must differ, and the probabilities must be cumulative: they rise with the value, while "
            "exceedances fall"
        )
    x, scores = x[kept], scores[kept]
    for end, inner in ((0, 1), (-1, -2)):
        if np.isfinite(scores[end]) and not 0 < abs(scores[end] - scores[inner]) < np.inf:
            raise InputError(f"the table does not show its tail beyond {x[end]:g}; let the probabilities reach 0 and 1")
    if (beyond := ndtr(-scores[-1])) > _SLIGHT:
        announce(
            [
                unsupported(
                    "tail-extrapolates",
                    f"The table of the distribution ends at {x[-1]:g} and leaves a probability of {beyond:.2g} above "
                    "that. This tail was continued from its last two rows, and a small failure probability may rest "
                    "on it.",
                    "Extend the table.",
                )
            ]
        )
    low = x[0] if np.isinf(scores[0]) else 0.0 if x[0] > 0 else -np.inf
    return _Table(x, scores, a=low, b=x[-1] if np.isinf(scores[-1]) else np.inf, name="table")()


class _Table(ScoredDistribution):
    """``scores`` are the standard normal scores of ``values``, and may be infinite at the ends."""

    def __init__(self, values: Array, scores: Array, **options: Any) -> None:
        super().__init__(**options)
        self.values, self.scores = values, scores
        self.logarithmic = self.a >= 0

    def _updated_ctor_param(self) -> dict[str, Any]:  # freezing makes a new instance from these
        return {**super()._updated_ctor_param(), "values": self.values, "scores": self.scores}

    def _line(self, row: NDArray[np.intp]) -> tuple[Array, Array, Array, Array]:
        """The values and the scores at the two ends of the line that starts at each row."""
        row = np.clip(row, 0, len(self.values) - 2)
        return self.values[row], self.values[row + 1], self.scores[row], self.scores[row + 1]

    def _paper(self, x: Array) -> Array:
        return np.log(x) if self.logarithmic else x

    @np.errstate(all="ignore")
    def _score(self, x: Array) -> Array:
        x0, x1, z0, z1 = self._line(np.searchsorted(self.values, x) - 1)
        along = (self._paper(x) - self._paper(x0)) / (self._paper(x1) - self._paper(x0))
        first, last = ndtri(ndtr(z1) * (x - x0) / (x1 - x0)), -ndtri(ndtr(-z0) * (x1 - x) / (x1 - x0))
        return np.select([np.isinf(z0), np.isinf(z1)], [first, last], z0 + along * (z1 - z0))

    @np.errstate(all="ignore")
    def _value(self, z: Array) -> Array:
        x0, x1, z0, z1 = self._line(np.searchsorted(self.scores, z) - 1)
        on_paper = self._paper(x0) + (z - z0) / (z1 - z0) * (self._paper(x1) - self._paper(x0))
        first, last = x0 + (x1 - x0) * ndtr(z) / ndtr(z1), x1 - (x1 - x0) * ndtr(-z) / ndtr(-z0)
        return np.select(
            [np.isinf(z0), np.isinf(z1)], [first, last], np.exp(on_paper) if self.logarithmic else on_paper
        )

    @np.errstate(all="ignore")
    def _pdf(self, x: Array) -> Array:
        x0, x1, z0, z1 = self._line(np.searchsorted(self.values, x) - 1)
        slope = (z1 - z0) / (self._paper(x1) - self._paper(x0)) / (x if self.logarithmic else 1)
        uniform = np.where(np.isinf(z0), ndtr(z1), ndtr(-z0)) / (x1 - x0)
        return np.where(np.isinf(z1 - z0), uniform, slope * stats.norm.pdf(self._score(x)))

    def _munp(self, n: int) -> float:
        scores = np.linspace(-8.5, 8.5, 8001)
        return float(np.average(self._value(scores) ** n, weights=np.exp(-(scores**2) / 2)))
