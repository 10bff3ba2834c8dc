"""The path that a crack has taken, kept so that its size at any count is looked up."""

from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array, inlined, kernel, over_rows
from bayesfcg.mechanics._rows import Row, part_of, row_of
from bayesfcg.mechanics._walk import Walk
from bayesfcg.mechanics.growth import Growth

KNOTS = 192
"""The most that a crack may have. Growth by a factor of 150 under a steady load takes about 60."""

TOLERANCE = 5e-4
"""The error of ln a and of ln c between knots, and less where K is steep. It is about that of the march itself."""

LONGEST = 1e15
"""The cycles for which a crack that never fails is followed."""

# Of a life. A crack lingers at the start if it is near its threshold, and races at the end.
_FIRST_SHARES = np.concatenate([np.linspace(0, 0.9, 13), 1 - np.geomspace(0.05, 1e-4, 8), [1 - 1e-6, 1 - 1e-9]])
_EVENLY_GROWN = np.linspace(0, 1, 42)[1:-1]


@inlined
def keep_knot(walk: Walk, knots: Row) -> None:
    """Note the cycles, ln(a / a₀) and ln c. They take the place of the last knot if a straight line serves as well.

    A path that has no more room gives up every other knot, and goes on as roughly.
    """
    if not len(knots):
        return
    count = walk.knots
    if count > 1:
        first, last = 3 * (count - 2), 3 * (count - 1)
        share = (knots[last] - knots[first]) / (walk.now - knots[first])
        off_a = knots[first + 1] + share * (walk.x - walk.x0 - knots[first + 1]) - knots[last + 1]
        off_c = knots[first + 2] + share * (walk.y - knots[first + 2]) - knots[last + 2]
        walk.deviation += max(abs(off_a), abs(off_c)) * walk.steepness
        if walk.deviation <= TOLERANCE * (1 + walk.thinnings) ** 2:
            count -= 1
        else:
            walk.deviation = 0.0
    if 3 * count == len(knots):
        count, walk.thinnings = count // 2, walk.thinnings + 1
        for index in range(3 * count):
            knots[index] = knots[index + index // 3 * 3]
    knots[3 * count], knots[3 * count + 1], knots[3 * count + 2] = walk.now, walk.x - walk.x0, walk.y
    walk.knots = count + 1


class PathTable(NamedTuple):
    """The knots of cracks with a ``start`` in mm and a ``life``. Those of crack i begin at ``firsts[i]``.

    ``ln_sizes`` has the columns ln(a / a₀) and ln c, in single precision, since a plan holds many of these tables.
    """

    start: Array
    life: Array
    firsts: np.ndarray
    cycles: Array
    ln_sizes: np.ndarray

    @classmethod
    def of(cls, start: Array, life: Array, knots: Array, counts: np.ndarray) -> Self:
        """From rows with so many knots each, as `keep_knot` fills them."""
        firsts = np.append(0, np.cumsum(counts))
        table = cls(
            np.array(start), np.array(life), firsts, np.empty(firsts[-1]), np.empty((firsts[-1], 2), np.float32)
        )
        _pack(knots, table)
        return table

    @classmethod
    @np.errstate(all="ignore")
    def sampled(cls, growth: Growth, start: Array) -> Self:
        """For cracks with one dimension that were not marched: knots through each life, and more evenly in ln a."""

        def grown(cycles: Array) -> Array:
            ln_sizes = np.log(growth.size_at(cycles) / start[:, None])
            return np.maximum.accumulate(np.where(np.isfinite(ln_sizes), ln_sizes, 0.0), axis=1)

        life, endless = growth.life[:, None], np.append(0, np.geomspace(1e3, LONGEST, len(_FIRST_SHARES) - 1))
        times = np.where(life < np.inf, life * _FIRST_SHARES, endless)
        first = grown(times)
        times = np.sort(np.hstack([times, interpolate_rows(first[:, -1:] * _EVENLY_GROWN, first, times)]))
        knots = np.stack([times, grown(times), np.zeros_like(times)], axis=-1).reshape(len(times), -1)
        return cls.of(start, growth.life, knots, np.full(len(times), times.shape[1]))

    def state_at(self, cycles: Array) -> Array:
        """a and c stacked on ``(cracks, counts)`` cycles: infinite after failure."""
        state = np.empty((2, *cycles.shape))
        over_rows(_look_up, len(cycles), cycles.shape[1], self, cycles, state)
        return state


class Knots(NamedTuple):
    """One crack's share of a `PathTable`."""

    start: float
    life: float
    cycles: Row
    ln_sizes: Row


@inlined
def knots_of(table: PathTable, i: int) -> Knots:
    """Those of crack ``i``."""
    first, count = table.firsts[i], table.firsts[i + 1] - table.firsts[i]
    cycles, ln_sizes = (
        part_of(row_of(table.cycles, 0), first, count),
        part_of(row_of(table.ln_sizes, 0), 2 * first, 2 * count),
    )
    return Knots(table.start[i], table.life[i], cycles, ln_sizes)


@inlined
def knot_before(knots: Knots, knot: int, cycles: float) -> int:
    """The last knot, from this one on, that a crack has passed after so many cycles."""
    while knot + 1 < len(knots.cycles) and knots.cycles[knot + 1] <= cycles:
        knot += 1
    return knot


@inlined
def ln_sizes_at(knots: Knots, knot: int, cycles: float) -> tuple[float, float]:
    """ln(a / a₀) and ln c, given the `knot_before`. An arrested crack stays at its last knot."""
    following, times, sizes = min(knot + 1, len(knots.cycles) - 1), knots.cycles, knots.ln_sizes
    share = (cycles - times[knot]) / (times[following] - times[knot]) if following > knot else 0.0
    x = (1 - share) * sizes[2 * knot] + share * sizes[2 * following]
    return x, (1 - share) * sizes[2 * knot + 1] + share * sizes[2 * following + 1]


@kernel
def _pack(knots: Array, table: PathTable) -> None:
    for i in range(len(knots)):
        for k in range(table.firsts[i + 1] - table.firsts[i]):
            at = table.firsts[i] + k
            table.cycles[at] = knots[i, 3 * k]
            table.ln_sizes[at, 0], table.ln_sizes[at, 1] = knots[i, 3 * k + 1], knots[i, 3 * k + 2]


@kernel
def _look_up(first: int, stop: int, table: PathTable, cycles: Array, state: Array) -> None:
    for i in range(first, stop):
        knots, knot = knots_of(table, i), 0
        for j in range(cycles.shape[1]):
            state[0, i, j] = state[1, i, j] = np.inf
            if cycles[i, j] < knots.life:
                knot = knot_before(knots, knot, cycles[i, j])
                x, y = ln_sizes_at(knots, knot, cycles[i, j])
                state[0, i, j], state[1, i, j] = knots.start * np.exp(x), np.exp(y)


@kernel
def interpolate_rows(x: Array, known_x: Array, known_y: Array) -> Array:
    """`numpy.interp` for each row."""
    y = np.empty(x.shape)
    for i in range(len(x)):
        for j in range(x.shape[1]):
            k = min(max(np.searchsorted(known_x[i], x[i, j]), 1), known_x.shape[1] - 1)
            gap = known_x[i, k] - known_x[i, k - 1]
            share = min(max((x[i, j] - known_x[i, k - 1]) / gap, 0.0), 1.0) if gap > 0 else 1.0
            y[i, j] = known_y[i, k - 1] + share * (known_y[i, k] - known_y[i, k - 1]) if share else known_y[i, k - 1]
    return y
