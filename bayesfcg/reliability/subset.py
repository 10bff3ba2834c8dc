"""Subset simulation, repeated until its error is small enough."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg.errors import InputError, reworded
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
from bayesfcg.reliability.simulation import (
    KEPT_POINTS,
    Progress,
    SimulationResult,
    check_cov,
    child_generator,
    verdict,
    whole_number,
)
from bayesfcg.reliability.smc import Posterior
from bayesfcg.reliability.subset_levels import CHAIN_LENGTH, Run, bound_factor, descend, quantile_of

_FIRST_SIZE = 4000
_MOST_NUMBERS = 30_000_000  # in one level: 240 MB
_FEW_FAMILIES, _MARGIN = 0.5, 10  # a bound needs a smaller coefficient of variation, and so much room
_ENDINGS = {
    "flat": " g was flat at the lowest value found, so there was no way further down.",
    "remote": " The levels became negligibly likely before g reached 0.",
    "budget": " max_evaluations ran out before the levels reached g = 0.",
}


@dataclass(frozen=True, eq=False)
class SubsetResult(SimulationResult):
    """A `SimulationResult` that also knows the distribution of g above 0."""

    _strata: list[tuple[float, np.ndarray]] = field(repr=False)

    def curve(self, thresholds: ArrayLike) -> np.ndarray:
        """Return P(g <= t) for each threshold t >= 0, from the points that gave pf."""
        t = np.asarray(thresholds, dtype=float)
        if not (t >= 0).all():
            raise InputError("thresholds must be 0 or more: the simulation stopped at g = 0")
        return np.minimum(sum(weight * np.searchsorted(values, t, "right") for weight, values in self._strata), 1.0)

    def quantile(self, probabilities: ArrayLike) -> np.ndarray:
        """Return the inverse of `curve`: the least t with P(g <= t) >= p, for each probability p from pf to 1."""
        p = np.asarray(probabilities, dtype=float)
        if not ((p >= self.pf) & (p <= 1)).all():
            raise InputError(f"probabilities must lie between {self.pf:.3g}, where the simulation stopped, and 1")
        return quantile_of(self._strata, p)


def subset_simulation(
    g: Function,
    variables: RandomVariables,
    cov: float = 0.05,
    seed: int = 1,
    *,
    max_evaluations: int = 20_000_000,
    progress: Progress | None = None,
    given: Posterior | None = None,
    bound_below: float = 0.0,
) -> SubsetResult:
    """Estimate a small P(g <= 0) as a product of larger conditional probabilities (Au and Beck, 2001).

    Independent runs are pooled, each sized from the error so far. The error comes from the scatter between the
    families that descend from the first level's independent points (Chan and Lai, 2013), so it includes the
    correlation within chains, between chains and between levels.

    Parameters
    ----------
    g
        Maps ``(n, d)`` to ``(n,)``; failure is ``g <= 0``.
    variables
        A list of frozen `scipy.stats` distributions, or a `StandardMap`.
    cov
        The coefficient of variation at which to stop.
    seed
        Each run draws from its own child of this seed.
    max_evaluations
        Never exceeded. While no failure has been seen, no new run starts after a twentieth of it.
    progress
        Called with the fraction done.
    given
        A posterior of the standard normal variables, under which the probability is wanted.
    bound_below
        A pf that is shown to lie well below this is not pursued to the ``cov``, and is given as this bound.
    """
    check_cov(cov)
    budget = whole_number(max_evaluations, "max_evaluations", least=100)
    state = LimitState(g, variables)
    largest = int(np.clip(_MOST_NUMBERS // max(state.dimension, 1), 1000, 1_000_000))
    size = min(_FIRST_SIZE, largest, max(budget // 10, 100))
    runs: list[Run] = []
    points = np.empty((0, state.dimension))
    expected, done = float(budget), 0.0

    def tick() -> None:
        nonlocal done
        done = max(done, min(state.evaluations / expected, 0.99))
        if progress:
            progress(done)

    while size >= 100:
        run = descend(state, size - size % CHAIN_LENGTH, budget, child_generator(seed, len(runs)), tick, given=given)
        if runs and run.end == "budget":
            break
        points = _mix(points, sum(old.size * old.pf for old in runs), run.failure_points, run.size * run.pf)
        runs.append(replace(run, failure_points=np.empty(0)))
        pf, reached = _pool(runs)
        total = sum(old.size for old in runs)
        bound = _upper_bound(runs, pf, reached)
        is_bound = cov < reached < _FEW_FAMILIES and _MARGIN * bound < bound_below and not state.undefined
        if reached <= cov or is_bound or run.end == "budget":
            break
        if pf == 0 and (state.evaluations > budget / 20 or (run.end == "remote" and len(runs) > 1)):
            break
        # A rough error may be far too large, so grow at most tenfold on its word.
        missing = total * (1.1 * (reached / cov) ** 2 - 1) if pf else 3 * total
        if pf:
            expected = min(budget, state.evaluations * (1 + missing / total))
        affordable = (budget - state.evaluations) // (len(run.strata) + 1)
        size = int(min(max(missing, _FIRST_SIZE), 10 * total, largest, affordable))

    converged, message = verdict(state.evaluations, state.undefined, pf, reached, cov, bound)
    if not converged:
        message = reworded(message, message + _ENDINGS.get(runs[-1].end, ""))
    if progress:
        progress(1.0)
    strata = [(weight * run.size / total, values) for run in runs for weight, values in run.strata]
    result = SubsetResult(pf, reached, bound, converged, message, state.evaluations, points, strata)
    return replace(result, **vars(result.bounded_by(bound_below))) if is_bound else result


def _upper_bound(runs: list[Run], pf: float, cov: float) -> float:
    if not pf:
        return max(runs, key=lambda run: run.size).upper_bound
    bound = min(1.0, pf * bound_factor(cov, len(runs[-1].strata) - 1, sum(run.size for run in runs)))
    return max(bound, runs[0].upper_bound) if runs[0].end == "budget" else bound


def _pool(runs: list[Run]) -> tuple[float, float]:
    """Return pf and its coefficient of variation, as the mean of all the runs' families."""
    total, mass = sum(run.size for run in runs), sum(run.size * run.pf for run in runs)
    if mass == 0:
        return 0.0, np.inf
    concentration = sum((run.size * run.pf / mass) ** 2 * run.concentration for run in runs)
    return mass / total, float(np.sqrt(max(concentration - 1 / total, 1 / total**2)))


def _mix(old: np.ndarray, old_mass: float, new: np.ndarray, new_mass: float) -> np.ndarray:
    """Join two shuffled sets of failure points in proportion to the probability that they stand for."""
    if not (old_mass and new_mass):
        return new if new_mass else old
    per_mass = min(KEPT_POINTS / (old_mass + new_mass), len(old) / old_mass, len(new) / new_mass)
    from_old = round(per_mass * old_mass)
    mixed = np.vstack([old[:from_old], new[: min(round(per_mass * new_mass), KEPT_POINTS - from_old)]])
    return np.random.default_rng(len(mixed)).permutation(mixed)
