"""Evaluate a function of standard normal variables on quasi-random points, a chunk at a time."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from bayesfcg._kernels import Array
from bayesfcg._lazy import stats
from bayesfcg.reliability.simulation import child_generator, whole_number

_QUASI_RANDOM = 128  # coordinates; more gain nothing over random ones
_CHUNK, _MOST_ROWS = 2**20, 2**14  # numbers; and points, each of which may keep the path of a crack


def over_samples(function: Callable[[Array], Array], dimension: int, samples: int, seed: int) -> Array:
    """Stack ``function`` over scrambled Sobol points. Where nothing is uncertain, one point is all there is."""
    samples, rng = whole_number(samples, "samples", most=1e8), child_generator(seed, 0)
    if not dimension:
        return function(np.empty((1, 0)))
    even = min(dimension, _QUASI_RANDOM)
    sobol, rows = (
        stats.qmc.Sobol(even, rng=rng),
        2 ** int(np.log2(max(min(_CHUNK / dimension, samples, _MOST_ROWS), 1))),
    )
    results = []
    for first in range(0, samples, rows):
        u = np.hstack([ndtri(sobol.random(rows) + 2.0**-31), rng.standard_normal((rows, dimension - even))])
        results.append(function(u[: samples - first]))
    return np.concatenate(results)
