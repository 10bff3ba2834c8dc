"""A component's probability of failure, with its quality."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtr, ndtri

from bayesfcg import reliability
from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, announce, suggest
from bayesfcg.loads.spectral import SpectralLoad
from bayesfcg.reliability.second_order import check_sorm_size
from bayesfcg.reliability.simulation import child_generator

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component

METHODS = ("subset", "monte-carlo", "importance-sampling", "collocation", "sorm", "form")
"""From the one that assumes least to the one that assumes most."""
_CURVED = 3.0  # the factor on pf at which FORM's plane is doubted


@dataclass(frozen=True)
class FailureProbability:
    """The probability of failure within ``cycles``.

    Attributes
    ----------
    pf
        The predictive probability, which averages over a calibration's posterior. NaN if the method has no answer.
    cov
        A simulation's coefficient of variation.
    upper_bound
        A simulation's one-sided 95 % confidence bound, which says most where it reached no failure.
    credible_interval
        After a calibration, the 5 % and 95 % quantiles of pf over the posterior: what more tests would narrow.
    design_point, importance
        From FORM: the inputs at the most likely failure, and each variable's or group's share of the uncertainty.
    standard_points
        Each design point that was found, in standard normal space, the nearest first.
    """

    cycles: float
    method: str
    pf: float
    converged: bool
    evaluations: int
    cov: float | None = None
    upper_bound: float | None = None
    credible_interval: tuple[float, float] | None = None
    design_point: dict[str, float] | None = None
    importance: dict[str, float] | None = None
    warnings: tuple[str, ...] = ()
    standard_points: tuple[Array, ...] = field(default=(), repr=False, compare=False)

    @property
    def beta(self) -> float:
        """The reliability index, −Φ⁻¹(pf)."""
        return float(-ndtri(self.pf))

    def __str__(self) -> str:
        if math.isnan(self.pf):
            return f"no pf at {self.cycles:,.0f} cycles: {self.method} did not converge"
        value = f"< {self.upper_bound:.2g}" if self.pf == 0 and self.upper_bound else f"= {self.pf:.3g}"
        notes = [self.method] + ([f"cov {self.cov:.2g}"] if self.pf and self.cov else [])
        if self.credible_interval:
            notes.append("90 % credible interval {:.2g} to {:.2g}".format(*self.credible_interval))
        return f"pf {value} at {self.cycles:,.0f} cycles ({', '.join(notes)})"


def check_method(method: str) -> None:
    """Refuse an unknown method."""
    if method not in METHODS:
        raise InputError(f"unknown method '{method}'; {suggest(method, METHODS)}")


def failure_probability(
    part: "Component",
    cycles: float,
    method: str,
    cov: float,
    samples: int | None,
    seed: int,
    progress: Any,
    executor: Any,
) -> FailureProbability:
    """See `Component.failure_probability`."""
    check_method(method)
    g, space = part._light().limit_state(cycles), reliability.StandardNormal(part.dimension)
    if not part.dimension:
        pf = float(g(np.empty((1, 0)))[0] <= 0)
        return FailureProbability(cycles, method, pf, True, 1, cov=0.0, warnings=announce(part.warnings))
    if method == "collocation":
        from bayesfcg.prediction.life_surface import life_surface  # which imports this module

        return life_surface(part).failure_probability(cycles, cov=cov, seed=seed, progress=progress)
    if method == "sorm":
        check_sorm_size(part.dimension)
    found: Any
    doubts, designs, extras = list[str](), list[reliability.FormResult](), dict[str, Any]()
    if method in ("form", "sorm"):
        found = first = reliability.form(g, space, starts=_starts(part, seed), seed=seed)
        designs = [first] if first.converged else []
        if method == "sorm":
            found = reliability.sorm(g, space, first)
        elif designs:
            doubts += _curvature_doubts(g, first, seed)
    else:
        if method == "subset":
            found = reliability.subset_simulation(g, space, cov, seed, progress=progress)
        elif method == "monte-carlo":
            found = reliability.monte_carlo(g, space, cov, seed, samples, progress=progress, executor=executor)
        else:
            designs = reliability.design_points(g, space, seed=seed)
            found = reliability.importance_sampling(g, space, cov, seed, designs, progress=progress)
            found = replace(found, evaluations=found.evaluations + sum(one.evaluations for one in designs[:1]))
        extras = {"cov": found.cov, "upper_bound": found.upper_bound}
    doubts += [] if found.converged else [found.message]
    result = FailureProbability(
        cycles, method, found.pf, found.converged, found.evaluations, **extras, **design_of(part, designs)
    )
    failures = getattr(found, "failure_points", ())
    direction = np.mean(failures, axis=0) if len(failures) else designs[0].alpha if designs else None
    if (spread := _pf_over_posterior(part, g, direction, seed)) is not None:
        low, high = np.quantile(spread, [0.05, 0.95])
        result = replace(result, credible_interval=(float(low), float(high)))
        doubts += interval_doubts(spread, result)
    return replace(
        result, warnings=announce([*part.warnings, *(f"{method} at {cycles:,.0f} cycles: {one}" for one in doubts)])
    )


def _starts(part: "Component", seed: int) -> Array:
    """Where FORM also starts. A spectral load has no cycles at the median point, and many local design points."""
    if not isinstance(part.load, SpectralLoad):
        return np.empty((0, part.dimension))
    pulses, starts = part.load.pulses(), np.zeros((4, part.dimension))
    own = np.array(part.variables) == part.load.variables()[0]
    starts[:, own] = np.vstack([5 * pulses, child_generator(seed, 0).standard_normal(pulses.shape)])
    return starts


@np.errstate(all="ignore")
def _curvature_doubts(g: Callable[[Array], Array], found: reliability.FormResult, seed: int) -> list[str]:
    """Test FORM's plane at typical points of it, each of which moves β by the value of g there over its slope."""
    aside = child_generator(seed, 1).standard_normal((32, len(found.alpha)))
    aside -= np.outer(aside @ found.alpha, found.alpha)
    values = g(found.standard_point + np.vstack([-0.005 * found.alpha, 0.005 * found.alpha, aside, -aside]))
    betas = (found.beta + values[2:] * 0.01 / (values[0] - values[1])) * (1 if found.beta >= 0 else -1)
    ratio = ndtr(-betas).mean() / ndtr(-abs(found.beta))
    if 1 / _CURVED < ratio < _CURVED:
        return []
    side = "low" if (ratio > 1) == (found.beta >= 0) else "high"
    return [f"The limit state is far from a plane, so FORM's pf is likely much too {side}. Take pf from simulation."]


