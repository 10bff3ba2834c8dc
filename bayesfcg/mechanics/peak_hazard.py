"""The hazard of peaks that do not grow a crack, summed in one pass along its path.

The hazard per cycle depends on the strength alone. Its logarithm is taken as a parabola in time through three points,
and a piece is halved until its bend no longer matters beside the hazard that the part endures.
"""

from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array, column, helper, inlined, kernel
from bayesfcg._parameters import Value
from bayesfcg.mechanics._crack import Batch, Crack, select
from bayesfcg.mechanics._peaks import count_up_to
from bayesfcg.mechanics._rows import Row, row_of
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.criteria import Material, critical_stress, next_crest
from bayesfcg.mechanics.path import LONGEST, Knots, PathTable, knot_before, knots_of, ln_sizes_at

_TOLERANCE = 4e-3  # of the endurance, for a piece's hazard times its bend. The parabola errs by far less.
_NEGLIGIBLE = 1e-4  # of the endurance: a piece that cannot hold more is not looked into
_SHORTEST = 1e-8  # of the cycles so far: a piece that is not halved again

# The most that a piece grows the crack, in ln a plus ln c, and how far the strength may dip within it.
_RISING, _NOT_RISING = (1.0, 1.0), (0.4, 0.85)


class MetHazard(NamedTuple):
    """What peaks do to parts within their lives under the load alone, or within `LONGEST` cycles.

    A part breaks after so many ``cycles`` if none of its endurance is ``left``. For any other they are its whole life,
    and ``ln_rate`` is that of its hazard per cycle at the end.
    """

    cycles: Array
    left: Array
    ln_rate: Array


def sum_hazard(
    cracks: Cracks, material: np.ndarray, path: PathTable, factors: Value, rates: Array, endurance: Array
) -> MetHazard:
    """``rates`` has two rows: rising strengths, and ln of the hazard per cycle at each."""
    met = MetHazard(np.zeros(len(endurance)), np.array(endurance), np.zeros(len(endurance)))
    arguments = material, cracks.crests, path, column(factors, len(endurance)), rates
    cracks.run(_sum_hazards, len(endurance), 200, *arguments, met)
    return met


@kernel
def _sum_hazards(
    first: int,
    stop: int,
    batch: Batch,
    material: np.ndarray,
    crests: Array,
    table: PathTable,
    factors: Array,
    rates: Array,
    met: MetHazard,
) -> None:
    limits, curve = _RISING if batch.rising else _NOT_RISING, (row_of(rates, 0), row_of(rates, 1))
    for i in range(first, stop):
        if met.left[i] > 0:
            own = material[min(i, len(material) - 1)]
            found = _along(select(batch, i), own, crests, knots_of(table, i), factors[i], curve, limits, met.left[i])
            met.cycles[i], met.left[i], met.ln_rate[i] = found


@inlined
def _along(
    crack: Crack,
    material: Material,
    crests: Array,
    knots: Knots,
    factor: float,
    curve: tuple[Row, Row],
    limits: tuple[float, float],
    endurance: float,
) -> tuple[float, float, float]:
    """One crack's row of `MetHazard`."""
    (stride, dip), knot, end = limits, 0, knots.life if knots.life < np.inf else LONGEST
    now, span, left, strength = 0.0, np.inf, endurance, _strength(crack, material, knots, knot, 0.0) / factor
    ln_rate = _ln_rate(curve, strength)
    while now < end:
        knot = knot_before(knots, knot, now)
        span = min(span, max(_reach(knots, knot, now, stride, crests), now * (1 + 1e-12)) - now, end - now)
        later = _strength(crack, material, knots, knot, now + span) / factor
        ln_later = _ln_rate(curve, later)
        ln_middle = (ln_rate + ln_later) / 2
        if span * np.exp(_ln_rate(curve, dip * min(strength, later))) > _NEGLIGIBLE * endurance:
            ln_middle = _ln_rate(curve, _strength(crack, material, knots, knot, now + span / 2) / factor)
        bend = ln_middle - (ln_rate + ln_later) / 2
        lift = min(max(bend / 6, -0.1), 0.1)  # the parabola's mean height over each half's chord
        early = _over(span / 2, ln_rate + lift, ln_middle + lift)
        late = _over(span / 2, ln_middle + lift, ln_later + lift)
        if min(early + late, left) * abs(bend) > _TOLERANCE * endurance and span > _SHORTEST * now + 1e-9:
            span /= 2
        elif early >= left:
            return now + span / 2 * _share_until(left / early, ln_middle - ln_rate), 0.0, ln_middle
        elif early + late >= left:
            return now + span / 2 * (1 + _share_until((left - early) / late, ln_later - ln_middle)), 0.0, ln_later
        else:
            now, left = end if span >= end - now else now + span, left - early - late
            span, strength, ln_rate = np.inf if bend == 0 else 2 * span, later, ln_later
    return end, left, ln_rate


@helper
def _strength(crack: Crack, material: Material, knots: Knots, knot: int, cycles: float) -> float:
    x, y = ln_sizes_at(knots, knot_before(knots, knot, cycles), cycles)
    return critical_stress(crack, material, max(knots.start * np.exp(x), 1e-30), max(np.exp(y), 1e-30), np.inf)[0]


@inlined
def _reach(knots: Knots, knot: int, now: float, stride: float, crests: Array) -> float:
    """When the crack has grown by a ``stride`` more, or has reached the next crest of its K."""
    x, y = ln_sizes_at(knots, knot, now)
    if len(crests):
        size = knots.start * np.exp(x)
        stride = min(stride, np.log(next_crest(crests, size) / size))
    reached, target = x + y, x + y + stride
    for following in range(knot + 1, len(knots.cycles)):
        further = np.float64(knots.ln_sizes[2 * following]) + np.float64(knots.ln_sizes[2 * following + 1])
        if further >= target:
            return now + (knots.cycles[following] - now) * (target - reached) / (further - reached)
        now, reached = knots.cycles[following], further
    return np.inf


@helper
def _ln_rate(curve: tuple[Row, Row], strength: float) -> float:
    strengths, ln_rates = curve
    above = count_up_to(strengths, strength)
    if above == 0 or above == len(strengths):
        return ln_rates[max(above - 1, 0)]
    share = (strength - strengths[above - 1]) / (strengths[above] - strengths[above - 1])
    return ln_rates[above - 1] + share * (ln_rates[above] - ln_rates[above - 1])


@inlined
def _over(cycles: float, ln_first: float, ln_last: float) -> float:
    """The hazard over so many cycles, in which its rate is exponential in time."""
    rise = max(abs(ln_last - ln_first), 1e-9)
    return cycles * np.exp(max(ln_first, ln_last)) * -np.expm1(-rise) / rise


@inlined
def _share_until(share: float, rise: float) -> float:
    """The share of such cycles in which this share of their hazard is met."""
    return np.log1p(share * np.expm1(rise)) / rise if abs(rise) > 1e-9 else share
