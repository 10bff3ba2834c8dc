"""Plain Monte Carlo, streamed in chunks."""

import numpy as np

from bayesfcg.reliability.limit_state import Function, LimitState, Variables
from bayesfcg.reliability.simulation import (
    KEPT_POINTS,
    Progress,
    SimulationResult,
    binomial_bound,
    check_cov,
    child_generator,
    verdict,
    whole_number,
)


def monte_carlo(
    g: Function,
    variables: Variables,
    cov: float = 0.05,
    seed: int = 1,
    samples: int | None = None,
    *,
    max_evaluations: int = 10_000_000,
    progress: Progress | None = None,
) -> SimulationResult:
    """Estimate P(g <= 0) by counting failures among independent points.

    Parameters
    ----------
    g
        Maps ``(n, d)`` to ``(n,)``; failure is ``g <= 0``.
    variables
        A list of frozen `scipy.stats` distributions, or a `StandardMap`.
    cov
        The coefficient of variation at which to stop, sqrt((1 - pf) / (n pf)).
    seed
        Each chunk draws from its own child of this seed.
    samples
        Draw exactly this many points instead, whatever ``max_evaluations`` is. ``cov`` then only decides
        whether the result counts as converged.
    max_evaluations
        Where to stop if ``cov`` is not reached.
    progress
        Called with the fraction done.
    """
    check_cov(cov)
    limit = whole_number(max_evaluations, "max_evaluations") if samples is None else whole_number(samples, "samples")
    state = LimitState(g, variables)
    points = np.empty((0, state.dimension))
    failures, chunk, done, reached = 0, 0, 0.0, np.inf
    while done < 1:
        rows = min(2 ** min(13 + chunk, 30), state.rows, limit - state.evaluations)
        u = child_generator(seed, chunk).standard_normal((rows, state.dimension))
        failed = np.flatnonzero(state(u) <= 0)
        if len(points) < KEPT_POINTS:
            points = np.vstack([points, u[failed[: KEPT_POINTS - len(points)]]])
        failures, chunk = failures + len(failed), chunk + 1
        if failures:
            # A few points that all fail do not show that pf is 1: allow for one that would not have.
            reached = float(np.sqrt(max(state.evaluations - failures, 1) / state.evaluations / failures))
        done = max(done, state.evaluations / limit)
        if samples is None:
            done = max(done, min(cov / reached, 1.0) ** 2)
        if progress:
            progress(done)
    pf, bound = failures / state.evaluations, binomial_bound(failures, state.evaluations)
    return SimulationResult(pf, reached, bound, *verdict(state, pf, reached, cov, bound), state.evaluations, points)
