"""What the march knows of one crack: its load, block by block, and how far it has come."""

from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import helper
from bayesfcg.mechanics._rows import Row

GOES_ON = -1

Walk = np.record
"""One row of `WALK`. The helpers of the march change it in place."""

_REAL = (
    *("start", "x0", "x_end", "y_end", "path"),  # the first size and its ln, the limits of x and y, and the cells' span
    *("x", "y", "now", "origin"),  # ln a, ln c, the cycles so far, and the cycles at the start of the load's period
    *("zone_a", "zone_c", "endurance"),  # how far the plastic zones reach ahead, mm; the hazard that is still endured
    *("stress", "scale"),  # the stress that acts now, and the factor on the load
    *("step", "early_step", "stride"),  # the longest step; the like for the ramp of the first steps; the next step
    "caution",  # a factor on the next step, which is small while the direction of growth is uncertain
    "steepness",  # how many times faster K changes with the size than is usual, but at least 1
    *("lean", "last_lean", "last_k_a", "last_k_c", "last_width"),  # x's growth per unit of step; the last step's
    *("width", "done", "x_step", "ease"),  # this step, the share of it that is over, its start, and 1 / resistance
    *("a", "c", "k_a", "k_c", "residual_a", "residual_c", "mean_a", "mean_c"),  # in the middle of the step
    *("before", "after", "ample"),  # the critical stress at the ends of the step, and one that no load comes near
    "until",  # the cycles beyond which the crack need not be followed
    "instability",  # the law's largest K_max
    *("onset", "score_before", "score_after", "hazard", "rise"),  # the rare peaks within the step
    "deviation",  # the most by which the path may lie off the straight line to its last knot
    *("lap_x", "lap_y", "lap_done"),  # at the start of the period
)
_WHOLE = (
    *("mode", "mode_before", "mode_after", "block", "laps", "cuts", "settled", "filled", "cell"),
    "gentle",  # whether K is known to have no steps
    "tabulated",  # whether this step's mean rates come from a table
    *("knots", "thinnings"),  # of the path
)
WALK = np.dtype([*((name, float) for name in _REAL), *((name, np.intp) for name in _WHOLE)], align=True)


class Blocks(NamedTuple):
    """One crack's row of a `Schedule`."""

    ends: Row
    ranges: Row
    ratios: Row
    weights: Row
    places: Row
    mixes: Row


class Tips(NamedTuple):
    """A number for each level of the load, at the end of a and at the end of c."""

    a: Row
    c: Row


@helper
def crossing(walk: Walk, stress: float) -> float:
    """The share of the step at which the critical stress is first as low as ``stress``: infinite if it is not."""
    if stress >= walk.before:
        return 0.0
    if stress >= walk.after and walk.before < np.inf:
        return (walk.before - stress) / (walk.before - walk.after)
    return np.inf
