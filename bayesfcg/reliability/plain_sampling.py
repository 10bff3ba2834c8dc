"""Plain Monte Carlo, streamed in chunks."""

from collections.abc import Iterator

import numpy as np

from bayesfcg._spread import Executor, spread
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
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
from bayesfcg.reliability.smc import Posterior


def monte_carlo(
    g: Function,
    variables: RandomVariables,
    cov: float = 0.05,
    seed: int = 1,
    samples: int | None = None,
    *,
    max_evaluations: int = 10_000_000,
    progress: Progress | None = None,
    executor: Executor = None,
    given: Posterior | None = None,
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
    executor
        A `concurrent.futures` executor or a Dask client, to run the chunks. It does not change the result.
    given
        A posterior of the standard normal variables, under which the probability is wanted.
    """
    check_cov(cov)
    limit = (
        whole_number(max_evaluations, "max_evaluations")
        if samples is None
        else whole_number(samples, "samples", most=1e10)
    )
    state = LimitState(g, variables)
    points, space = np.empty((0, state.dimension)), state.variables
    failures, done, reached = 0, 0.0, np.inf

    def run_chunk(chunk: tuple[int, int]) -> tuple[int, int, int, np.ndarray]:
        own, rng = LimitState(g, space), child_generator(seed, chunk[0])
        u = given.draw(chunk[1], rng) if given else rng.standard_normal((chunk[1], own.dimension))
        failed = np.flatnonzero(own(u) <= 0)
        return own.evaluations, own.undefined, len(failed), u[failed[:KEPT_POINTS]]

    chunks = spread(run_chunk, _chunks(limit, state.rows), executor, ahead=2 if samples is None else 16)
    while done < 1:
        rows, undefined, failed, found = next(chunks)
        state.evaluations, state.undefined, failures = (
            state.evaluations + rows,
            state.undefined + undefined,
            failures + failed,
        )
        points = np.vstack([points, found[: KEPT_POINTS - len(points)]])
        if failures:
            # A few points that all fail do not show that pf is 1: allow for one that would not have.
            reached = float(np.sqrt(max(state.evaluations - failures, 1) / state.evaluations / failures))
        done = max(done, state.evaluations / limit)
        if samples is None:
            done = max(done, min(cov / reached, 1.0) ** 2)
        if progress:
            progress(done)
    chunks.close()
    pf, bound = failures / state.evaluations, binomial_bound(failures, state.evaluations)
    return SimulationResult(
        pf,
        reached,
        bound,
        *verdict(state.evaluations, state.undefined, pf, reached, cov, bound),
        state.evaluations,
        points,
    )


def _chunks(total: int, most: int) -> Iterator[tuple[int, int]]:
    """The number and the size of each chunk. The first are small, since they may be enough."""
    number = 0
    while total:
        rows = min(2 ** min(13 + number, 30), most, total)
        yield number, rows
        number, total = number + 1, total - rows
