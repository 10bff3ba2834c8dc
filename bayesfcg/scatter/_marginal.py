"""The likelihood of all log increments, with the specimens' effects and the shared departure integrated out.

Specimens with the same cells form a group and share one filter. After whitening, the residuals of specimen i are
``U b_i + B d`` plus standard noise, with b_i (two values) and d standard normal. Each b_i is integrated out by a
rank-2 update, and then d. The gradient is the posterior mean of the gradient given b and d (Fisher's identity).
"""

import numpy as np

from bayesfcg._kernels import Array, helper, kernel
from bayesfcg.scatter._kalman import (
    LOCAL,
    RESOLVED,
    RESOLVED_AT,
    SCALE,
    UNRESOLVED,
    gains,
    gains_adjoint,
    whiten,
    whiten_adjoint,
)

PARAMETERS = (
    *("ln_rate_sd", "m_sd", "scatter_correlation", "departure_sd"),
    *("resistance_cov", "correlation_length", "roughness", "gauge_sd"),
)
# Columns of the table of groups, which ends with a row of totals.
FIRST_CELL, FIRST_SPECIMEN, FIRST_INCREMENT = range(3)


@kernel
def inverse_root(matrix: Array) -> Array:
    """The inverse of the lower Cholesky factor. It holds NaN if the matrix is not positive definite."""
    n = len(matrix)
    lower, inverse = np.zeros((n, n)), np.zeros((n, n))
    for i in range(n):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= lower[i, k] * lower[j, k]
            lower[i, j] = np.sqrt(rest) if i == j else rest / lower[j, j]
        for j in range(i + 1):
            rest = 1.0 if i == j else 0.0
            for k in range(j, i):
                rest -= lower[i, k] * inverse[k, j]
            inverse[i, j] = rest / lower[i, i]
    return inverse


@helper
def _project(z: Array, r: Array, cross: Array, pull: Array) -> float:
    """Add Uᵀr of each specimen to ``cross`` and Bᵀr of their sum to ``pull``, with z = (U, B). Return Σ r²."""
    first, second, squares = cross[0], cross[1], 0.0
    for j in range(len(z)):
        row, u0, u1, total = r[j], z[j, 0], z[j, 1], 0.0
        for i in range(len(row)):
            first[i] += u0 * row[i]
            second[i] += u1 * row[i]
            total += row[i]
            squares += row[i] * row[i]
        for a in range(len(pull)):
            pull[a] += z[j, a + 2] * total
    return squares


@helper
def _misfit(z: Array, r: Array, effects: Array, shared: Array, r_bar: Array, z_bar: Array) -> None:
    """Fill ``r_bar`` with U b_i + B d − r, and ``z_bar`` with its products with the effects, summed over specimens."""
    first, second = effects[0], effects[1]
    for j in range(len(z)):
        row, out, u0, u1 = r[j], r_bar[j], z[j, 0], z[j, 1]
        common = total = with_first = with_second = 0.0
        for a in range(len(shared)):
            common += z[j, a + 2] * shared[a]
        for i in range(len(row)):
            value = u0 * first[i] + u1 * second[i] + common - row[i]
            out[i] = value
            total += value
            with_first += value * first[i]
            with_second += value * second[i]
        z_bar[j, 0], z_bar[j, 1] = with_first, with_second
        for a in range(len(shared)):
            z_bar[j, a + 2] = total * shared[a]


