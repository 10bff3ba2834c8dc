"""The second-order reliability method (SORM)."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space
from scipy.special import ndtri

from bayesfcg._display import Shown
from bayesfcg.errors import InputError, unsafe
from bayesfcg.reliability.first_order import FormResult, form
from bayesfcg.reliability.limit_state import Function, LimitState, RandomVariables

MOST_VARIABLES = 500
_STEP = 0.05
_LEAST_FACTOR = 0.1  # of 1 + βκ, which is 0 on a sphere round the median point


@dataclass(frozen=True, eq=False)
class SormResult(Shown):
    """The result of `sorm`. Without convergence ``pf`` is NaN.

    Attributes
    ----------
    curvatures
        The principal curvatures of g = 0 at the design point, rising. A positive one makes the failure region smaller.
    form
        The design point, and the first-order result.
    evaluations
        The number of points at which g was evaluated, with those of FORM.
    """

    pf: float
    converged: bool
    message: str
    curvatures: np.ndarray
    form: FormResult
    evaluations: int

    @property
    def beta(self) -> float:
        """The generalised reliability index, -Φ^-1(pf)."""
        return float(-ndtri(self.pf))


@np.errstate(all="ignore")
def sorm(g: Function, variables: RandomVariables, start: FormResult | None = None, *, seed: int = 1) -> SormResult:
    """Replace FORM's plane by the paraboloid with the curvatures of g = 0 at the design point (Tvedt, 1990).

    The curvatures take d (d - 1) evaluations.

    Parameters
    ----------
    g, variables, seed
        As for `form`.
    start
        A design point that is already known.
    """
    state = LimitState(g, variables)
    check_sorm_size(state.dimension)
    first = start or form(g, variables, seed=seed)
    if first.alpha.shape != (state.dimension,):
        raise InputError(f"start has {len(first.alpha)} coordinates, but there are {state.dimension} variables")
    if not first.converged:
        return SormResult(np.nan, False, first.message, first.alpha[1:], first, first.evaluations)
    curvatures, beta = _curvatures(state, first), abs(first.beta)
    side = 1 if first.beta >= 0 else -1
    fault, pf = "", np.nan
    if not np.isfinite(curvatures).all():
        fault = "g is infinite or NaN beside the design point"
    elif (1 + beta * side * curvatures < _LEAST_FACTOR).any():
        fault = "g = 0 curves round the median point, so points far from the design point matter as much as it does"
    else:
        tail = _beyond_paraboloid(beta, side * curvatures)
        pf = tail if side > 0 else 1 - tail
    message = (
        unsafe("sorm-does-not-apply", f"SORM does not apply: {fault}. Use simulation.") if fault else "SORM converged."
    )
    return SormResult(pf, not fault, message, curvatures, first, first.evaluations + state.evaluations)


def check_sorm_size(dimension: int) -> None:
    """Refuse a Hessian that is too large."""
    if dimension > MOST_VARIABLES:
        raise InputError(
            f"SORM takes at most {MOST_VARIABLES} variables; {dimension:,} would need "
            f"{dimension * (dimension - 1):,} evaluations. Use simulation"
        )


def _beyond_paraboloid(beta: float, curvatures: np.ndarray) -> float:
    """P(U > β + Σ κ V² / 2), by inverting its Laplace transform on a vertical line through the saddle point."""

    def exponent(s: np.ndarray) -> np.ndarray:
        return s**2 / 2 - beta * s - np.log(s) - np.log(1 + np.outer(s, curvatures)).sum(axis=1) / 2

    pole = 1 / max(-curvatures.min(initial=0), 1e-3)
    candidates = np.geomspace(1e-3 * min(pole, 1), 0.99 * pole, 2000)
    saddle = candidates[np.argmin(exponent(candidates))]
    step = min(saddle, pole - saddle, 1) / 5
    heights = np.arange(step / 2, 9, step)
    parts = (
        np.exp(exponent(saddle + 1j * part)).real.sum() for part in np.array_split(heights, len(heights) // 2000 + 1)
    )
    return float(np.clip(sum(parts) * step / np.pi, 0, 1))


def _curvatures(state: LimitState, first: FormResult) -> np.ndarray:
    """The eigenvalues of g's Hessian in the tangent plane over its slope, from central differences."""
    u, tangents = first.standard_point, null_space(first.alpha[None]).T
    before, centre, after = state(u + np.array([[-0.005], [0], [0.005]]) * first.alpha)
    i, j = np.triu_indices(len(tangents))

    def along(step: float) -> np.ndarray:
        return state.at(len(i), lambda k: u + step * (tangents[i[k]] + tangents[j[k]]))

    hessian = np.zeros((len(tangents), len(tangents)))
    hessian[i, j] = hessian[j, i] = (along(_STEP) + along(-_STEP) - 2 * centre) / _STEP**2  # H_ii + 2 H_ij + H_jj
    diagonal = np.diag(hessian) / 4
    hessian = (hessian - diagonal - diagonal[:, None]) / 2 / ((before - after) / 0.01)
    return np.linalg.eigvalsh(hessian) if np.isfinite(hessian).all() else np.full(len(tangents), np.nan)