def design_of(part: "Component", designs: Sequence[reliability.FormResult]) -> dict[str, Any]:
    """The fields of a `FailureProbability` that come from its design points, the nearest first."""
    if not designs:
        return {}
    found, points = designs[0], tuple(one.standard_point for one in designs)
    shares = dict.fromkeys(part.variables, 0.0)
    for name, share in zip(part.variables, part.importance(found.alpha), strict=True):
        shares[name] += float(share)
    importance = dict(sorted(shares.items(), key=lambda item: -item[1]))
    return {"design_point": part.inputs_at(found.standard_point), "importance": importance, "standard_points": points}


def _pf_over_posterior(
    part: "Component", g: Callable[[Array], Array], direction: Array | None, seed: int
) -> Array | None:
    shared = np.flatnonzero(np.array(part.variables) == "posterior")
    if not shared.size:
        return None
    if direction is None:
        steps = g(0.1 * np.vstack([np.eye(part.dimension), -np.eye(part.dimension)])).reshape(2, -1)
        with np.errstate(invalid="ignore"):
            direction = np.nan_to_num(steps[1] - steps[0], posinf=0, neginf=0)
    return reliability.conditional_pf(g, part.dimension, shared, direction, seed)


def interval_doubts(spread: Array, result: FailureProbability) -> list[str]:
    """Check the pf at each of some points of the posterior against a simulated pf, which should be their mean."""
    if not (result.converged and result.cov and result.pf > 0):
        return []
    slack = 3 * math.hypot(result.cov * result.pf, spread.std() / math.sqrt(len(spread)))
    if result.pf / 1.5 - slack <= spread.mean() <= result.pf * 1.5 + slack:
        return []
    return [
        f"The points behind the credible interval have a mean pf of {spread.mean():.2g}, but the simulation gives "
        f"{result.pf:.2g}. Either pf comes from a remote part of the posterior, or the interval is wrong."
    ]