@helper
def _eliminate(gram: Array, cross: Array, root: Array, precision: Array, pull: Array) -> float:
    """Integrate out one group's specimen effects, and add what it says about d to ``precision`` and ``pull``.

    With R = ``root``, the first two rows of ``gram``, and ``cross``, become R UᵀB and R Uᵀr.
    """
    modes, count = len(pull), cross.shape[1]
    root[0, 0] = 1 / np.sqrt(1 + gram[0, 0])
    coupling = gram[0, 1] * root[0, 0]
    root[1, 1] = 1 / np.sqrt(1 + gram[1, 1] - coupling**2)
    root[1, 0] = -coupling * root[0, 0] * root[1, 1]
    total = count * np.log(root[0, 0] * root[1, 1])
    for i in range(count):
        cross[0, i], cross[1, i] = root[0, 0] * cross[0, i], root[1, 0] * cross[0, i] + root[1, 1] * cross[1, i]
        total += (cross[0, i] ** 2 + cross[1, i] ** 2) / 2
    for a in range(2, modes + 2):
        gram[0, a], gram[1, a] = root[0, 0] * gram[0, a], root[1, 0] * gram[0, a] + root[1, 1] * gram[1, a]
    for a in range(2, modes + 2):
        for i in range(count):
            pull[a - 2] -= gram[0, a] * cross[0, i] + gram[1, a] * cross[1, i]
        for b in range(2, modes + 2):
            precision[a - 2, b - 2] += count * (gram[a, b] - gram[0, a] * gram[0, b] - gram[1, a] * gram[1, b])
    return total


@helper
def _effects(gram: Array, cross: Array, root: Array, shared: Array, normals: Array) -> Array:
    """b_i as one column per specimen: its mean given d = ``shared``, plus ``normals`` times its spread."""
    effects = np.empty(cross.shape)
    for i in range(cross.shape[1]):
        first, second = cross[0, i] + normals[i, 0], cross[1, i] + normals[i, 1]
        for a in range(len(shared)):
            first -= gram[0, a + 2] * shared[a]
            second -= gram[1, a + 2] * shared[a]
        effects[0, i], effects[1, i] = root[0, 0] * first + root[1, 0] * second, root[1, 1] * second
    return effects


@helper
def _covariance(gram: Array, root: Array, shared_root: Array) -> Array:
    """The posterior covariance of (b_i, d)."""
    modes = len(shared_root)
    factor = np.zeros((modes + 2, modes + 2))
    factor[0, 0], factor[1, 0], factor[1, 1] = root[0, 0], root[1, 0], root[1, 1]
    for a in range(modes):
        first = second = 0.0
        for b in range(modes):
            factor[a + 2, b + 2] = shared_root[a, b]
            first -= shared_root[a, b] * gram[0, b + 2]
            second -= shared_root[a, b] * gram[1, b + 2]
        factor[a + 2, 0], factor[a + 2, 1] = root[0, 0] * first + root[1, 0] * second, root[1, 1] * second
    return factor.T @ factor


@helper
def mean_offset(cells: Array, j: int, local: float, variance: float) -> float:
    """The mean of the logarithm of a cell's resistance, whose variance is ``local`` in a field of this ``variance``."""
    # The resistance has mean 1, so its logarithm lies lower by half the variance that the readings resolve.
    # That share was found at one variance, and from the readings. Any further variance must count alike in
    # every cell: a huge one would otherwise fit the readings through their own shares, as a false mode.
    return -(cells[j, RESOLVED] * local + cells[j, UNRESOLVED] * (variance - cells[j, RESOLVED_AT])) / 2


@kernel
def marginal(
    groups: np.ndarray, cells: Array, design: Array, observed: Array, expected: Array, values: Array, normals: Array
) -> tuple[float, Array, Array, Array, Array]:
    """The log likelihood and its derivatives, or a draw of the effects.

    Parameters
    ----------
    design
        Per cell: 1, the centred ln ΔK, and the modes of the departure.
    observed
        ln of the cycles that each specimen took for each cell, group by group, as ``(cells, specimens)`` blocks.
    expected
        ln of the cycles that the law gives for each cell.
    values
        The `PARAMETERS`.
    normals
        Empty for the derivatives. For a draw, standard normal values: two per specimen, then one per mode.

    Returns
    -------
    The log likelihood; its derivatives with respect to ``values``, ``expected`` and ``observed``; and, in the order
    of ``normals``, what the drawn effects add to ln da/dN.
    """
    modes = design.shape[1] - 2
    return marginal_with(groups, cells, design, observed, expected, values, normals, np.eye(modes), np.zeros(modes))


