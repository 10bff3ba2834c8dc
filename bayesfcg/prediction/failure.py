"""A component's probability of failure, with its quality."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from scipy.special import ndtri

from bayesfcg import reliability
from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, suggest

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component

METHODS = ("subset", "monte-carlo", "importance-sampling", "collocation", "sorm", "form")
"""From the one that assumes least to the one that assumes most."""


@dataclass(frozen=True)
class FailureProbability(Shown):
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
    modes
        For a part that may leak, the pf of each mode among the failures that subset or Monte Carlo simulation met.
    is_bound
        Whether pf was shown to lie below ``bound_below``, and is given as that bound.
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
    modes: dict[str, float] | None = None
    is_bound: bool = False

    @property
    def beta(self) -> float:
        """The reliability index, −Φ⁻¹(pf)."""
        return float(-ndtri(self.pf))

    def __str__(self) -> str:
        if math.isnan(self.pf):
            return f"no pf at {self.cycles:,.0f} cycles: {self.method} did not converge"
        value = f"< {self.upper_bound:.2g}" if only_bounded(self) else f"= {self.pf:.3g}"
        notes = [self.method] + ([f"cov {self.cov:.2g}"] if self.cov and not only_bounded(self) else [])
        if self.credible_interval:
            notes.append("90 % credible interval {:.2g} to {:.2g}".format(*self.credible_interval))
        return f"pf {value} at {self.cycles:,.0f} cycles ({', '.join(notes)})"


def only_bounded(found: FailureProbability) -> bool:
    """Whether nothing is known of a pf but its ``upper_bound``."""
    return bool(found.upper_bound and (found.is_bound or found.pf == 0))


def check_method(method: str) -> None:
    """Refuse an unknown method."""
    if method not in METHODS:
        raise InputError(f"unknown method '{method}'; {suggest(method, METHODS)}")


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
