"""The mean rate under a spectrum, tabulated against ln K as far as the cracks need it.

The cycles lie in bins of ln Δσ, for each of some stress ratios, and the nodes of ln K are as far apart as the bins. So
each node's mean is a weighted sum of the law's values on one grid of ln ΔK, and a further node needs only one more
value for each ratio. The table is kept from crack to crack while only C differs, and begun anew otherwise. A law that
reads the crack's size has a table at each of some sizes.

A bin blurs a threshold over its width, which is harmless only where the mean is smooth. Elsewhere `mean_rate` gives
NaN, and its caller sums the levels of the load instead.
"""

from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import helper, inlined
from bayesfcg.mechanics._rows import Row, evaluate, part_of

WIDTH = 1 / 32
"""That of a bin in ln Δσ. Under a power m of ΔK the mean errs by at most (m − 3)² WIDTH² / 8."""

NODES, SIZES = 448, 64
_LN_LEAST_DK = np.log(0.01)  # of the largest cycle, MPa·√m. The last node is at 12,000.
_LN_LEAST_SIZE, _SIZE_STEP = -7.0, 0.25  # mm, from 0.001 to 6,000
_ROUGHEST = 0.04  # the second difference of ln(rate) over the nodes that is still interpolated
_MOST_BY_SIZE = 0.1  # the change of ln(rate) from one size to the next that is still interpolated

# A table is one row. It starts with these numbers, and goes on with the fields of `_Spectrum` and `_AtOneSize`.
LAW, PARAMETERS, RATIOS, BINS, SIZE_COUNT, TOP, PEAK, DAMAGING, COEFFICIENT, HEAD = range(10)


class _Spectrum(NamedTuple):
    """The law's row with a C of 1; each ratio with its first bin and the end of its bins; and the weights."""

    law: Row
    classes: Row
    weights: Row


class _AtOneSize(NamedTuple):
    """The first node and the end of those that are ``known``; where each ratio's threshold lies; and the values."""

    ln_size: float
    known: Row
    onsets: Row
    ln_means: Row
    rates: Row


@inlined
def room_at_one_size(ratios: int, bins: int) -> int:
    """The numbers in an `_AtOneSize`."""
    return 2 + ratios + NODES + ratios * (NODES + bins)


@inlined
def _spectrum(table: Row) -> _Spectrum:
    parameters, ratios, bins = int(table[PARAMETERS].real), int(table[RATIOS].real), int(table[BINS].real)
    classes = HEAD + parameters
    weights = part_of(table, classes + 3 * ratios, ratios * bins)
    return _Spectrum(part_of(table, HEAD, parameters), part_of(table, classes, 3 * ratios), weights)


@inlined
def _at_size(table: Row, number: int) -> _AtOneSize:
    ratios, bins = int(table[RATIOS].real), int(table[BINS].real)
    first = HEAD + int(table[PARAMETERS].real) + ratios * (3 + bins) + number * room_at_one_size(ratios, bins)
    onsets, ln_means = part_of(table, first + 2, ratios), part_of(table, first + 2 + ratios, NODES)
    rates = part_of(table, first + 2 + ratios + NODES, ratios * (NODES + bins))
    return _AtOneSize(_LN_LEAST_SIZE + number * _SIZE_STEP, part_of(table, first, 2), onsets, ln_means, rates)


@helper
def take_law(table: Row, law: Row) -> None:
    """Make it the table of a crack with these parameters."""
    own, stale = _spectrum(table).law, False
    for index in range(1, len(law)):
        stale = stale or own[index] != law[index]
        own[index] = law[index]
    own[0], table[COEFFICIENT] = 1.0, law[0]
    for number in range(int(table[SIZE_COUNT].real) if stale else 0):
        known = _at_size(table, number).known
        known[0] = known[1] = 0.0


@inlined
def _law_at(table: Row, place: float, ratio: float, size: float) -> float:
    """The rate at a place of the grid of ln ΔK."""
    dk = np.exp(_LN_LEAST_DK + (place + 1 - table[BINS]) * WIDTH)
    return evaluate(int(table[LAW]), (dk, ratio, size), _spectrum(table).law)


