"""What growth gives, and the first of its two integrators: a quadrature, for one dimension under a steady load."""

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from bayesfcg._kernels import Array, kernel
from bayesfcg.mechanics._crack import Batch, select
from bayesfcg.mechanics._integral import cycles_between, size_after
from bayesfcg.mechanics.cracks import Cracks


class Growth(Protocol):
    """The growth of a batch of cracks from their start."""

    @property
    def life(self) -> Array:
        """Cycles to failure: 0 for a crack that starts critical, infinity for one that never gets there."""

    def size_at(self, cycles: Array) -> Array:
        """``(cracks, counts)`` sizes in mm: infinity once the part has failed.

        ``cycles`` are rising counts, the same for all cracks or one row for each.
        """


@dataclass(frozen=True, eq=False)
class SmoothGrowth:
    """`Growth` by N = ∫ da / (da/dN) from ``start`` to ``end`` (mm), to the tolerance of the cracks' batch."""

    cracks: Cracks
    start: Array
    end: Array

    @cached_property
    def life(self) -> Array:
        life = np.empty(len(self.start))
        self.cracks.run(_lives, len(life), 20, self.start, self.end, life)
        return life

    def size_at(self, cycles: Array) -> Array:
        sizes = per_crack(cycles, len(self.start))
        self.cracks.run(_sizes, len(sizes), 50 * sizes.shape[1], self.start, self.end, self.life, sizes)
        return sizes


def per_crack(cycles: Array, cracks: int) -> Array:
    """The argument of `Growth.size_at` as a new ``(cracks, counts)`` array, for a kernel to overwrite with sizes."""
    counts = np.empty((cracks, np.shape(cycles)[-1]))
    counts[:] = cycles
    return counts


@kernel
def _lives(first: int, stop: int, batch: Batch, start: Array, end: Array, life: Array) -> None:
    for i in range(first, stop):
        life[i] = cycles_between(select(batch, i), start[i], end[i])


@kernel
def _sizes(first: int, stop: int, batch: Batch, start: Array, end: Array, life: Array, values: Array) -> None:
    for i in range(first, stop):
        crack, size, now = select(batch, i), start[i], 0.0
        for j in range(values.shape[1]):
            cycles = values[i, j]
            size = np.inf if cycles >= life[i] else size_after(crack, size, end[i], cycles - now)
            values[i, j], now = size, cycles
