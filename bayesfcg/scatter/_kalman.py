"""Whiten a specimen's log increments in O(n), and carry derivatives back through that.

The residual of cell j is ``F_j + w_j − after_j e_j + before_j e_{j−1}``: the field's average over the cell, independent
roughness, and the gauge errors at the cell's two ends. The filter's state is the field and the gauge error at the
start of the cell. Each ``*_adjoint`` function is the reverse-mode derivative of its namesake.
"""

import numpy as np

from bayesfcg._kernels import Array, helper, kernel
from bayesfcg.scatter._field import cell_slopes, cell_terms

# Columns of the table of cells.
WIDTH, BEFORE, AFTER, NOISE_BEFORE, NOISE_AFTER, RESOLVED, UNRESOLVED, RESOLVED_AT, KNOWN = range(9)
# KNOWN is a variance of the cell's own that no parameter sets, such as that of a random load.
# Columns of the table of gains. The first five also index their adjoints; that of SCALE is for its logarithm.
DECAY, LOADING, SCALE, GAIN_FIELD, GAIN_GAUGE, SHARE, LOCAL, P_FIELD, P_CROSS = range(9)


@helper
def gains(cells: Array, variance: float, length: float, roughness: float, noise: float, out: Array) -> float:
    """Fill the table of gains, and return minus half the log determinant of the residuals' covariance."""
    p_field, p_cross, p_gauge = variance, 0.0, noise * cells[0, NOISE_BEFORE]
    total = 0.0
    for j in range(len(cells)):
        decay, b, share = cell_terms(cells[j, WIDTH] / length)
        before, after, q = cells[j, BEFORE], cells[j, AFTER], noise * cells[j, NOISE_AFTER]
        local = variance * share + np.log1p(roughness / cells[j, WIDTH]) + cells[j, KNOWN]
        s = b * b * (p_field - variance) + 2 * b * before * p_cross + before**2 * p_gauge + local + after**2 * q
        scale = 1 / np.sqrt(s)
        k_field = (decay * (b * p_field + before * p_cross) + variance * b * (1 - decay)) * scale
        k_gauge = -after * q * scale
        out[j, DECAY], out[j, LOADING], out[j, SCALE], out[j, SHARE], out[j, LOCAL] = decay, b, scale, share, local
        out[j, GAIN_FIELD], out[j, GAIN_GAUGE], out[j, P_FIELD], out[j, P_CROSS] = k_field, k_gauge, p_field, p_cross
        p_field = variance + decay**2 * (p_field - variance) - k_field**2
        p_cross, p_gauge = -k_field * k_gauge, q - k_gauge**2
        total += np.log(scale)
    return total


@helper
def whiten(cells: Array, table: Array, values: Array, state: Array) -> None:
    """Replace each column of ``values`` by its standardised innovations, and keep the field's mean in ``state``."""
    field, gauge = np.zeros(values.shape[1]), np.zeros(values.shape[1])
    for j in range(len(cells)):
        decay, b, scale, before = table[j, DECAY], table[j, LOADING], table[j, SCALE], cells[j, BEFORE]
        k_field, k_gauge = table[j, GAIN_FIELD], table[j, GAIN_GAUGE]
        for c in range(values.shape[1]):
            w = (values[j, c] - b * field[c] - before * gauge[c]) * scale
            values[j, c], state[j, c] = w, field[c]
            field[c] = decay * field[c] + k_field * w
            gauge[c] = k_gauge * w


@kernel
def colour(cells: Array, table: Array, innovations: Array, out: Array) -> None:
    """The inverse of `whiten`, for one specimen."""
    field = gauge = 0.0
    for j in range(len(cells)):
        w = innovations[j]
        out[j] = table[j, LOADING] * field + cells[j, BEFORE] * gauge + w / table[j, SCALE]
        field, gauge = table[j, DECAY] * field + table[j, GAIN_FIELD] * w, table[j, GAIN_GAUGE] * w


