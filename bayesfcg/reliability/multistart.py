"""The search for more than one design point."""

from dataclasses import replace

import numpy as np
from numpy.linalg import norm

from bayesfcg.reliability.first_order import FormResult, form, local_design_point
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
from bayesfcg.reliability.simulation import child_generator, whole_number
from bayesfcg.reliability.subset import subset_simulation

_SAME = 0.2  # the distance between two unit normals of one design point


@np.errstate(all="ignore")
def design_points(g: Function, variables: RandomVariables, starts: int = 16, *, seed: int = 1) -> list[FormResult]:
    """Return the distinct design points that several searches find, the nearest first.

    Half of the searches start at failures that a rough subset simulation reaches, which lie in the modes that matter,
    and half in random directions. The list is empty if none converges, and no search can show that it is complete.
    Each result's ``evaluations`` is the total.

    Parameters
    ----------
    g, variables, seed
        As for `form`.
    starts
        The number of searches beyond those of `form`.
    """
    starts = whole_number(starts, "starts")
    state, rng = LimitState(g, variables), child_generator(seed, 0)
    first = form(g, variables, seed=seed)
    safe = bool(state(np.zeros((1, state.dimension)))[0] > 0)
    if state.undefined or not state.dimension:
        return []
    pilot = subset_simulation(g, variables, 0.5, seed, max_evaluations=200_000)
    failures = _far_apart(pilot.failure_points, starts // 2)
    radius = max(abs(first.beta) if first.converged else 4, 1) / min(state.dimension, 4) ** 0.5
    others = radius * _far_apart(rng.standard_normal((8 * starts, state.dimension)), starts - len(failures))
    found = [first, *(local_design_point(state, u, safe, rng) for u in (*failures, *others))]
    distinct: list[FormResult] = []
    for one in sorted((one for one in found if one.converged), key=lambda one: abs(one.beta)):
        if all(norm(one.alpha - kept.alpha) > _SAME for kept in distinct):
            distinct.append(one)
    total = first.evaluations + pilot.evaluations + state.evaluations
    return [replace(one, evaluations=total) for one in distinct]


def _far_apart(points: np.ndarray, count: int) -> np.ndarray:
    """Choose points in turn, each in the direction that is farthest from those already chosen."""
    directions = points / norm(points, axis=1, keepdims=True)
    chosen, nearness = [], np.full(len(points), -1.0)
    for _ in range(min(count, len(points))):
        chosen.append(int(np.argmin(nearness)))
        nearness = np.maximum(nearness, directions @ directions[chosen[-1]])
    return points[chosen]
