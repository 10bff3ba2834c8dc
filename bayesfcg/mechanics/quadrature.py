"""Cycles over fixed stretches of crack, with exact derivatives in the law's parameters."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy.special import roots_legendre

from bayesfcg._kernels import Array, kernel
from bayesfcg.mechanics._formula import COMPLEX_LAW, address, call_complex_law
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.laws import GrowthLaw

_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class Quadrature:
    """Weighted sums of dN/da, one for each stretch.

    Attributes
    ----------
    nodes
        Three columns: the size (mm), K per unit stress, and the weight.
    starts
        The first node of each stretch, and then the number of nodes.
    loads
        The row of ``levels`` that loads each stretch.
    """

    nodes: Array
    starts: np.ndarray
    loads: np.ndarray
    levels: Array

    @classmethod
    def between(cls, tests: Experiment, specimens: np.ndarray, low: Array, high: Array) -> Self:
        """∫ dN/da from each ``low`` to each ``high`` under that specimen's load, by Gauss's rule in ln a."""
        width = np.log(high / low)
        change = np.maximum(width, 2 * np.abs(np.log(tests.geometry.intensity(high) / tests.geometry.intensity(low))))
        counts = np.array([1, 2, 4, 12])[np.searchsorted([0.02, 0.2, 0.8], change)]
        starts = np.concatenate([[0], np.cumsum(counts)])
        sizes, weights = np.empty(starts[-1]), np.empty(starts[-1])
        for count in np.unique(counts):
            rows = np.flatnonzero(counts == count)
            points, shares = roots_legendre(count)
            where = starts[rows, None] + np.arange(count)
            sizes[where] = low[rows, None] * np.exp(width[rows, None] * (1 + points) / 2)
            weights[where] = sizes[where] * width[rows, None] * shares / 2
        return cls(np.column_stack([sizes, tests.geometry.intensity(sizes), weights]), starts, specimens, tests.levels)

    @classmethod
    def at(cls, tests: Experiment, specimens: np.ndarray, sizes: Array) -> Self:
        """dN/da itself at each size."""
        nodes = np.column_stack([sizes, tests.geometry.intensity(sizes), np.ones(len(sizes))])
        return cls(nodes, np.arange(len(sizes) + 1), specimens, tests.levels)

    @classmethod
    def at_intensity(cls, dk: float, ratio: float, size: float) -> Self:
        """dN/da at one ΔK."""
        return cls(np.array([[size, dk, 1.0]]), np.arange(2), np.zeros(1, int), np.array([[[1.0, ratio, 1.0]]]))

    def arguments(self, law: "VariableLaw") -> tuple[Any, ...]:
        """These sums under a law, for `ln_cycles`."""
        return law.address, law.p, law.free, self.nodes, self.starts, self.loads, self.levels


@dataclass(frozen=True, eq=False)
class VariableLaw:
    """A compiled law with C = 1 whose other parameters are handed in. ``free`` indexes those to differentiate by."""

    address: int
    p: np.ndarray
    free: np.ndarray

    @classmethod
    def of(cls, law: GrowthLaw, free: list[str]) -> Self:
        """Compile ``law`` for derivatives with respect to the parameters named in ``free``."""
        names = list(law.shape_parameters())
        p = np.array([1.0, *np.zeros(len(names)), *law.constants()], complex)
        return cls(address(law.formula, COMPLEX_LAW), p, np.flatnonzero([name in free for name in names]))


@kernel
def ln_cycles(arguments: Any, shape: Array) -> tuple[Array, Array]:
    """ln of each sum for C = 1, and its ``(stretches, parameters)`` derivatives by the complex step."""
    law, template, free, nodes, starts, loads, levels = arguments
    values, slopes = np.empty(len(loads)), np.zeros((len(loads), len(shape)))
    p = template.copy()
    for turn in range(max(len(free), 1)):
        for i in range(len(shape)):
            p[i + 1] = complex(shape[i], _STEP if len(free) and i == free[turn] else 0.0)
        for stretch in range(len(loads)):
            total = slope = 0.0
            load = loads[stretch]
            for node in range(starts[stretch], starts[stretch + 1]):
                rate = rate_slope = 0.0
                for level in range(levels.shape[1]):
                    dk = nodes[node, 1] * levels[load, level, 0]
                    if dk > 0:
                        term = call_complex_law(law, dk, levels[load, level, 1], nodes[node, 0], p.ctypes.data)
                        rate += levels[load, level, 2] * term.real
                        rate_slope += levels[load, level, 2] * term.imag
                part = nodes[node, 2] / rate
                total += part
                slope -= part * (rate_slope / rate)
            values[stretch] = np.log(total)
            if len(free):
                slopes[stretch, free[turn]] = slope / total / _STEP
    return values, slopes