@helper
def whiten_adjoint(cells: Array, table: Array, white: Array, state: Array, bar: Array, table_bar: Array) -> None:
    """Turn ``bar`` from the adjoint of the innovations into that of the raw columns, and add to ``table_bar``."""
    field, gauge = np.zeros(bar.shape[1]), np.zeros(bar.shape[1])
    for j in range(len(cells) - 1, -1, -1):
        decay, b, scale, before = table[j, DECAY], table[j, LOADING], table[j, SCALE], cells[j, BEFORE]
        k_field, k_gauge = table[j, GAIN_FIELD], table[j, GAIN_GAUGE]
        d_decay = d_loading = d_scale = d_field = d_gauge = 0.0
        for c in range(bar.shape[1]):
            w_bar = bar[j, c] + field[c] * k_field + gauge[c] * k_gauge
            raw = w_bar * scale
            d_field += field[c] * white[j, c]
            d_gauge += gauge[c] * white[j, c]
            d_decay += field[c] * state[j, c]
            d_scale += w_bar * white[j, c]
            d_loading -= raw * state[j, c]
            bar[j, c], field[c], gauge[c] = raw, field[c] * decay - raw * b, -raw * before
        table_bar[j, DECAY] += d_decay
        table_bar[j, LOADING] += d_loading
        table_bar[j, SCALE] += d_scale
        table_bar[j, GAIN_FIELD] += d_field
        table_bar[j, GAIN_GAUGE] += d_gauge


@helper
def gains_adjoint(
    cells: Array, variance: float, length: float, roughness: float, table: Array, bar: Array, local_bar: Array
) -> tuple[float, float, float, float]:
    """The derivatives with respect to the variance, length, roughness and noise of `gains`."""
    a_field = a_cross = a_gauge = d_variance = d_length = d_roughness = d_noise = 0.0
    for j in range(len(cells) - 1, -1, -1):
        decay, b, scale, share = table[j, DECAY], table[j, LOADING], table[j, SCALE], table[j, SHARE]
        k_field, k_gauge = table[j, GAIN_FIELD], table[j, GAIN_GAUGE]
        p_field, p_cross, before, after = table[j, P_FIELD], table[j, P_CROSS], cells[j, BEFORE], cells[j, AFTER]
        k_field_bar = bar[j, GAIN_FIELD] - 2 * k_field * a_field - k_gauge * a_cross
        k_gauge_bar = bar[j, GAIN_GAUGE] - k_field * a_cross - 2 * k_gauge * a_gauge
        s_bar = -(bar[j, SCALE] + k_field_bar * k_field + k_gauge_bar * k_gauge) * scale**2 / 2
        c_bar, local = k_field_bar * scale, s_bar + local_bar[j]
        excess = p_field - variance
        decay_bar = bar[j, DECAY] + 2 * a_field * decay * excess + c_bar * (b * excess + before * p_cross)
        b_bar = bar[j, LOADING] + c_bar * (variance + decay * excess) + 2 * s_bar * (b * excess + before * p_cross)
        slopes = cell_slopes(cells[j, WIDTH] / length, decay, b, share)
        d_length -= (decay_bar * slopes[0] + b_bar * slopes[1] + local * variance * slopes[2]) / length
        d_variance += a_field * (1 - decay**2) + c_bar * b * (1 - decay) - s_bar * b * b + local * share
        d_roughness += local / (cells[j, WIDTH] + roughness)
        d_noise += (a_gauge - after * k_gauge_bar * scale + after**2 * s_bar) * cells[j, NOISE_AFTER]
        a_field = a_field * decay**2 + c_bar * decay * b + s_bar * b * b
        a_cross, a_gauge = c_bar * decay * before + 2 * s_bar * b * before, s_bar * before**2
    return d_variance + a_field, d_length, d_roughness, d_noise + a_gauge * cells[0, NOISE_BEFORE]