@helper
def _onset(table: Row, ratio: float, size: float) -> float:
    """The place of the law's threshold, or one before the grid."""
    low, high = -1.0, NODES + table[BINS]
    if _law_at(table, low, ratio, size) != 0:
        return low
    while high - low > 2e-3:
        middle = (low + high) / 2
        low, high = (middle, high) if _law_at(table, middle, ratio, size) == 0 else (low, middle)
    return high


@helper
def _add_node(table: Row, at: _AtOneSize, node: int) -> None:
    """Find the mean at the first node, or at one that is next to the known ones."""
    spectrum, bins, size, total = (
        _spectrum(table),
        int(table[BINS]),
        np.exp(at.ln_size) if table[SIZE_COUNT] > 1 else 1.0,
        0.0,
    )
    for number in range(len(at.onsets)):
        ratio = spectrum.classes[3 * number]
        first, stop = int(spectrum.classes[3 * number + 1]), int(spectrum.classes[3 * number + 2])
        rates, low, high = part_of(at.rates, number * (NODES + bins) + node, bins), first, stop
        if at.known[0] == at.known[1]:
            at.onsets[number] = _onset(table, ratio, size)
        else:
            low, high = (first, first + 1) if node < at.known[0] else (stop - 1, stop)
        for index in range(low, high):
            share = min(node + index + 0.5 - at.onsets[number], 1.0)  # of the bin, that lies above the threshold
            rates[index] = share * _law_at(table, node + index + (1 - share) / 2, ratio, size) if share > 0 else 0.0
        total += _dot(
            part_of(spectrum.weights, number * bins + first, stop - first), part_of(rates, first, stop - first)
        )
    at.ln_means[node] = np.log(total)


@inlined
def _dot(weights: Row, values: Row) -> float:
    total = 0.0
    for index in range(len(weights)):
        total += weights[index] * values[index]
    return total


@helper
def _ln_mean(table: Row, number: int, place: float) -> float:
    """By the cubic through four nodes. It is NaN where they are rough."""
    at, node = _at_size(table, number), int(place)
    while node - 1 < at.known[0] or node + 3 > at.known[1]:
        empty = at.known[0] == at.known[1]
        new = node if empty else int(at.known[0]) - 1 if node - 1 < at.known[0] else int(at.known[1])
        _add_node(table, at, new)
        at.known[0], at.known[1] = new if empty else min(at.known[0], new), max(at.known[1], new + 1)
    before, low, high, after = at.ln_means[node - 1], at.ln_means[node], at.ln_means[node + 1], at.ln_means[node + 2]
    if after == -np.inf:
        return after
    first_bend, second_bend, t = before - 2 * low + high, low - 2 * high + after, place - node
    if not (abs(first_bend) < _ROUGHEST and abs(second_bend) < _ROUGHEST):
        return np.nan
    return low + t * (high - low - (1 - t) * ((2 - t) * first_bend + (1 + t) * second_bend) / 6)


def mean_rate(k: float, size: float, table: Row) -> float:
    """da/dN at a tip with ``k`` per unit stress, or NaN where the table does not serve."""
    place, by_size = (np.log(k * table[TOP]) - _LN_LEAST_DK) / WIDTH, 0.0
    if table[SIZE_COUNT] > 1:
        by_size = (np.log(size) - _LN_LEAST_SIZE) / _SIZE_STEP
    if not (1 <= place < NODES - 2 and 0 <= by_size < SIZES - 1):
        return np.nan
    ln_mean = _ln_mean(table, int(by_size), place)
    larger = _ln_mean(table, int(by_size) + 1, place) if by_size else ln_mean
    if larger != ln_mean:
        ln_mean += by_size % 1 * (larger - ln_mean) if abs(larger - ln_mean) < _MOST_BY_SIZE else np.nan
    return table[COEFFICIENT] * np.exp(ln_mean)
