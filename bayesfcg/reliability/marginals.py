"""The map from one standard normal variable to one SciPy distribution."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from bayesfcg.errors import InputError

_FAR = 5.0  # standard deviations, where 1 - p still has nine digits of p

# F^-1(Φ(u)) at loc = 0 and scale = 1, as a function of u and the shape parameter.
CLOSED_FORMS: dict[str, Callable[[np.ndarray, Any], np.ndarray]] = {
    "norm": lambda u, _: u,
    "lognorm": lambda u, s: np.exp(s * u),
    "expon": lambda u, _: -log_ndtr(-u),
    "uniform": lambda u, _: ndtr(u),
    "gumbel_r": lambda u, _: -np.log(-log_ndtr(u)),
    "weibull_min": lambda u, c: (-log_ndtr(-u)) ** (1 / c),
}


def family_of(distribution: Any, name: str = "the distribution") -> tuple[str | None, tuple[float, float, float]]:
    """Check a frozen distribution; return its key in `CLOSED_FORMS` (or None) and its (shape, loc, scale)."""
    if not all(hasattr(distribution, attribute) for attribute in ("dist", "ppf", "isf")):
        raise InputError(
            f"{name} must be a frozen scipy.stats distribution, such as norm(10, 2), not {type(distribution).__name__}"
        )
    family = distribution.dist
    if any(np.ndim(value) for value in (*distribution.args, *distribution.kwds.values())):
        raise InputError(f"{name} has array parameters; give one distribution for each variable")
    if family.name in CLOSED_FORMS and type(family).__module__.startswith("scipy.stats"):
        order = [family.shapes, "loc", "scale"] if family.shapes else ["loc", "scale"]
        given = dict(zip(order, distribution.args, strict=False)) | distribution.kwds
        shape, loc, scale = given.get(family.shapes, 1.0), given.get("loc", 0.0), given.get("scale", 1.0)
        if 0 < shape < np.inf and 0 < scale < np.inf and abs(loc) < np.inf:
            return family.name, (float(shape), float(loc), float(scale))
    elif not np.isnan(distribution.support()[0]):
        return None, (1.0, 0.0, 1.0)
    raise InputError(f"{name} ({family.name}) has impossible parameters, such as a scale that is not positive")


@np.errstate(all="ignore")
def from_standard(distribution: Any, u: ArrayLike) -> np.ndarray:
    """Return x = F^-1(Φ(u)), the value of a distribution with the same probability as a standard normal ``u``.

    Each tail is computed from its own small probability, so neither is rounded to 1.

    Parameters
    ----------
    distribution
        A frozen `scipy.stats` distribution.
    u
        Standard normal values, of any shape.
    """
    u = np.asarray(u, dtype=float)
    family, (shape, loc, scale) = family_of(distribution)
    if family is not None:
        return loc + scale * CLOSED_FORMS[family](u, shape)
    x = np.empty(u.shape)
    upper = u > 0
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # some solvers complain far out
        x[upper] = distribution.isf(ndtr(-u[upper]))
        x[~upper] = distribution.ppf(ndtr(u[~upper]))
        far = (u > _FAR) & (u < 37)
        if far.any() and _subtracts(distribution, "_isf") and distribution.support()[1] == np.inf:
            x[far] = _solve_tail(distribution, u[far], x[far])
    return x


def _subtracts(distribution: Any, method: str) -> bool:
    """Whether SciPy finds this upper-tail function by subtracting from 1, which loses a small probability."""
    from scipy.stats import rv_continuous  # slow to import

    return getattr(type(distribution.dist), method, None) is getattr(rv_continuous, method)


def _solve_tail(distribution: Any, u: np.ndarray, rough: np.ndarray) -> np.ndarray:
    """Solve P(X > x) = Φ(-u) on the survival function, or on the integral of the density if that is no better."""
    from scipy.integrate import tanhsinh
    from scipy.optimize.elementwise import bracket_root, find_root

    middle = distribution.median()
    width = distribution.isf(ndtr(-_FAR)) - middle

    def excess(t: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        span = width * np.exp(t)
        if _subtracts(distribution, "_sf"):
            tail = tanhsinh(
                lambda s, span: span * distribution.pdf(middle + span * s), 1, np.inf, args=(span,)
            ).integral
        else:
            tail = distribution.sf(middle + span)
        return np.log(np.maximum(tail, 1e-305)) - wanted

    wanted = log_ndtr(-u)
    bracket = bracket_root(excess, -0.1, 0.5, xmin=-0.1, args=(wanted,), maxiter=12).bracket
    found = find_root(excess, bracket, args=(wanted,), tolerances={"xatol": 1e-13})
    return np.where(found.success & (np.abs(found.f_x) < 1e-6), middle + width * np.exp(found.x), rough)
