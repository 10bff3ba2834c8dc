"""The first-order reliability method (FORM)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.linalg import norm
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bayesfcg._display import Shown
from bayesfcg.errors import InputError, unsafe
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables
from bayesfcg.reliability.simulation import whole_number

_FARTHEST = 37.5  # Φ(-37.5) is about the smallest double
_STEPS = 2.0 ** -np.arange(-1, 16)
_LEAPS = 2.0 ** np.arange(-2, 8, 0.5)
_PATIENCE = 10  # iterations before leaps are tried


@dataclass(frozen=True, eq=False)
class FormResult(Shown):
    """The result of `form`. Without convergence every number but ``evaluations`` is NaN.

    Attributes
    ----------
    beta, pf
        The reliability index, negative where the median point fails, and Φ(-beta).
    converged, message
        Whether a design point was found, and if not, why.
    design_point, standard_point
        The most likely point with g = 0, in the variables and in standard normal space.
    alpha
        The unit normal there in standard normal space, pointing to failure.
    evaluations
        The number of points at which g was evaluated.
    """

    beta: float
    pf: float
    converged: bool
    message: str
    design_point: np.ndarray
    standard_point: np.ndarray
    alpha: np.ndarray
    evaluations: int

    @property
    def importance(self) -> np.ndarray:
        """Each standard normal coordinate's share of the variance of the linearised g: alpha squared."""
        return self.alpha**2


class _Point(NamedTuple):
    beta: float
    alpha: np.ndarray


@np.errstate(all="ignore")
def form(
    g: Function, variables: RandomVariables, *, starts: ArrayLike = (), max_iterations: int = 200, seed: int = 1
) -> FormResult:
    """Find the design point by the improved HL-RF iteration (Zhang and Der Kiureghian, 1995).

    The search starts at the median point, or, if that leads nowhere, where rays from it cross g = 0. A point that
    it finds is then challenged: from a start beside it, which leaves a saddle, and from any nearer crossing of a ray.

    Parameters
    ----------
    g
        Maps ``(n, d)`` to ``(n,)``; failure is ``g <= 0``.
    variables
        A list of frozen `scipy.stats` distributions, or a `StandardMap`.
    starts
        ``(k, d)`` standard normal points to search from as well.
    max_iterations
        The limit for each search.
    seed
        Fixes the rays and the second start.
    """
    max_iterations = whole_number(max_iterations, "max_iterations")
    state, rng = LimitState(g, variables), np.random.default_rng(seed)
    origin, given = np.zeros(state.dimension), np.atleast_2d(np.asarray(starts, dtype=float))
    if given.size and (given.shape[1:] != origin.shape or not np.isfinite(given).all()):
        raise InputError(f"starts must be finite points with {state.dimension} coordinates")
    safe = bool(state(origin[None])[0] > 0)
    if state.undefined:
        return _result(state, "g is NaN at the median point")
    if not state.dimension:
        return _result(state, f"there are no random variables, and g {'is safe' if safe else 'fails'}")

    best = _search(state, origin, safe, max_iterations)
    for start in given if given.size else ():
        best = _nearer(best, _search(state, start, safe, max_iterations))
    reach = _FARTHEST if isinstance(best, str) else 0.995 * abs(best.beta) - 0.002
    crossings = _ray_crossings(state, safe, reach, rng)
    for start in crossings:
        best = _nearer(best, _search(state, start, safe, max_iterations))
    if isinstance(best, str):
        side = "failing" if safe else "safe"
        return _result(state, best if len(crossings) else f"{best}, and no {side} point was found along rays")

    point = _off_saddle(state, best, safe, max_iterations, rng)
    if len(crossings) and norm(crossings[0]) < abs(point.beta) - 0.002:
        return _result(
            state,
            f"g has a design point at a distance of {abs(point.beta):.3g}, but also changes sign or is NaN at "
            f"{norm(crossings[0]):.3g}, where the search does not settle",
        )
    return _result(state, point)


def local_design_point(state: LimitState, start: np.ndarray, safe: bool, rng: np.random.Generator) -> FormResult:
    """Return the design point that a search from ``start`` leads to. ``safe`` is whether the median point is."""
    point = _search(state, start, safe, 200)
    return _result(state, point if isinstance(point, str) else _off_saddle(state, point, safe, 200, rng))


def _off_saddle(state: LimitState, best: _Point, safe: bool, iterations: int, rng: np.random.Generator) -> _Point:
    aside = rng.standard_normal(state.dimension)
    start = best.beta * best.alpha + 0.1 * max(abs(best.beta), 1) * aside / norm(aside)
    point = _nearer(best, _search(state, start, safe, iterations))
    assert not isinstance(point, str)
    return point


def _nearer(best: _Point | str, other: _Point | str) -> _Point | str:
    if isinstance(best, str):
        return other
    return other if not isinstance(other, str) and abs(other.beta) < abs(best.beta) - 1e-4 else best


