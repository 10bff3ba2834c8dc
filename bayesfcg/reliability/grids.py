"""Gauss–Hermite grids in standard normal space: full tensor products, and Smolyak's sparse sums of them."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

import numpy as np
from scipy.special import roots_hermitenorm

from bayesfcg.errors import InputError
from bayesfcg.reliability.simulation import whole_number

MOST_POINTS = 40
MOST_RUNS = 100_000

Term = tuple[tuple[int, int], ...]
"""The axes on which a product of Hermite polynomials is not constant, each with its degree."""


def hermite(x: np.ndarray, count: int) -> np.ndarray:
    """Return the first ``count`` orthonormal Hermite polynomials at ``x``, along a new first axis."""
    values = np.ones((count, *x.shape))
    for k in range(1, count):
        values[k] = (x * values[k - 1] - math.sqrt(k - 1) * values[k - 2]) / math.sqrt(k)
    return values


@cache
def rule(points: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the nodes and weights of the Gauss rule for the standard normal density."""
    nodes, weights = roots_hermitenorm(points)
    return (nodes - nodes[::-1]) / 2, weights / weights.sum()


@dataclass(frozen=True)
class CollocationGrid:
    """A grid with ``points`` nodes on each axis.

    The sparse one is Smolyak's (1963) signed sum of the tensor grids whose polynomial degrees total less than
    ``points``. It reproduces every polynomial of that total degree.
    """

    dimension: int
    points: int
    sparse: bool

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", whole_number(self.points, "points", least=2))
        if self.points > MOST_POINTS:
            raise InputError(f"points must be at most {MOST_POINTS}, not {self.points}")

    @property
    def size(self) -> int:
        """The number of distinct nodes, counted without building them."""
        if not self.sparse or self.dimension < 2:
            return self.points**self.dimension
        # The rule of degree k adds its nodes other than 0. Count nodes by their total degree and number of zeros.
        top, own = self.points - 1, np.array([(k + 1) // 2 * 2 for k in range(self.points)], dtype=object)
        ways, total = np.array([1] + [0] * top, dtype=object), 0
        for active in range(min(self.dimension, top) + 1):
            for degree in range(top + 1):
                # A zero is a node of every rule of even degree, which can lift the total into the sum's range.
                reached = range(degree, top + 1, 2) if active < self.dimension else [degree]
                if reached[-1] > top - self.dimension:
                    total += math.comb(self.dimension, active) * ways[degree]
            ways = np.convolve(ways, own)[: top + 1]
        return int(total)

    def check_size(self, most: int) -> None:
        """Refuse a grid of more than ``most`` nodes."""
        if self.size <= most:
            return
        thin = CollocationGrid(self.dimension, self.points, True).size
        advice = "use fewer points or fewer variables"
        if not self.sparse and thin < self.size:
            advice = f"a sparse grid needs {_count(thin)}" + (", and fewer with fewer points" if thin > most else "")
        raise InputError(
            f"a {'sparse' if self.sparse else 'tensor'} grid of {self.points} points in {self.dimension} variables "
            f"needs {_count(self.size)} runs of the model, and the limit is {most:,}; {advice}"
        )

    def _tensors(self) -> Iterator[tuple[int, Term]]:
        """The factor of each tensor grid in the sum, and its highest term."""
        top = self.points - 1
        if not self.sparse or not self.dimension:
            yield 1, tuple((axis, top) for axis in range(self.dimension))
            return
        for spare in range(min(self.dimension, self.points)):
            for axes in itertools.combinations_with_replacement(range(self.dimension), top - spare):
                term = tuple((axis, len(list(same))) for axis, same in itertools.groupby(axes))
                yield (-1) ** spare * math.comb(self.dimension - 1, spare), term

    def nodes(self) -> np.ndarray:
        """Return the nodes of each tensor grid in turn. Those of a sparse grid repeat."""
        blocks = []
        for _, term in self._tensors():
            coordinates = list(itertools.product(*(rule(degree + 1)[0] for _, degree in term)))
            blocks.append(np.zeros((len(coordinates), self.dimension)))
            blocks[-1][:, [axis for axis, _ in term]] = coordinates
        return np.vstack(blocks)

    def weights(self) -> np.ndarray:
        """Return the quadrature weight of each of the `nodes` of a tensor grid."""
        return np.array(list(itertools.product(rule(self.points)[1], repeat=self.dimension))).prod(axis=1)

    def expand(self, values: np.ndarray) -> dict[Term, float]:
        """Return the Hermite coefficients of the Lagrange surface through the ``values`` at the `nodes`."""
        coefficients: dict[Term, float] = defaultdict(float)
        start = 0
        for factor, term in self._tensors():
            shape = [degree + 1 for _, degree in term]
            block = values[start : start + math.prod(shape)].reshape(shape)
            start += block.size
            for count in shape:  # each product moves its axis to the end, so all return to their places
                nodes, weights = rule(count)
                block = np.tensordot(block, hermite(nodes, count) * weights, (0, 1))
            for degrees, value in np.ndenumerate(block):
                coefficients[tuple((axis, k) for (axis, _), k in zip(term, degrees, strict=True) if k)] += (
                    factor * value
                )
        return dict(coefficients)


def _count(number: int) -> str:
    return f"{number:,}" if number < 10**12 else f"{Decimal(number):.1e}"
