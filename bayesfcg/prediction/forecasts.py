"""Sampled distributions of life and of crack size."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, announce
from bayesfcg.mechanics.criteria import MODES


def check_cycles(cycles: ArrayLike) -> Array:
    """Return one or more cycle counts as an array, or refuse them."""
    counts = np.atleast_1d(np.asarray(cycles, float))
    for bad in counts[~(np.isfinite(counts) & (counts >= 0))]:
        raise InputError(f"cycles must be finite and at least 0, not {bad:g}")
    return counts


def mode_shares(ends: Array, within: float = np.inf) -> dict[str, float]:
    """Each mode's share of the parts that fail ``within`` so many cycles, from rows of a life and a mode's index."""
    failed = ends[(ends[:, 0] <= within) & (ends[:, 0] < np.inf), 1]
    return {name: float(np.mean(failed == i)) for i, name in enumerate(MODES) if np.any(failed == i)}


def _quantile(samples: Array, probability: ArrayLike) -> Any:
    """Quantiles without interpolation, which infinite samples would spoil."""
    return np.quantile(samples, np.asarray(probability, float), axis=0, method="inverted_cdf")


@dataclass(frozen=True, eq=False)
class LifeDistribution(Shown):
    """Equally likely lives in cycles. A crack that never reaches failure has an infinite one."""

    samples: Array = field(repr=False)
    warnings: tuple[str, ...] = ()

    @classmethod
    def of(cls, samples: Array, warnings: Iterable[str]) -> Self:
        """Keep the samples, and announce the warnings."""
        return cls(samples, announce(warnings))

    def quantile(self, probability: ArrayLike) -> Any:
        """The life that this share of parts does not outlast."""
        return _quantile(self.samples, probability)

    def cdf(self, cycles: ArrayLike) -> Any:
        """The share of the samples that fail within ``cycles``. For a small one, use ``failure_probability``."""
        return np.searchsorted(np.sort(self.samples), cycles, side="right") / len(self.samples)

    @property
    def never_fails(self) -> float:
        """The probability that the life is infinite."""
        return float(np.mean(self.samples == np.inf))

    def __str__(self) -> str:
        low, middle, high = (
            f"{life:,.0f}" if life < np.inf else "infinite" for life in self.quantile([0.05, 0.5, 0.95])
        )
        text = f"{middle} cycles" if low == high else f"median {middle} cycles, 90 % between {low} and {high}"
        return text + (f"; never fails with probability {self.never_fails:.3g}" if self.never_fails else "")


@dataclass(frozen=True, eq=False)
class SizeForecast(Shown):
    """``(samples, counts)`` equally likely crack sizes in mm at rising ``cycles``: infinite once a part has failed."""

    cycles: Array
    samples: Array = field(repr=False)
    warnings: tuple[str, ...] = ()
    measure: str = "size"

    @classmethod
    def of(cls, cycles: Array, samples: Array, warnings: Iterable[str]) -> Self:
        """Keep the samples, and announce the warnings."""
        return cls(cycles, samples, announce(warnings))

    def quantile(self, probability: ArrayLike) -> Array:
        """The size at each count that this share of parts does not exceed."""
        return _quantile(self.samples, probability)

    @property
    def failed(self) -> Array:
        """The share of parts that has failed by each count."""
        return np.mean(self.samples == np.inf, axis=0)
