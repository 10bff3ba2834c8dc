"""A limit state seen from standard normal space: checked, counted and called in bounded batches."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from bayesfcg.errors import InputError
from bayesfcg.reliability.joint import Joint, StandardMap

Function = Callable[[np.ndarray], np.ndarray]
RandomVariables = Sequence[Any] | StandardMap


class LimitState:
    """``g`` as a function of standard normal points.

    NaN comes back as -inf, a failure, and is counted in ``undefined``. ``rows`` is the largest batch, which keeps
    an array of points within 16 MB.
    """

    def __init__(self, g: Function, variables: RandomVariables) -> None:
        if not isinstance(variables, StandardMap | Iterable):
            raise InputError(
                "variables must be a list of frozen scipy.stats distributions, "
                f"or have .dimension and .from_standard, but it is a {type(variables).__name__}"
            )
        self.g = g
        self.variables = variables if isinstance(variables, StandardMap) else Joint(variables)
        self.dimension = int(self.variables.dimension)
        self.rows = int(np.clip(2**21 // max(self.dimension, 1), 1, 2**17))
        self.evaluations = 0
        self.undefined = 0

    def __call__(self, u: np.ndarray) -> np.ndarray:
        return self.at(len(u), lambda index: u[index])

    @np.errstate(all="ignore")
    def at(self, count: int, points: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """Evaluate ``count`` points that ``points(row_numbers)`` builds batch by batch. ``g`` may overwrite them."""
        values = np.empty(count)
        for start in range(0, count, self.rows):
            index = np.arange(start, min(start + self.rows, count))
            batch = np.asarray(self.g(self.variables.from_standard(points(index))))
            if batch.shape not in ((len(index),), (len(index), 1)):
                raise InputError(f"g must return one value per row, but {len(index)} rows gave shape {batch.shape}")
            if batch.dtype.kind not in "fiu":
                raise InputError(f"g must return real numbers, with failure at g <= 0, but it returned {batch.dtype}")
            values[index] = batch.ravel()
        undefined = np.isnan(values)
        values[undefined] = -np.inf
        self.undefined += int(undefined.sum())
        self.evaluations += count
        return values

    def along_axes(self, u: np.ndarray, step: float) -> np.ndarray:
        """Return the ``(2, dimension)`` values a step ahead of ``u`` and a step behind it on every axis."""

        def points(index: np.ndarray) -> np.ndarray:
            moved = np.tile(u, (len(index), 1))
            moved[np.arange(len(index)), index % len(u)] += np.where(index < len(u), step, -step)
            return moved

        return self.at(2 * len(u), points).reshape(2, -1)

    @np.errstate(all="ignore")
    def gradient(self, u: np.ndarray, value: float, step: float = 0.005) -> np.ndarray:
        """Return central differences at ``u``, where g is ``value``; one-sided ones beside an infinite value.

        The default step is wide enough for noise of 1e-7 in g, and still has a truncation error near 1e-5.
        """
        ahead, behind = self.along_axes(u, step)
        one_sided = np.where(np.isfinite(ahead), ahead - value, value - behind)
        return np.where(np.isfinite(ahead - behind), (ahead - behind) / 2, one_sided) / step
