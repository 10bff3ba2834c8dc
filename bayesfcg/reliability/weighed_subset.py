"""A small probability: subset simulation finds the failures, and importance sampling weighs them."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import imprecise
from bayesfcg.reliability.estimates import NEGLIGIBLE, Estimate, Event
from bayesfcg.reliability.joint import StandardNormal
from bayesfcg.reliability.limit_state import Function
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.refinement import Budget, Evaluation, Round, Sampler
from bayesfcg.reliability.simulation import KEPT_POINTS, Progress, SimulationResult, child_generator
from bayesfcg.reliability.smc import Particles, Posterior, in_chunks, temper
from bayesfcg.reliability.subset import subset_simulation
from bayesfcg.reliability.subset_levels import SMALLEST_PF
from bayesfcg.reliability.weighted_sample import WeightedSample

_ROUGH, _RARE, _ROUNDS, _TEMPERED = 0.7, 1e-3, 10, 1024


class RareEvent(NamedTuple):
    """g <= 0, for standard normal variables or under a ``given`` posterior.

    ``with_likelihood`` gives g and the log likelihood as two columns, which may cost less than each by itself.
    """

    g: Function
    given: Posterior | None
    with_likelihood: Function


def weighed_subset(
    event: RareEvent,
    mixture: Mixture,
    cov: float,
    seed: int,
    progress: Progress | None = None,
    max_evaluations: int = 20_000_000,
) -> SimulationResult:
    """The probability of an event, to this coefficient of variation.

    Subset simulation can lose one of several ways to fail and not know it, and on a posterior it is slow. So a rough
    one only seeds and checks a `Sampler`, which starts from the ``mixture``. Either can overlook
    failures, but neither invents them. If that sampler finds clearly less, or does not settle, subset simulation goes
    all the way. Each subset simulation keeps within ``max_evaluations``.
    """
    space, progress = StandardNormal(mixture.dimension), progress or (lambda _: None)
    given = event.given
    subset = partial(subset_simulation, event.g, space, seed=seed, max_evaluations=max_evaluations)
    sampler = Sampler(mixture, child_generator(seed, 2**20))
    result: SimulationResult = subset(max(cov, _ROUGH), given=given)
    if given and not result.pf:
        result = _second_opinion(event, given, sampler, result, subset(_ROUGH), cov)
    elif result.pf and (result.cov > cov or result.pf < _RARE):
        sampler.visit(result.failure_points)
        found = _weighed(event, sampler, result, cov, progress)
        if isinstance(found, Estimate) or math.log(result.pf / found.pf) > 4 * math.hypot(result.cov, found.cov):
            found = subset(cov, progress=progress, given=given)
        result = found
    progress(1.0)
    return result


@np.errstate(all="ignore")
def _second_opinion(
    event: RareEvent, given: Posterior, sampler: Sampler, none: SimulationResult, prior: SimulationResult, cov: float
) -> SimulationResult:
    """Check a simulation that found ``none`` of a posterior's failures: its levels may have missed a bend of the ridge.

    This comes from the other side. It starts among the ``prior``'s failures, and brings the likelihood in by tempering.
    """

    def confined(u: Array) -> Array:
        values, ln_likelihood = event.with_likelihood(u).T
        return np.where(values <= 0, ln_likelihood, -np.inf)

    def remote(particles: Particles, power: float) -> bool:
        return _ln_density(particles, power) < _ln_density(given.particles, power) + math.log(SMALLEST_PF)

    if not prior.pf:
        return none
    start = prior.failure_points[np.arange(2 * _TEMPERED) % len(prior.failure_points)]
    failing = temper(Particles(start, given.ln_likelihood(start)), confined, _TEMPERED, sampler.rng, remote)
    if remote(failing, 1.0):
        return none
    sampler.visit(failing.u)
    found = _weighed(event, sampler, none, cov, lambda _: None)
    if isinstance(found, SimulationResult):
        return found
    if (bound := min(found.value * (1 if found.is_bound else 1 + 4 * found.cov), 1.0)) <= none.upper_bound:
        return none
    return replace(
        none,
        upper_bound=bound,
        message=imprecise(
            "pf-unresolved", f"pf could not be resolved; {bound:.2g} is an upper bound.", "Act on that bound."
        ),
    )


def _ln_density(particles: Particles, power: float) -> float:
    """The typical ln of prior × likelihood^power at the particles."""
    return float(np.median(power * particles.ln_likelihood - np.sum(particles.u**2, axis=1) / 2))


def _weighed(
    event: RareEvent, sampler: Sampler, rough: SimulationResult, cov: float, progress: Progress
) -> SimulationResult | Estimate:
    """The result, or the last estimate if that is a bound or has not settled."""
    spent, floor = rough.evaluations, 1e-3 * rough.pf or max(rough.upper_bound, NEGLIGIBLE)

    def evaluate(sample: WeightedSample) -> Evaluation[Array]:
        nonlocal spent
        values, ln_likelihood = in_chunks(event.with_likelihood, sample.u).T
        spent += len(values)
        failure = Event.among(np.argsort(values), int(np.count_nonzero(values <= 0)), cov, floor)
        return Evaluation(sample.given(ln_likelihood), [failure], values)

    def is_enough(last: Round[Array]) -> bool:
        progress(last.number / _ROUNDS)
        (found,) = last.estimates
        return _undefined(last) > floor or (last.number > 1 and found.settled and not (found.is_bound and rough.pf))

    last = sampler.refine(evaluate, Budget(4096, 2**24 // sampler.mixture.dimension, _ROUNDS), is_enough)
    (found,) = last.estimates
    if (undefined := _undefined(last)) > floor:
        return Estimate.unresolved(found.value + undefined)
    if found.is_bound or not found.settled:
        return found
    points = sampler.rng.permutation(last.sample.resampled(KEPT_POINTS, sampler.rng, np.flatnonzero(last.details <= 0)))
    bound = min(found.value * math.exp(1.645 * found.cov), 1.0)
    message = f"Reached a coefficient of variation of {found.cov:.2g} in {spent:,} evaluations."
    return SimulationResult(found.value, found.cov, bound, True, message, spent, points)


def _undefined(last: Round[Array]) -> float:
    """The probability that g is NaN."""
    return float(last.sample.weights[np.isnan(last.details)].sum())
