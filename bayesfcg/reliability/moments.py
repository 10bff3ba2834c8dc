"""The first four moments of a quantity."""

from dataclasses import dataclass
from typing import Self

import numpy as np


@dataclass(frozen=True)
class Moments:
    """Mean, standard deviation, skewness and kurtosis (3 for a normal law). A constant has NaN for the last two."""

    mean: float
    sd: float
    skewness: float
    kurtosis: float

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, values: np.ndarray, weights: np.ndarray | None = None) -> Self:
        """The moments of equally likely or weighted values."""
        mean = float(np.average(values, weights=weights))
        sd = float(np.sqrt(np.average((values - mean) ** 2, weights=weights)))
        if sd <= 1e-13 * abs(mean):
            return cls(mean, 0.0, np.nan, np.nan)
        return cls(mean, sd, *(float(np.average(((values - mean) / sd) ** k, weights=weights)) for k in (3, 4)))
