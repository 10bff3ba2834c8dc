"""A small probability: subset simulation finds the failures, and importance sampling weighs them."""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import imprecise
from bayesfcg.reliability.estimates import BOUND_BELOW, Estimate, Event
from bayesfcg.reliability.joint import StandardNormal
from bayesfcg.reliability.limit_state import Function
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.refinement import Budget, Evaluation, Round, Sampler
from bayesfcg.reliability.simulation import KEPT_POINTS, Progress, SimulationResult, child_generator, verdict
from bayesfcg.reliability.smc import Particles, Posterior, in_chunks, temper
from bayesfcg.reliability.subset import subset_simulation
from bayesfcg.reliability.subset_levels import SMALLEST_PF
from bayesfcg.reliability.weighted_sample import WeightedSample

_ONE_RUN = 1.0  # a coefficient of variation that any run of subset simulation has once it reaches failure
_ROUGH = 0.7  # above it the failures descend from one point, and pf may be off by any factor
_RARE, _ROUNDS, _TEMPERED = 1e-3, 16, 1024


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
    bound_below: float = BOUND_BELOW,
) -> SimulationResult:
    """The probability of an event, to this coefficient of variation, unless it is shown to lie ``bound_below``.

    Subset simulation can lose one of several ways to fail and not know it, and on a posterior it is slow. So one run
    of it only seeds and checks a `Sampler`, which starts from the ``mixture``. Either can overlook failures, but
    neither invents them. If that sampler finds clearly less, or does not settle, subset simulation goes all the way.
    Each subset simulation keeps within ``max_evaluations``.
    """
    space, progress = StandardNormal(mixture.dimension), progress or (lambda _: None)
    given = event.given
    subset = partial(subset_simulation, event.g, space, seed=seed, max_evaluations=max_evaluations)
    sampler = Sampler(mixture, child_generator(seed, 2**20))
    result: SimulationResult = subset(_ONE_RUN, given=given)
    if given and not result.pf:
        result = _second_opinion(event, given, sampler, result, subset(_ONE_RUN), cov, bound_below)
    elif result.pf and (result.cov > cov or result.pf < _RARE):
        sampler.visit(result.failure_points)
        floor = bound_below if result.upper_bound < bound_below else min(1e-3 * result.pf, bound_below)
        found = _weighed(event, sampler, result, cov, floor, progress)
        if found.is_bound and result.upper_bound < bound_below:
            result = found
        else:
            trusted = found.converged and not found.is_bound and not (result.cov < _ROUGH and _is_less(found, result))
            result = found if trusted else _better(found, subset(cov, progress=progress, given=given))
    progress(1.0)
    return result


def _is_less(first: SimulationResult, second: SimulationResult) -> bool:
    """Whether one pf is below another by more than their errors."""
    return first.pf < second.pf * math.exp(-4 * math.hypot(first.cov, second.cov))


def _better(weighed: SimulationResult, subset: SimulationResult) -> SimulationResult:
    """The result that has clearly found more failures, or else the more precise."""
    if weighed.cov == math.inf or _is_less(weighed, subset):
        return subset
    return weighed if _is_less(subset, weighed) or weighed.cov < subset.cov else subset


@np.errstate(all="ignore")
def _second_opinion(
    event: RareEvent,
    given: Posterior,
    sampler: Sampler,
    none: SimulationResult,
    prior: SimulationResult,
    cov: float,
    floor: float,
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
    found = _weighed(event, sampler, none, cov, max(none.upper_bound, floor), lambda _: None)
    if found.converged and (not found.is_bound or found.pf <= floor):
        return found
    if (bound := min(found.pf * (1 if found.cov == math.inf else 1 + 4 * found.cov), 1.0)) <= none.upper_bound:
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
    event: RareEvent, sampler: Sampler, rough: SimulationResult, cov: float, floor: float, progress: Progress
) -> SimulationResult:
    """With an infinite ``cov``, its pf is only an upper bound: the ``floor`` if it ``is_bound``."""
    spent, resolved = rough.evaluations, list[tuple[int, float, float]]()

    def evaluate(sample: WeightedSample) -> Evaluation[Array]:
        nonlocal spent
        values, ln_likelihood = in_chunks(event.with_likelihood, sample.u).T
        spent += len(values)
        failure = Event.among(np.argsort(values), int(np.count_nonzero(values <= 0)), cov, floor)
        return Evaluation(sample.given(ln_likelihood), [failure], values)

    def is_enough(last: Round[Array]) -> bool:
        progress(last.number / _ROUNDS)
        if resolved or not last.estimates[0].is_bound:
            resolved.append(_terms(last))
        return _undefined(last) > floor or (last.number > 1 and _pooled(resolved[1:], last.estimates[0], cov).settled)

    last = sampler.refine(evaluate, Budget(4096, 2**24 // sampler.mixture.dimension, _ROUNDS), is_enough)
    found = _pooled(resolved[1:], last.estimates[0], cov)
    if (undefined := _undefined(last)) > floor:
        found = Estimate.unresolved(found.value + undefined)
    if found.is_bound:
        result = replace(rough, evaluations=spent).bounded_by(found.value)
        return replace(result, converged=found.settled, is_bound=found.settled)
    points = sampler.rng.permutation(last.sample.resampled(KEPT_POINTS, sampler.rng, np.flatnonzero(last.details <= 0)))
    bound = min(found.value * math.exp(1.645 * found.cov), 1.0)
    return SimulationResult(
        found.value, found.cov, bound, *verdict(spent, 0, found.value, found.cov, cov, bound), spent, points
    )


def _terms(last: Round[Array]) -> tuple[int, float, float]:
    """A round's number of points, its pf, and the variance of that."""
    weights, failing = last.sample.weights, last.details <= 0
    pf = float(weights @ failing)
    return len(weights), pf, float(np.sum((weights * (failing - pf)) ** 2))


def _pooled(rounds: list[tuple[int, float, float]], last: Estimate, cov: float) -> Estimate:
    """The mean of the ``rounds`` that followed the first resolved one, by their sizes, unless the ``last`` will do.

    Each counts whatever it found, so a heavy point is not lost by waiting for a luckier round.
    """
    if len(rounds) < 2 or last.is_bound:
        return last
    counts, values, variances = np.transpose(rounds)
    shares = counts / counts.sum()
    error = math.sqrt(shares**2 @ variances) / (pf := float(shares @ values))
    return (
        last
        if last.settled and error > cov and pf < last.value * (1 + 2 * cov)
        else Estimate(pf, error, settled=error <= cov)
    )


def _undefined(last: Round[Array]) -> float:
    """The probability that g is NaN."""
    return float(last.sample.weights[np.isnan(last.details)].sum())
