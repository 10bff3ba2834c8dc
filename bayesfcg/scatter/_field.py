"""Averages over cells of a Gaussian field with exponential correlation, as a Markov recursion.

With f the field at a cell's start and h the cell's length over the correlation length, the field at its end has
mean ``decay * f``, and the cell's average has mean ``loading * f`` and variance ``share`` times the field's.
"""

import numpy as np

from bayesfcg._kernels import kernel


@kernel
def cell_terms(h: float) -> tuple[float, float, float]:
    """``decay``, ``loading`` and ``share``."""
    if h < 1e-3:
        loading = 1 - h / 2 * (1 - h / 3 * (1 - h / 4))
        return 1 - h * loading, loading, 1 - h / 3 * (1 - h / 4 * (1 - h / 5))
    decay = np.exp(-h)
    loading = (1 - decay) / h
    return decay, loading, 2 * (1 - loading) / h


@kernel
def cell_slopes(h: float, decay: float, loading: float, share: float) -> tuple[float, float, float]:
    """The derivatives of `cell_terms` with respect to ln h."""
    if h < 1e-3:
        return -h * decay, -h / 2 + h * h / 3, -h / 3 + h * h / 6
    return -h * decay, decay - loading, -2 * (decay - loading) / h - share


@kernel
def lognormal_excess(variance: float, h: float, share: float) -> float:
    """What to add to ``variance * share`` so that a lognormal has the exact variance of the cell's mean of exp(f)."""
    total, term, order = variance * share, variance, 1
    while term > 1e-3 * variance and order < 30:
        order += 1
        term *= variance / order
        total += term * cell_terms(order * h)[2]
    return max(np.log1p(total) - variance * share, 0.0)