@helper
def marginal_with(
    groups: np.ndarray,
    cells: Array,
    design: Array,
    observed: Array,
    expected: Array,
    values: Array,
    normals: Array,
    precision: Array,
    pull: Array,
) -> tuple[float, Array, Array, Array, Array]:
    """`marginal`, where d has the weight exp(pull·d − d·precision·d / 2). What the tests say is added to both."""
    variance, length, roughness, noise = _local_terms(values)
    width, count, specimens = design.shape[1], len(groups) - 1, groups[-1, FIRST_SPECIMEN]
    table, basis, basis_state = np.empty((len(cells), 9)), _basis(design, values), np.empty(design.shape)
    residual, residual_state = np.empty(len(observed)), np.empty(len(observed))
    grams, crosses, roots = np.empty((count, width, width)), np.zeros(2 * specimens), np.zeros((count, 2, 2))

    total = -len(observed) * np.log(2 * np.pi) / 2
    for g in range(count):
        (c0, s0, r0), (c1, s1, r1) = _bounds(groups, g), _bounds(groups, g + 1)
        own, own_table, z, shape = cells[c0:c1], table[c0:c1], basis[c0:c1], (c1 - c0, s1 - s0)
        r, cross = residual[r0:r1].reshape(shape), crosses[2 * s0 : 2 * s1].reshape(2, s1 - s0)
        total += (s1 - s0) * gains(own, variance, length, roughness, noise, own_table)
        _subtract_means(own, own_table, variance, observed[r0:r1].reshape(shape), expected[c0:c1], r)
        whiten(own, own_table, r, residual_state[r0:r1].reshape(shape))
        whiten(own, own_table, z, basis_state[c0:c1])
        np.dot(z.T, z, grams[g])
        total -= _project(z, r, cross, pull) / 2
        total += _eliminate(grams[g], cross, roots[g], precision, pull)
    shared_root, shared = inverse_root(precision), np.zeros(width - 2)
    total += _integrate_shared(shared_root, pull, normals[2 * specimens :], shared)

    d_values, d_expected, d_observed = np.zeros(8), np.zeros(len(cells)), np.empty(len(observed))
    drawn = np.zeros(2 * specimens + len(shared))
    noises = (normals if len(normals) else drawn)[: 2 * specimens].copy().reshape(specimens, 2)
    for a in range(len(shared)):
        drawn[2 * specimens + a] = -values[3] * shared[a]
    for g in range(count):
        (c0, s0, r0), (c1, s1, r1) = _bounds(groups, g), _bounds(groups, g + 1)
        own, own_table, z, shape = cells[c0:c1], table[c0:c1], basis[c0:c1], (c1 - c0, s1 - s0)
        effects = _effects(grams[g], crosses[2 * s0 : 2 * s1].reshape(2, s1 - s0), roots[g], shared, noises[s0:s1])
        _in_ln_rate(effects, values, drawn[2 * s0 : 2 * s1])
        if len(normals):
            continue
        r, r_bar = residual[r0:r1].reshape(shape), d_observed[r0:r1].reshape(shape)
        z_bar, table_bar = _adjoints(z, r, effects, shared, _covariance(grams[g], roots[g], shared_root), r_bar)
        whiten_adjoint(own, own_table, r, residual_state[r0:r1].reshape(shape), r_bar, table_bar)
        whiten_adjoint(own, own_table, z, basis_state[c0:c1], z_bar, table_bar)
        _add_basis_slopes(design[c0:c1], values, z_bar, d_values)
        _add_local_slopes(own, own_table, values, r_bar, table_bar, d_expected[c0:c1], d_values)
    return total, d_values, d_expected, d_observed, drawn


@helper
def _local_terms(values: Array) -> tuple[float, float, float, float]:
    """The variance of the field's logarithm, its correlation length, and the squares of the roughness and the noise."""
    return np.log1p(values[4] ** 2), values[5], values[6] ** 2, values[7] ** 2


@helper
def _basis(design: Array, values: Array) -> Array:
    """(U, B): what each standard normal effect adds to each cell."""
    rate_sd, m_sd, rho, departure_sd = values[0], values[1], values[2], values[3]
    basis, rest = np.empty(design.shape), np.sqrt(1 - rho**2)
    for j in range(len(design)):
        basis[j, 0], basis[j, 1] = rate_sd + rho * m_sd * design[j, 1], rest * m_sd * design[j, 1]
        for a in range(2, design.shape[1]):
            basis[j, a] = departure_sd * design[j, a]
    return basis


