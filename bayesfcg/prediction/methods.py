"""Run one of the reliability methods on a component."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from bayesfcg import reliability
from bayesfcg._kernels import Array
from bayesfcg._spread import Executor
from bayesfcg.errors import InputError, announce, reworded, unsafe
from bayesfcg.loads.spectral import SpectralLoad
from bayesfcg.prediction.credible_interval import first_order_interval, interval_warnings, pf_over_posterior
from bayesfcg.prediction.failure import FailureProbability, check_method, design_of
from bayesfcg.prediction.forecasts import check_cycles, mode_shares
from bayesfcg.prediction.life_surface import life_surface
from bayesfcg.reliability.estimates import BOUND_BELOW, check_bound_below
from bayesfcg.reliability.limit_state import Function
from bayesfcg.reliability.second_order import check_sorm_size
from bayesfcg.reliability.simulation import Progress, check_cov, child_generator

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component

SIMULATIONS = ("subset", "monte-carlo")
"""The methods that need no independent standard normal variables, and so serve an inspected part too."""
_CURVED = 3.0  # the factor on pf at which FORM's plane draws a warning


@dataclass(frozen=True)
class Effort:
    """How precisely a pf is wanted, and the means to get it. See `Component.failure_probability`.

    Without ``interval`` the credible interval is left out. It is the same for every method, and costs more than most.
    """

    cov: float = 0.05
    samples: int | None = None
    seed: int = 1
    progress: Progress | None = None
    executor: Executor = None
    interval: bool = True
    bound_below: float = BOUND_BELOW


def failure_probability(part: "Component", cycles: float, method: str, effort: Effort) -> FailureProbability:
    """See `Component.failure_probability`."""
    check_method(method)
    check_cov(effort.cov)
    check_bound_below(effort.bound_below)
    check_cycles(cycles)
    belief = part.belief
    if belief.posterior and method not in SIMULATIONS:
        raise InputError(
            f"{method} is refused for an inspected part: it needs standard normal variables, and the inspections have "
            "changed their distribution. Use subset or monte-carlo"
        )
    if method == "collocation" and belief.dimension:
        return life_surface(part).failure_probability(
            cycles, cov=effort.cov, seed=effort.seed, progress=effort.progress
        )
    if not belief.model.is_new and cycles <= belief.now:
        past = unsafe(
            "cycles-already-survived",
            f"The part is known to have survived to its last inspection, at {belief.now:,.0f} cycles, so its pf is 0. "
            f"Cycles count from new: for so many more, ask for {belief.now + cycles:,.0f}.",
        )
        result, warnings = FailureProbability(cycles, method, 0.0, True, 0, cov=0.0), [past]
    elif not belief.dimension:
        pf = float(belief.limit_state(cycles)(np.empty((1, 0)))[0] <= 0)
        result, warnings = FailureProbability(cycles, method, pf, True, 1, cov=0.0), []
    else:
        run = _approximate if method in ("form", "sorm") else _simulate
        result, warnings = run(part, belief.limit_state(cycles), cycles, method, effort)
    own = (reworded(one, f"{method} at {cycles:,.0f} cycles: {one}") for one in warnings)
    return replace(result, warnings=announce([*part.warnings, *own]))


def _approximate(
    part: "Component", g: Function, cycles: float, method: str, effort: Effort
) -> tuple[FailureProbability, list[str]]:
    space, seed = reliability.StandardNormal(part.dimension), effort.seed
    if method == "sorm":
        check_sorm_size(part.dimension)
    first = reliability.form(g, space, starts=_starts(part, seed), seed=seed)
    found = reliability.sorm(g, space, first) if method == "sorm" else first
    designs = [first] if first.converged else []
    warnings = _curvature_warnings(g, first, seed) if designs and method == "form" else []
    result = FailureProbability(
        cycles, method, found.pf, found.converged, found.evaluations, **design_of(part, designs)
    )
    result, more = _with_interval(result, part, g, first.alpha if designs else None, effort)
    return result, warnings + ([] if found.converged else [found.message]) + more


def _simulate(
    part: "Component", g: Function, cycles: float, method: str, effort: Effort
) -> tuple[FailureProbability, list[str]]:
    space, given = reliability.StandardNormal(part.belief.dimension), part.belief.posterior
    cov, seed, progress = effort.cov, effort.seed, effort.progress
    found: reliability.SimulationResult
    designs = reliability.design_points(g, space, seed=seed) if method == "importance-sampling" else []
    if method == "subset" and part.load.variables():  # a process has more ways to fail than a mixture can hold
        found = reliability.subset_simulation(
            g, space, cov, seed, progress=progress, given=given, bound_below=effort.bound_below
        )
    elif method == "subset":
        found = part.belief.failure_probability(cycles, cov, seed, effort.bound_below, progress)
    elif method == "monte-carlo":
        found = reliability.monte_carlo(
            g, space, cov, seed, effort.samples, progress=progress, executor=effort.executor, given=given
        )
    else:
        found = reliability.importance_sampling(g, space, cov, seed, designs, progress=progress)
    spent = found.evaluations + sum(one.evaluations for one in designs[:1])
    result = FailureProbability(
        cycles, method, found.pf, found.converged, spent, found.cov, found.upper_bound, **design_of(part, designs)
    )
    if found.is_bound:
        return replace(result, is_bound=True), []
    warnings = [] if found.converged else [found.message]
    failing, shared = found.failure_points, _posterior_columns(part)
    if method in SIMULATIONS and len(failing) and getattr(part.geometry, "leaks", False):
        shares = mode_shares(part.belief.ends(failing))
        result = replace(result, modes={mode: share * found.pf for mode, share in shares.items()})
    if given and shared.size:
        interval = first_order_interval(found.pf, found.cov, given.particles.u[:, shared], failing[:, shared])
        return replace(result, credible_interval=interval), warnings
    direction = failing.mean(axis=0) if len(failing) else designs[0].alpha if designs else None
    result, more = _with_interval(result, part, g, direction, effort)
    return result, warnings + more


def _posterior_columns(part: "Component") -> np.ndarray:
    return part.layout.columns(lambda one: one.name == "posterior")


def _with_interval(
    result: FailureProbability, part: "Component", g: Function, direction: Array | None, effort: Effort
) -> tuple[FailureProbability, list[str]]:
    if not (effort.interval and (shared := _posterior_columns(part)).size):
        return result, []
    spread = pf_over_posterior(g, part.dimension, shared, direction, effort.seed)
    low, high = np.quantile(spread, [0.05, 0.95])
    return replace(result, credible_interval=(float(low), float(high))), interval_warnings(spread, result)


def _starts(part: "Component", seed: int) -> Array:
    """Where FORM also starts. A spectral load has no cycles at the median point, and many local design points."""
    if not isinstance(part.load, SpectralLoad):
        return np.empty((0, part.dimension))
    pulses, starts = part.load.pulses(), np.zeros((4, part.dimension))
    own = part.layout.columns(lambda one: one.owner == "load")
    starts[:, own] = np.vstack([5 * pulses, child_generator(seed, 0).standard_normal(pulses.shape)])
    return starts


@np.errstate(all="ignore")
def _curvature_warnings(g: Callable[[Array], Array], found: reliability.FormResult, seed: int) -> list[str]:
    """Test FORM's plane at typical points of it, each of which moves β by the value of g there over its slope."""
    aside = child_generator(seed, 1).standard_normal((32, len(found.alpha)))
    aside -= np.outer(aside @ found.alpha, found.alpha)
    values = g(found.standard_point + np.vstack([-0.005 * found.alpha, 0.005 * found.alpha, aside, -aside]))
    betas = (found.beta + values[2:] * 0.01 / (values[0] - values[1])) * (1 if found.beta >= 0 else -1)
    ratio = ndtr(-betas).mean() / ndtr(-abs(found.beta))
    if 1 / _CURVED < ratio < _CURVED:
        return []
    side = "low" if (ratio > 1) == (found.beta >= 0) else "high"
    return [
        unsafe(
            "curved-limit-state",
            f"The limit state is far from a plane, so FORM's pf is likely much too {side}. Take pf from simulation.",
        )
    ]
