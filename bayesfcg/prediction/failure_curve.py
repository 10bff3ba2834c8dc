"""pf over a whole range of cycles from one simulation, and the life at a target pf."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg import reliability
from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, announce, reworded, unsafe
from bayesfcg.prediction.forecasts import check_cycles
from bayesfcg.reliability.limit_state import LimitState
from bayesfcg.reliability.simulation import check_cov, child_generator
from bayesfcg.reliability.smc import Posterior
from bayesfcg.reliability.subset_levels import descend, quantile_of

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component

_LOWEST_PF = 1e-15
_LONGEST = 1e30  # cycles that stand for a life without end


@dataclass(frozen=True, eq=False)
class FailureCurve(Shown):
    """The distribution of the life from new, far into its lower tail.

    Attributes
    ----------
    shortest
        The cycles at which the simulation stopped. The curve starts there.
    cov
        The coefficient of variation of pf at ``shortest``. It falls towards longer lives.
    """

    shortest: float
    cov: float
    converged: bool
    evaluations: int
    warnings: tuple[str, ...]
    _lowest: float = field(repr=False)
    _found: reliability.SubsetResult = field(repr=False)
    _now: float = field(repr=False, default=0.0)

    def pf(self, cycles: ArrayLike) -> Any:
        """The probability of failure within ``cycles``."""
        if (check_cycles(cycles) < self.shortest).any():
            raise InputError(f"the curve starts at {self.shortest:,.0f} cycles; compute it down to a smaller pf")
        return self._found.curve(_margin(np.asarray(cycles, float) - self._now, self.shortest - self._now))

    def life(self, pf: ArrayLike) -> Any:
        """The cycles at which the probability of failure reaches ``pf``: 0 if it has when new, infinite if never."""
        wanted = np.asarray(pf, float)
        if not ((wanted >= self._lowest) & (wanted <= 1)).all():
            raise InputError(f"the curve holds pf from {self._lowest:.3g} to 1; compute it down to a smaller pf")
        margin = self._found.quantile(np.maximum(wanted, self._found.pf))
        longer = self._now + np.expm1(margin + math.log1p(self.shortest - self._now))
        cycles = np.where(wanted <= self._found.pf, self.shortest, longer)
        return np.where(cycles < _LONGEST, cycles, np.inf)[()]

    def life_interval(self, pf: float) -> tuple[float, float]:
        """A 90 % confidence interval of `life`, for the simulation's error."""
        factor = math.exp(1.645 * min(self.cov, 100))
        self.life(pf)
        low, high = pf / factor, min(pf * factor, 1.0)
        return float(self.life(low)) if low >= self._lowest else self._now, float(self.life(high))


def check_target(pf: float) -> None:
    """Refuse a probability that no curve can reach."""
    if not (isinstance(pf, Real) and _LOWEST_PF <= pf < 1):
        raise InputError(f"a target pf must be at least {_LOWEST_PF:g} and below 1, not {pf!r}")


def failure_curve(
    part: "Component",
    down_to: float = 1e-6,
    *,
    cov: float = 0.05,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
) -> FailureCurve:
    """pf against cycles from ``down_to`` up to 1, by subset simulation to a life that a pilot run chooses."""
    belief = part.belief

    def lives(u: Array) -> Array:
        return np.maximum(belief.remaining_lives(u), 0)

    curve = curve_of(lives, belief.dimension, part.warnings, down_to, cov, seed, progress, belief.posterior)
    return replace(curve, shortest=curve.shortest + belief.now, _now=belief.now)


def curve_of(
    lives: Callable[[Array], Array],
    dimension: int,
    warnings: tuple[str, ...],
    down_to: float,
    cov: float,
    seed: int,
    progress: Callable[[float], None] | None,
    given: Posterior | None = None,
) -> FailureCurve:
    """`failure_curve` for any function from standard normal points to lives."""
    check_target(down_to)
    check_cov(cov)
    space, needed, evaluations = reliability.StandardNormal(dimension), down_to * math.exp(-1.645 * cov), 0
    for attempt in range(4):
        aim, pilot = needed / 3 / 10**attempt, LimitState(lambda u: 1 + lives(u), space)
        run = descend(pilot, 2000, 10**7, child_generator(seed, 10**6 + attempt), lambda: None, 10 * aim, given)
        shortest = min(max(float(quantile_of(run.strata, aim)) - 1, 0.0), _LONGEST)

        def g(u: Array, shortest: float = shortest) -> Array:
            return _margin(lives(u), shortest)

        found = reliability.subset_simulation(g, space, cov, seed, progress=progress, given=given)
        evaluations += pilot.evaluations + found.evaluations
        # With a plateau, such as parts that fail when new, no shorter life has a smaller pf.
        plateau = len(found.failure_points) and np.abs(g(found.failure_points)).max() < 1e-9
        if found.pf <= needed or plateau:
            break
    else:
        raise InputError(f"no life with a pf as small as {down_to:g} was found; the smallest was {found.pf:.2g}")
    own = [] if found.converged else [reworded(found.message, f"pf against cycles: {found.message}")]
    if shortest == 0 and found.pf > down_to:
        own.append(
            unsafe("critical-when-new", f"pf is already {found.pf:.2g} when new, so the life at any smaller pf is 0.")
        )
    lowest = min(found.pf, needed)
    return FailureCurve(shortest, found.cov, found.converged, evaluations, announce([*warnings, *own]), lowest, found)


def _margin(lives: Array, shortest: float) -> Array:
    return np.log1p(lives) - np.log1p(shortest)
