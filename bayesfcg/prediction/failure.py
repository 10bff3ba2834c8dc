"""A component's probability of failure, with its quality."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from bayesfcg import reliability
from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, suggest
from bayesfcg.prediction.forecasts import announce

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component

METHODS = ("subset", "monte-carlo", "form", "collocation")


@dataclass(frozen=True)
class FailureProbability:
    """The probability of failure within ``cycles``.

    Attributes
    ----------
    pf
        The predictive probability, which averages over a calibration's posterior. NaN if FORM did not converge.
    cov
        A simulation's coefficient of variation.
    upper_bound
        A simulation's one-sided 95 % confidence bound, which says most where it reached no failure.
    credible_interval
        After a calibration, the 5 % and 95 % quantiles of pf over the posterior: what more tests would narrow.
    design_point, importance
        From FORM: the inputs at the most likely failure, and each variable's or group's share of the uncertainty.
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
    part: "Component", cycles: float, method: str, cov: float, samples: int | None, seed: int, progress: Any
) -> FailureProbability:
    """See `Component.failure_probability`."""
    check_method(method)
    g, space = part.limit_state(cycles), reliability.StandardNormal(part.dimension)
    if not part.dimension:
        pf = float(g(np.empty((1, 0)))[0] <= 0)
        return FailureProbability(cycles, method, pf, True, 1, cov=0.0, warnings=announce(part.warnings))
    if method == "collocation":
        from bayesfcg.prediction.life_surface import life_surface  # which imports this module

        return life_surface(part).failure_probability(cycles, cov=cov, seed=seed, progress=progress)
    found: Any
    if method == "form":
        found = reliability.form(g, space, seed=seed)
        direction = found.alpha if found.converged else None
        extras = design_of(part, found) if found.converged else {}
    else:
        if method == "subset":
            found = reliability.subset_simulation(g, space, cov, seed, progress=progress)
        else:
            found = reliability.monte_carlo(g, space, cov, seed, samples, progress=progress)
        direction = found.failure_points.mean(axis=0) if len(found.failure_points) else None
        extras = {"cov": found.cov, "upper_bound": found.upper_bound}
    doubts = [] if found.converged else [f"{method} at {cycles:,.0f} cycles: {found.message}"]
    result = FailureProbability(cycles, method, found.pf, found.converged, found.evaluations, **extras)
    interval = _credible_interval(part, g, direction, seed)
    return replace(result, credible_interval=interval, warnings=announce([*part.warnings, *doubts]))


def design_of(part: "Component", found: reliability.FormResult) -> dict[str, Any]:
    """The ``design_point`` and ``importance`` of a `FailureProbability`."""
    shares = dict.fromkeys(part.variables, 0.0)
    for name, share in zip(part.variables, part.importance(found.alpha), strict=True):
        shares[name] += float(share)
    importance = dict(sorted(shares.items(), key=lambda item: -item[1]))
    return {"design_point": part.inputs_at(found.standard_point), "importance": importance}


def _credible_interval(
    part: "Component", g: Callable[[Array], Array], direction: Array | None, seed: int
) -> tuple[float, float] | None:
    shared = np.flatnonzero(np.array(part.variables) == "posterior")
    if not shared.size:
        return None
    if direction is None:
        steps = g(0.1 * np.vstack([np.eye(part.dimension), -np.eye(part.dimension)])).reshape(2, -1)
        with np.errstate(invalid="ignore"):
            direction = np.nan_to_num(steps[1] - steps[0], posinf=0, neginf=0)
    low, high = np.quantile(reliability.conditional_pf(g, part.dimension, shared, direction, seed), [0.05, 0.95])
    return float(low), float(high)
