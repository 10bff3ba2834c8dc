"""The correlation of normal variables that gives mapped variables a wanted Pearson correlation."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from bayesfcg.errors import InputError
from bayesfcg.reliability.marginals import family_of, from_standard

_TERMS = 100


def normal_factor(marginals: Sequence[Any], correlation: ArrayLike, names: Sequence[str]) -> np.ndarray:
    """Return the Cholesky factor of the Nataf model's normal correlation matrix.

    By Mehler's formula, normals correlated at r give the variables a correlation of sum(a_k b_k r^k), where a and
    b are the Hermite coefficients of the two standardised maps. That increases with r and is solved by bisection.
    """
    wanted = _checked(correlation, names)
    normal = wanted.copy()
    linked = np.flatnonzero(np.count_nonzero(wanted, axis=1) > 1)
    curved = np.array([family_of(marginal)[0] != "norm" for marginal in marginals], dtype=bool)
    coefficients = np.zeros((_TERMS, len(names)))
    coefficients[1] = 1.0
    for i in linked[curved[linked]]:
        coefficients[:, i] = _hermite_coefficients(marginals[i], names[i])
    pairs = np.argwhere((np.triu(wanted, 1) != 0) & (curved[:, None] | curved))
    for start in range(0, len(pairs), 4096):
        first, second = pairs[start : start + 4096].T
        series, target = coefficients[:, first] * coefficients[:, second], wanted[first, second]
        series = series[: np.flatnonzero(np.abs(series).max(axis=1) > 1e-16)[-1] + 1]
        least, most = (-1.0) ** np.arange(len(series)) @ series, series.sum(axis=0)
        for k in np.flatnonzero((target <= least) | (target >= most))[:1]:
            raise InputError(
                f"a correlation of {target[k]:g} between {names[first[k]]} and {names[second[k]]} is impossible: "
                f"their distributions allow only {least[k]:.4g} to {most[k]:.4g}"
            )
        r = np.zeros(len(target))
        for halving in range(1, 48):
            r += 0.5**halving * np.sign(target - polyval(r, series, tensor=False))
        normal[first, second] = normal[second, first] = r
    try:
        return np.linalg.cholesky(normal)
    except np.linalg.LinAlgError:
        raise InputError(
            "the correlations cannot be reached together with these distributions: each pair is possible, but the "
            "matrix of the underlying normal variables (Nataf model) is not positive definite"
        ) from None


def _checked(correlation: ArrayLike, names: Sequence[str]) -> np.ndarray:
    size = len(names)
    try:
        matrix = np.array(correlation, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"the correlation must be a {size} by {size} matrix of numbers") from None
    if matrix.shape != (size, size) and (size or matrix.size):
        raise InputError(f"the correlation must be a {size} by {size} matrix, but its shape is {matrix.shape}")
    matrix = matrix.reshape(size, size)
    for i in np.flatnonzero(~(np.abs(np.diag(matrix) - 1) < 1e-9))[:1]:
        raise InputError(f"the correlation of {names[i]} with itself must be 1, not {matrix[i, i]:g}")
    np.fill_diagonal(matrix, 0.0)
    for i, j in np.argwhere(~(np.abs(matrix) < 1))[:1]:
        raise InputError(
            f"a correlation of {matrix[i, j]:g} between {names[i]} and {names[j]} is impossible: "
            "it must lie strictly between -1 and 1"
        )
    for i, j in np.argwhere(np.abs(matrix - matrix.T) > 1e-9)[:1]:
        raise InputError(
            f"the correlation matrix is not symmetric: {names[i]} and {names[j]} "
            f"have both {matrix[i, j]:g} and {matrix[j, i]:g}"
        )
    matrix = (matrix + matrix.T) / 2 + np.eye(size)
    try:
        np.linalg.cholesky(matrix)
    except np.linalg.LinAlgError:
        weights = np.abs(np.linalg.eigh(matrix)[1][:, 0])
        involved = ", ".join(names[i] for i in np.flatnonzero(weights > 0.1 * weights.max())[:10])
        raise InputError(
            f"the correlations among {involved} are impossible together: the matrix is not positive definite"
        ) from None
    return matrix


@np.errstate(all="ignore")
def _hermite_coefficients(marginal: Any, name: str) -> np.ndarray:
    """Expand the standardised map in orthonormal Hermite polynomials, by the trapezoidal rule."""
    if not 0 < marginal.var() < np.inf:
        raise InputError(f"{name} has no finite, positive variance, so it cannot have a Pearson correlation")
    z = np.linspace(-14, 14, 1401)
    x = from_standard(marginal, z)
    z, x = z[np.isfinite(x)], x[np.isfinite(x)]
    weights = np.exp(-(z**2) / 2)
    weights /= weights.sum()
    x = x - weights @ x
    x /= np.sqrt(weights @ x**2)
    coefficients = np.zeros(_TERMS)
    previous, current = np.ones_like(z), z
    for k in range(1, _TERMS):
        coefficients[k] = weights @ (x * current)
        previous, current = current, (z * current - np.sqrt(k) * previous) / np.sqrt(k + 1)
    return coefficients