def _search(state: LimitState, u: np.ndarray, safe: bool, iterations: int) -> _Point | str:
    """Iterate from ``u``; return a design point or the reason for having none."""
    value, noisy = state(u[None])[0], False
    before = previous = u
    for iteration in range(iterations):
        gradient = state.gradient(u, value, step=0.05) if noisy else state.gradient(u, value)
        if not (np.isfinite(value) and np.isfinite(gradient).all()):
            return "g is infinite or NaN where the search stands"
        largest = np.abs(gradient).max()
        if largest == 0:
            return "g is flat where the search stands (zero gradient)"
        slope = largest * norm(gradient / largest)
        alpha, gap = -gradient / slope, value / slope
        point = _Point(float(alpha @ u + gap), alpha)
        angle = norm(u - (alpha @ u) * alpha) / max(float(norm(u)), 1.0)
        if abs(gap) < 1e-5 and angle < 2e-4:
            return _verified(state, point, safe)

        # The merit |u|²/2 + c|g| falls along the HL-RF step when c > |u| / |∇g|. All step lengths go in one batch.
        step = point.beta * alpha - u
        step *= min(1, 10 / norm(step))
        penalty = 2 * max(norm(u), norm(u + step)) / slope
        trials = u + _STEPS[:, None] * step
        trials = trials[norm(trials, axis=1) <= _FARTHEST]
        values = state(trials)
        merit = norm(trials, axis=1) ** 2 / 2 + penalty * np.abs(values)
        if not (merit < u @ u / 2 + penalty * abs(value)).any():
            if abs(gap) < 5e-4 and angle**2 * abs(point.beta) < 2e-4:  # as near as noise in g allows
                return _verified(state, point, safe)
            if norm(u) > _FARTHEST - 0.5:
                return f"g does not reach 0 within {_FARTHEST} standard deviations"
            if noisy:
                return "the search stalled: g has a step, a corner or noise there, or does not reach 0"
            noisy = True
            continue
        u, value = trials[np.argmin(merit)], values[np.argmin(merit)]
        if iteration >= _PATIENCE and abs(gap) < 0.1 and norm(u) > 0.5:
            u, value = _along_ridge(state, u, value, u - before, safe)
        before, previous = previous, u
    return f"the search did not settle in {iterations} iterations"


def _along_ridge(
    state: LimitState, u: np.ndarray, value: float, drift: np.ndarray, safe: bool
) -> tuple[np.ndarray, float]:
    """Follow the drift of the last two steps round the sphere through ``u``, as far as that leads across g = 0.

    Where g = 0 is almost that sphere, HL-RF alone creeps. This is the method of parallel tangents.
    """
    trials = u + _LEAPS[:, None] * drift
    trials *= norm(u) / norm(trials, axis=1, keepdims=True)
    values = state(trials)
    gains = np.where(np.isfinite(values), (value - values) * (1 if safe else -1), 0)
    best = np.argmax(gains)
    return (trials[best], values[best]) if gains[best] > 0 else (u, value)


def _verified(state: LimitState, point: _Point, safe: bool) -> _Point | str:
    """Accept a point only if g changes sign across it, with the median point on the proper side."""
    before, after = state((point.beta + np.array([[-1e-3], [1e-3]])) * point.alpha)
    if not before > 0 >= after:
        return "g touches 0 without a clean change of sign"
    if abs(point.beta) > 1e-3 and (point.beta > 0) != safe:
        return "the search ended on the far side of a region where g changes sign"
    return point


def _ray_crossings(state: LimitState, safe: bool, reach: float, rng: np.random.Generator) -> np.ndarray:
    """Return up to four points within ``reach`` where g changes sign on an axis or a random ray, nearest first."""
    size = state.dimension
    rays = rng.standard_normal((128, size))
    rays /= norm(rays, axis=1, keepdims=True)
    radii = [radius for radius in (1, 2, 3, 4, 6, 8, 12, 20) if radius < reach]
    for radius in [*radii, reach] if reach > 0 else []:
        on_axes = np.flatnonzero((state.along_axes(np.zeros(size), radius).ravel() > 0) != safe)[:32]
        axes = np.zeros((len(on_axes), size))
        axes[np.arange(len(on_axes)), on_axes % size] = np.where(on_axes < size, 1, -1)
        crossing = np.vstack([axes, rays[(state(radius * rays) > 0) != safe]])
        if len(crossing):
            inner, width = np.zeros(len(crossing)), float(radius)
            for _ in range(16):
                width /= 2
                inner += width * ((state((inner + width)[:, None] * crossing) > 0) == safe)
            return (inner[:, None] * crossing)[np.argsort(inner)[:4]]
    return np.empty((0, size))


def _result(state: LimitState, point: _Point | str) -> FormResult:
    if isinstance(point, str):
        unknown = np.full(state.dimension, np.nan)
        physical = np.full(np.shape(state.variables.from_standard(np.zeros((1, state.dimension))))[1], np.nan)
        message = unsafe("form-not-converged", f"FORM did not converge: {point}. Use simulation.")
        return FormResult(np.nan, np.nan, False, message, physical, unknown, unknown.copy(), state.evaluations)
    u = point.beta * point.alpha
    physical = state.variables.from_standard(u[None].copy())[0]
    pf = float(ndtr(-point.beta))
    return FormResult(point.beta, pf, True, "FORM converged.", physical, u, point.alpha, state.evaluations)
