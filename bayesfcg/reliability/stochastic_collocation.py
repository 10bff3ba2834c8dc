"""Stochastic collocation: the distribution of a costly model's output from a few runs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._display import Shown
from bayesfcg._spread import Executor, spread
from bayesfcg.errors import InputError
from bayesfcg.reliability.grids import MOST_RUNS, CollocationGrid, rule
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
from bayesfcg.reliability.line_sampling import normal_points
from bayesfcg.reliability.moments import Moments
from bayesfcg.reliability.simulation import child_generator, whole_number
from bayesfcg.reliability.surface import Surface

_BANDWIDTH = 0.15  # standard deviations


@dataclass(frozen=True, eq=False)
class CollocationResult(Shown):
    """A response surface. Call it with ``(n, dimension)`` standard normal points for the model's output there.

    Attributes
    ----------
    points, runs
        The nodes on each axis of this grid, and its number of distinct nodes.
    log
        Whether the polynomial stands for the logarithm of the output.
    coarser
        The results on the smaller grids that were asked for, the smallest first.
    """

    points: int
    runs: int
    log: bool
    coarser: tuple["CollocationResult", ...] = field(repr=False)
    _grid: CollocationGrid = field(repr=False)
    _values: np.ndarray = field(repr=False)
    _surface: Surface = field(repr=False)

    @property
    def dimension(self) -> int:
        """The number of standard normal coordinates."""
        return self._grid.dimension

    @property
    def reach(self) -> float:
        """The outermost node of an axis, in standard deviations. Beyond it the surface extrapolates."""
        return float(rule(self.points)[0][-1])

    @np.errstate(over="ignore")
    def __call__(self, u: ArrayLike) -> np.ndarray:
        values = self._surface(np.asarray(u, dtype=float))
        return np.exp(values) if self.log else values

    def limit_state(self, threshold: float) -> Function:
        """g(u), at most 0 where the output is at most ``threshold``; for use with ``StandardNormal(dimension)``."""
        level = threshold if not self.log else np.log(max(threshold, 1e-300))
        return lambda u: self._surface(u) - level

    def sample(self, samples: int = 65_536, seed: int = 1) -> np.ndarray:
        """The output at quasi-random points of the surface."""
        samples, rng = whole_number(samples, "samples"), child_generator(seed, 0)
        return self(normal_points(samples, np.arange(self.dimension), self.dimension, rng))

    @cached_property
    def moments(self) -> Moments:
        """By Gauss quadrature on a tensor grid. A sparse grid has negative weights, so there they are of `sample`."""
        if not self._grid.sparse:
            return Moments.of(self._values, self._grid.weights())
        sampled = Moments.of(self.sample())
        if self.log:
            return sampled
        return replace(sampled, mean=float(self._surface.coefficients[()]), sd=self._surface.variance**0.5)

    def density(self, values: ArrayLike) -> np.ndarray:
        """The probability density of the output at ``values``: a kernel estimate from `sample`."""
        from scipy.stats import gaussian_kde  # slow to import

        if not self.moments.sd > 1e-10 * abs(self.moments.mean):
            raise InputError("the output does not vary, so it has no density")
        x = np.asarray(values, dtype=float)
        samples = np.log(self.sample()) if self.log else self.sample()
        # Drawing the samples together first keeps their variance, which the kernel would add to.
        kde = gaussian_kde(samples.mean() + (samples - samples.mean()) / np.hypot(1, _BANDWIDTH), _BANDWIDTH)
        if not self.log:
            return kde(x.ravel()).reshape(x.shape)
        positive = np.where(x > 0, x, 1).ravel()
        return (kde(np.log(positive)) / positive).reshape(x.shape) * (x > 0)

    @cached_property
    def truncated(self) -> "CollocationResult":
        """The surface without its terms of the highest degree. How far a result moves on it shows its error."""
        degree = sum if self._grid.sparse else max
        kept = {
            term: value
            for term, value in self._surface.coefficients.items()
            if degree([0, *(k for _, k in term)]) < self.points - 1
        }
        return replace(self, _grid=replace(self._grid, sparse=True), _surface=Surface(self.dimension, kept))

    @property
    def error(self) -> float:
        """The sd of the terms of the highest degree over that of the surface: small once the grid is fine enough."""
        whole = self._surface.variance
        if whole <= (1e-12 * self._surface.coefficients[()]) ** 2:
            return 0.0
        return float(np.sqrt(max(1 - self.truncated._surface.variance / whole, 0.0)))


def collocation(
    model: Function,
    variables: RandomVariables,
    points: int | Sequence[int] = 4,
    *,
    sparse: bool = False,
    log: bool = False,
    executor: Executor = None,
    max_runs: int = MOST_RUNS,
) -> CollocationResult:
    """Run a model at Gauss–Hermite nodes and pass a polynomial through the results (Xiu and Hesthaven, 2005).

    Parameters
    ----------
    model
        Maps ``(n, d)`` to ``(n,)``. It is called once, with every distinct node.
    variables
        A list of frozen `scipy.stats` distributions, or a `StandardMap`.
    points
        The nodes on each axis. With several numbers, the result is that of the largest and holds the others.
    sparse
        Use Smolyak's grid, which suits more than about five variables.
    log
        Interpolate the logarithm, which suits a positive output such as a life.
    executor
        A `concurrent.futures` executor or a Dask client. It runs the nodes one by one, or in 1,024 batches.
    max_runs
        A larger grid is refused.
    """
    grids, values = run_grids(model, variables, points, sparse, executor, max_runs)
    return fit_grids(grids, values, log)


def plan_grids(
    dimension: int, points: int | Sequence[int], sparse: bool, max_runs: int = MOST_RUNS
) -> list[CollocationGrid]:
    """Return the grids from the smallest to the largest, or refuse them."""
    grids = sorted(
        {CollocationGrid(dimension, count, sparse) for count in np.ravel(points).tolist()}, key=lambda g: g.points
    )
    if not grids:
        raise InputError("points must hold at least one number")
    grids[-1].check_size(whole_number(max_runs, "max_runs"))
    return grids


def run_grids(
    model: Function,
    variables: RandomVariables,
    points: int | Sequence[int],
    sparse: bool,
    executor: Executor = None,
    max_runs: int = MOST_RUNS,
) -> tuple[list[CollocationGrid], list[np.ndarray]]:
    """Return the grids of `collocation`, and the model's output at the nodes of each."""
    space = LimitState(model, variables).variables
    grids = plan_grids(space.dimension, points, sparse, max_runs)
    nodes = [grid.nodes() for grid in grids]
    stacked, first = np.vstack(nodes) + 0.0, dict[bytes, int]()  # adding 0 turns -0 into 0
    distinct, where = np.unique([first.setdefault(u.tobytes(), i) for i, u in enumerate(stacked)], return_inverse=True)
    x = space.from_standard(stacked[distinct])
    runs = (
        [model(x.copy())] if executor is None else spread(model, np.array_split(x.copy(), min(len(x), 1024)), executor)
    )
    values = np.concatenate([np.ravel(run) for run in runs])
    if len(values) != len(x) or values.dtype.kind not in "fiu":
        raise InputError(f"the model must return one real number per row, but {len(x)} rows gave {len(values)} values")
    if (bad := np.flatnonzero(~np.isfinite(values))).size:
        raise InputError(
            f"the result is {values[bad[0]]} at {len(bad)} of the grid's {len(x)} nodes, "
            "and no polynomial passes through that; use simulation"
        )
    return grids, np.split(values[where].astype(float), np.cumsum([len(own) for own in nodes[:-1]], dtype=int))


def fit_grids(grids: list[CollocationGrid], values: list[np.ndarray], log: bool) -> CollocationResult:
    """Return the result of `collocation` from that of `run_grids`."""
    results: list[CollocationResult] = []
    for grid, own in zip(grids, values, strict=True):
        if log and own.min() <= 0:
            raise InputError(f"log=True needs a positive output, but the model returned {own.min():g}")
        surface = Surface(grid.dimension, grid.expand(np.log(own) if log else own))
        results.append(CollocationResult(grid.points, grid.size, log, tuple(results), grid, own, surface))
    return results[-1]
