"""How far more tests could move a failure probability: its quantiles over a calibration's posterior."""

import math

import numpy as np
from scipy.special import ndtr, ndtri

from bayesfcg import reliability
from bayesfcg._kernels import Array
from bayesfcg.errors import unsafe
from bayesfcg.prediction.failure import FailureProbability
from bayesfcg.reliability.limit_state import Function


def pf_over_posterior(g: Function, dimension: int, shared: np.ndarray, direction: Array | None, seed: int) -> Array:
    """pf at 200 points of the ``shared`` standard normal variables, by line sampling toward failure."""
    if direction is None:
        steps = g(0.1 * np.vstack([np.eye(dimension), -np.eye(dimension)])).reshape(2, -1)
        with np.errstate(invalid="ignore"):
            direction = np.nan_to_num(steps[1] - steps[0], posinf=0, neginf=0)
    return reliability.conditional_pf(g, dimension, shared, direction, seed)


def first_order_interval(pf: float, cov: float, everywhere: Array, failing: Array) -> tuple[float, float] | None:
    """The 5 and 95 % quantiles of pf over variables that need not be standard normal, to first order.

    The arguments are draws of those variables, and draws given failure. For a plane limit state, their mean given
    failure moves by their share of its normal times φ(β) / pf. The noise of that mean is taken off.
    """
    if not 0 < pf < 1 or not len(failing):
        return None
    factor = np.linalg.cholesky(np.atleast_2d(np.cov(everywhere.T)))
    move, beta = np.linalg.solve(factor, failing.mean(axis=0) - everywhere.mean(axis=0)), -ndtri(pf)
    square = move @ move - len(move) * max(cov**2, 1 / len(failing))
    share = float(np.clip(square * 2 * math.pi * (pf * math.exp(beta**2 / 2)) ** 2, 0, 0.999))
    low, high = ndtr((np.sqrt(share) * ndtri([0.05, 0.95]) - beta) / np.sqrt(1 - share))
    return float(low), float(high)


def interval_warnings(spread: Array, result: FailureProbability) -> list[str]:
    """Check the pf at each of some points of the posterior against a simulated pf, which should be their mean."""
    if not (result.converged and result.cov and result.pf > 0):
        return []
    slack = 3 * math.hypot(result.cov * result.pf, spread.std() / math.sqrt(len(spread)))
    if result.pf / 1.5 - slack <= spread.mean() <= result.pf * 1.5 + slack:
        return []
    return [
        unsafe(
            "credible-interval-misfit",
            f"The points behind the credible interval have a mean pf of {spread.mean():.2g}, but the simulation gives "
            f"{result.pf:.2g}. Either pf comes from a remote part of the posterior, or the interval is wrong.",
        )
    ]
