"""What the simulation methods share: their result, its wording and the checks of their settings."""

from collections.abc import Callable
from dataclasses import dataclass, field
from numbers import Real

import numpy as np
from scipy.special import betaincinv, ndtri

from bayesfcg._display import Shown
from bayesfcg.errors import InputError, imprecise, unsafe

Progress = Callable[[float], None]
KEPT_POINTS = 2000


@dataclass(frozen=True, eq=False)
class SimulationResult(Shown):
    """A simulated failure probability and its quality.

    Attributes
    ----------
    pf, cov
        The estimate and its coefficient of variation; 0 and infinity when no failure was reached.
    upper_bound
        A one-sided 95 % confidence bound on pf, also when no failure was reached.
    converged, message
        Whether the wanted cov was reached with g defined everywhere, and if not, what happened.
    evaluations
        The number of points at which g was evaluated.
    failure_points
        Up to 2,000 points in standard normal space, distributed as u given failure.
    is_bound
        Whether pf was shown to lie below a bound that was good enough, and is given as that bound.
    """

    pf: float
    cov: float
    upper_bound: float
    converged: bool
    message: str
    evaluations: int
    failure_points: np.ndarray = field(repr=False)
    is_bound: bool = field(default=False, kw_only=True)

    def bounded_by(self, bound: float) -> "SimulationResult":
        """As a result that has been shown to lie below a ``bound``."""
        message = f"pf was shown to lie below {bound:.2g} in {self.evaluations:,} evaluations."
        return SimulationResult(
            bound, np.inf, bound, True, message, self.evaluations, self.failure_points, is_bound=True
        )

    @property
    def beta(self) -> float:
        """The generalised reliability index, -Φ^-1(pf)."""
        return float(-ndtri(self.pf))


def verdict(evaluations: int, undefined: int, pf: float, cov: float, target: float, bound: float) -> tuple[bool, str]:
    """Return whether an estimate can be trusted, and the sentence that says so. g was ``undefined`` so often."""
    spent = f"{evaluations:,} evaluations"
    if pf == 0:
        message = imprecise(
            "no-failure-reached",
            f"No failure was reached in {spent}; pf is below {bound:.2g} with 95 % confidence.",
            "Act on that bound.",
        )
    elif cov > target:
        message = imprecise(
            "pf-uncertain",
            f"The coefficient of variation is {cov:.2g} after {spent}, short of the {target:g} asked for; "
            f"pf is below {bound:.2g} with 95 % confidence.",
            "Act on that bound, or raise samples.",
        )
    elif pf == 1:
        message = f"Every point failed in {spent}."
    else:
        message = f"Reached a coefficient of variation of {cov:.2g} in {spent}."
    if undefined:
        said = f"g was NaN at {undefined:,} points, which count as failures, so pf may be too high."
        message = unsafe("undefined-limit-state", f"{message} {said}")
    return bool(cov <= target and not undefined), message


def binomial_bound(failures: float, trials: float) -> float:
    """Return the one-sided 95 % Clopper-Pearson bound on a probability."""
    return float(betaincinv(failures + 1, trials - failures, 0.95)) if failures < trials else 1.0


def whole_number(value: float, name: str, least: int = 1, most: float = np.inf) -> int:
    """Check a count, which may be written as 1e6."""
    if not isinstance(value, Real) or not least <= float(value) < np.inf or float(value) % 1:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value!r}")
    if float(value) > most:
        raise InputError(f"{name} may be at most {most:,.0f}, not {float(value):,.0f}")
    return int(float(value))


def check_cov(cov: float) -> None:
    """Check a wanted coefficient of variation."""
    if not isinstance(cov, Real) or not 0 < float(cov) <= 1:
        raise InputError(f"cov must be above 0 and at most 1 (0.05 means 5 %), not {cov!r}")


def child_generator(seed: int, number: int) -> np.random.Generator:
    """Return the random stream of one chunk or run, which depends on nothing but the seed and its number."""
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}")
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(number,))))