@helper
def _subtract_means(cells: Array, table: Array, variance: float, observed: Array, expected: Array, r: Array) -> None:
    for j in range(len(cells)):
        mean, row, seen = expected[j] + mean_offset(cells, j, table[j, LOCAL], variance), r[j], observed[j]
        for i in range(len(row)):
            row[i] = seen[i] - mean


@helper
def _integrate_shared(root: Array, pull: Array, normals: Array, shared: Array) -> float:
    """What integrating d out adds to the log likelihood. ``shared`` becomes its mean, or with ``normals`` a draw."""
    total = 0.0
    for a in range(len(pull)):
        projected = 0.0
        for b in range(len(pull)):
            projected += root[a, b] * pull[b]
        total += projected**2 / 2 + np.log(root[a, a])
        for b in range(len(pull)):
            shared[b] += root[a, b] * (projected + (normals[a] if len(normals) else 0.0))
    return total


@helper
def _in_ln_rate(effects: Array, values: Array, drawn: Array) -> None:
    """What each specimen's b_i adds to ln da/dN and to m, side by side."""
    rate_sd, m_sd, rho = values[0], values[1], values[2]
    for i in range(effects.shape[1]):
        drawn[2 * i] = -rate_sd * effects[0, i]
        drawn[2 * i + 1] = -m_sd * (rho * effects[0, i] + np.sqrt(1 - rho**2) * effects[1, i])


@helper
def _adjoints(
    z: Array, r: Array, effects: Array, shared: Array, covariance: Array, r_bar: Array
) -> tuple[Array, Array]:
    """Fill ``r_bar``, and return the adjoints of the whitened basis and of the table of gains."""
    z_bar, table_bar, spread, count = np.empty(z.shape), np.zeros((len(z), 5)), z @ covariance, r.shape[1]
    _misfit(z, r, effects, shared, r_bar, z_bar)
    for j in range(len(z)):
        table_bar[j, SCALE] = count
        for a in range(z.shape[1]):
            z_bar[j, a] = -z_bar[j, a] - count * spread[j, a]
    return z_bar, table_bar


@helper
def _add_basis_slopes(design: Array, values: Array, z_bar: Array, d_values: Array) -> None:
    """The adjoint of `_basis`."""
    m_sd, rho, rest = values[1], values[2], np.sqrt(1 - values[2] ** 2)
    for j in range(len(design)):
        d_values[0] += z_bar[j, 0]
        d_values[1] += design[j, 1] * (rho * z_bar[j, 0] + rest * z_bar[j, 1])
        d_values[2] += design[j, 1] * m_sd * (z_bar[j, 0] - rho / rest * z_bar[j, 1])
        for a in range(2, design.shape[1]):
            d_values[3] += z_bar[j, a] * design[j, a]


@helper
def _add_local_slopes(
    cells: Array, table: Array, values: Array, r_bar: Array, table_bar: Array, d_expected: Array, d_values: Array
) -> None:
    """The adjoint of `_subtract_means`, of `gains` and of `_local_terms`."""
    (variance, length, roughness, _), local_bar, by_variance = _local_terms(values), np.empty(len(cells)), 0.0
    for j in range(len(cells)):
        row, row_sum = r_bar[j], 0.0
        for i in range(len(row)):
            row_sum += row[i]
        d_expected[j], local_bar[j] = -row_sum, row_sum * cells[j, RESOLVED] / 2
        by_variance += row_sum * cells[j, UNRESOLVED] / 2
    slopes = gains_adjoint(cells, variance, length, roughness, table, table_bar, local_bar)
    d_values[4] += (slopes[0] + by_variance) * 2 * values[4] / (1 + values[4] ** 2)
    d_values[5] += slopes[1]
    d_values[6] += slopes[2] * 2 * values[6]
    d_values[7] += slopes[3] * 2 * values[7]


@helper
def _bounds(groups: np.ndarray, g: int) -> tuple[int, int, int]:
    return groups[g, FIRST_CELL], groups[g, FIRST_SPECIMEN], groups[g, FIRST_INCREMENT]
