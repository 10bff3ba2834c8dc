"""The path that a march has taken, kept so that a size at any count is looked up."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, inlined, kernel, over_rows
from bayesfcg.mechanics._rows import Row
from bayesfcg.mechanics._walk import Walk

KNOTS = 128
"""The most that a crack may have. Growth by a factor of 150 under a steady load takes about 60."""

TOLERANCE = 5e-4
"""The error of ln a and of ln c between knots. It is about that of the march itself within one of its steps."""


@inlined
def keep_knot(walk: Walk, knots: Row) -> None:
    """Note the cycles, ln(a / a₀) and ln c. They take the place of the last knot if a straight line serves as well."""
    count = walk.knots
    if 3 * count == len(knots):
        return
    if count > 1:
        first, last = 3 * (count - 2), 3 * (count - 1)
        share = (knots[last] - knots[first]) / (walk.now - knots[first])
        off_a = knots[first + 1] + share * (walk.x - walk.x0 - knots[first + 1]) - knots[last + 1]
        off_c = knots[first + 2] + share * (walk.y - knots[first + 2]) - knots[last + 2]
        walk.deviation += max(abs(off_a), abs(off_c))
        if walk.deviation <= TOLERANCE:
            count -= 1
        else:
            walk.deviation = 0.0
    knots[3 * count], knots[3 * count + 1], knots[3 * count + 2] = walk.now, walk.x - walk.x0, walk.y
    walk.knots = count + 1


@dataclass(frozen=True, eq=False)
class PathTable:
    """The knots of all cracks, one crack after another. Those of crack i start at ``firsts[i]``.

    ``ln_sizes`` has the columns ln(a / a₀) and ln c, in single precision, since a plan holds many of these tables.
    """

    firsts: np.ndarray
    cycles: Array
    ln_sizes: np.ndarray

    @classmethod
    def of(cls, knots: Array, counts: np.ndarray) -> Self:
        """From the rows that `keep_knot` has filled."""
        firsts = np.append(0, np.cumsum(counts))
        table = cls(firsts, np.empty(firsts[-1]), np.empty((firsts[-1], 2), np.float32))
        _pack(knots, firsts, table.cycles, table.ln_sizes)
        return table

    def state_at(self, start: Array, life: Array, cycles: Array) -> Array:
        """a and c stacked on ``(cracks, counts)`` cycles: infinite after failure, and NaN where the knots ran out."""
        state = np.empty((2, *cycles.shape))
        over_rows(
            _look_up, len(life), cycles.shape[1], self.firsts, self.cycles, self.ln_sizes, start, life, cycles, state
        )
        return state


@kernel
def _pack(knots: Array, firsts: np.ndarray, cycles: Array, ln_sizes: np.ndarray) -> None:
    for i in range(len(knots)):
        for k in range(firsts[i + 1] - firsts[i]):
            at = firsts[i] + k
            cycles[at], ln_sizes[at, 0], ln_sizes[at, 1] = knots[i, 3 * k], knots[i, 3 * k + 1], knots[i, 3 * k + 2]


@kernel
def _look_up(
    first: int,
    stop: int,
    firsts: np.ndarray,
    times: Array,
    ln_sizes: np.ndarray,
    start: Array,
    life: Array,
    cycles: Array,
    state: Array,
) -> None:
    for i in range(first, stop):
        k, last = firsts[i], firsts[i + 1] - 1
        for j in range(cycles.shape[1]):
            while k < last and times[k + 1] <= cycles[i, j]:
                k += 1
            if not cycles[i, j] < life[i]:
                state[0, i, j] = state[1, i, j] = np.inf
            elif k == last and last - firsts[i] + 1 == KNOTS:
                state[0, i, j] = state[1, i, j] = np.nan
            else:
                following = min(k + 1, last)  # an arrested crack stays at its last knot
                share = (cycles[i, j] - times[k]) / (times[following] - times[k]) if k < last else 0.0
                state[0, i, j] = start[i] * np.exp((1 - share) * ln_sizes[k, 0] + share * ln_sizes[following, 0])
                state[1, i, j] = np.exp((1 - share) * ln_sizes[k, 1] + share * ln_sizes[following, 1])
