"""Importance sampling around design points."""

from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr, logsumexp, softmax

from bayesfcg.errors import InputError, unsafe
from bayesfcg.reliability.first_order import FormResult
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
from bayesfcg.reliability.multistart import design_points
from bayesfcg.reliability.simulation import (
    KEPT_POINTS,
    Progress,
    SimulationResult,
    check_cov,
    child_generator,
    verdict,
    whole_number,
)

_CHUNK = 2000
_ENOUGH = 100_000  # evaluations after which heavy weights end the sampling
_HEAVY = 0.5  # weights whose tail has a larger Pareto index have no variance


@np.errstate(all="ignore")
def importance_sampling(
    g: Function,
    variables: RandomVariables,
    cov: float = 0.05,
    seed: int = 1,
    centres: Sequence[FormResult] | None = None,
    *,
    max_evaluations: int = 1_000_000,
    progress: Progress | None = None,
) -> SimulationResult:
    """Estimate P(g <= 0) from a mixture of unit normal laws at the design points (Melchers, 1989).

    Each point's share is mostly in proportion to its first-order pf. Where the median point fails, the sampling is
    plain. Without a design point the result is NaN and not converged.

    Parameters
    ----------
    g, variables, cov, seed, progress
        As for `subset_simulation`.
    centres
        Design points that are already known; by default those of `design_points`.
    max_evaluations
        Where to stop sampling if ``cov`` is not reached.
    """
    check_cov(cov)
    limit, state = whole_number(max_evaluations, "max_evaluations", least=100), LimitState(g, variables)
    found = design_points(g, variables, seed=seed) if centres is None else [one for one in centres if one.converged]
    points, spent = np.empty((0, state.dimension)), found[0].evaluations if found and centres is None else 0
    if not found:
        message = unsafe(
            "no-design-point", "Importance sampling needs a design point, and none was found. Use subset simulation."
        )
        return SimulationResult(np.nan, np.nan, np.nan, False, message, 0, points)
    if any(one.alpha.shape != (state.dimension,) for one in found):
        raise InputError(f"each of the centres must have {state.dimension} coordinates")
    means = np.array([max(one.beta, 0) * one.alpha for one in found])
    shares = 0.8 * softmax([log_ndtr(-one.beta) for one in found]) + 0.2 / len(found)
    offsets = np.log(shares) - (means**2).sum(axis=1) / 2

    weights, keys, pf, reached, chunk, done = np.empty(0), np.empty(0), 0.0, np.inf, 0, 0.0
    while done < 1:
        rng = child_generator(seed, chunk)
        rows = min(max(_CHUNK, state.evaluations // 4), state.rows, limit - state.evaluations)
        u = means[rng.choice(len(means), rows, p=shares)] + rng.standard_normal((rows, state.dimension))
        u = u[state(u) <= 0]
        own = np.exp(-logsumexp(u @ means.T + offsets, axis=1))
        weights, chunk = np.concatenate([weights, own]), chunk + 1
        # The smallest of these keys are a sample in proportion to the weights (Efraimidis and Spirakis, 2006).
        keys, points = np.concatenate([keys, rng.exponential(size=len(u)) / own]), np.vstack([points, u])
        kept = np.argsort(keys)[:KEPT_POINTS]
        keys, points = keys[kept], points[kept]
        if weights.sum():
            pf, spread = weights.sum() / state.evaluations, np.sum((weights / weights.sum()) ** 2)
            reached = float(np.sqrt(max(spread - 1 / state.evaluations, state.evaluations**-2.0)))
        done = max(done, state.evaluations / limit, min(cov / reached, 1.0) ** 2 if state.evaluations >= _CHUNK else 0)
        if state.evaluations >= _ENOUGH and reached > 2 * cov and pf and _tail_index(weights) > _HEAVY:
            done = 1.0
        if progress:
            progress(done)

    if not pf:
        message = unsafe(
            "no-failure-reached",
            f"No failure was reached around the design points in {state.evaluations:,} evaluations.",
        )
        return SimulationResult(np.nan, np.nan, np.nan, False, message, spent + state.evaluations, points)
    pf, bound = min(float(pf), 1.0), min(float(pf * np.exp(1.645 * reached)), 1.0)
    converged, message = verdict(state.evaluations, state.undefined, pf, reached, cov, bound)
    if _tail_index(weights) > _HEAVY:
        converged = False
        message = unsafe(
            "heavy-weights",
            "A few points carry most of the weight: much of the failure region lies far from the design points, "
            "so pf may be too low and its error understated. Use subset simulation.",
        )
    points = points[: max(int(weights.sum() / weights.max() / 2), 1)]  # more would no longer be in proportion
    return SimulationResult(pf, reached, bound, converged, message, spent + state.evaluations, points)


def _tail_index(weights: np.ndarray) -> float:
    """Hill's estimate from the largest weights."""
    largest = np.sort(weights)[-max(int(np.sqrt(len(weights))), 2) :]
    return float(np.mean(np.log(largest / largest[0])))
