"""The scatter that a random load adds to tests, whose applied cycles were not recorded.

Over N cycles that are many times the load's memory, the growth is its mean times a factor of variance v / N, and the
factors of successive steps are independent. So the load adds a known variance to each step.
"""

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, unsafe
from bayesfcg.loads.base import Fluctuation
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import Quadrature, VariableLaw, ln_cycles

_SIZES = 4  # at which v is found; it changes with the size only where the law is no power law
_MEMORIES, _LARGEST_COV = 10, 0.3  # that a step must last, and may scatter by


def fluctuations(tests: Experiment, law: VariableLaw, shape: Array) -> tuple[Array, list[Fluctuation]]:
    """Sizes that span the tests, and the load's `Fluctuation` at each, under the law's parameters ``shape``."""
    every = np.concatenate([specimen.sizes for specimen in tests.specimens])
    sizes = np.geomspace(every.min(), every.max(), _SIZES)
    return sizes, [_fluctuation(tests, law, shape, size) for size in sizes]


def _fluctuation(tests: Experiment, law: VariableLaw, shape: Array, size: float) -> Fluctuation:
    widest = max(tests.geometries, key=lambda geometry: geometry.max_size())

    def damage(ranges: Array, ratios: Array) -> Array:
        count, levels = len(ranges), np.stack(np.broadcast_arrays(ranges, ratios, 1.0), axis=-1)[:, None].copy()
        nodes = np.tile([size, float(widest.intensity(size)), 1.0], (count, 1))
        sums = Quadrature(nodes, np.arange(count + 1), np.arange(count), levels)
        return np.exp(-ln_cycles(sums.arguments(law), shape)[0])

    if (found := tests.load.fluctuation(damage)) is None:
        raise InputError(
            f"this {tests.load.kind} load cannot be calibrated under: it keeps an unknown level for a whole test, "
            "or its scatter is not known; give the applied history, or a Markov or switching load that forgets"
        )
    return found


def load_variances(tests: Experiment, law: VariableLaw, shape: Array, sizes: Array, cycles: Array) -> Array:
    """The variance that the load adds to ln of the ``cycles`` of steps at these ``sizes``."""
    known, found = fluctuations(tests, law, shape)
    return np.log1p(np.interp(sizes, known, [one.variance for one in found]) / cycles)


def load_warnings(tests: Experiment, law: VariableLaw, shape: Array) -> list[str]:
    """A warning where the steps between readings are too short for `load_variances`."""
    if not tests.load.variables():
        return []
    variance, memory = np.max(fluctuations(tests, law, shape)[1], axis=0)
    steps = [np.diff(np.unique(specimen.cycles)) for specimen in tests.specimens]
    needed, short = max(_MEMORIES * memory, variance / _LARGEST_COV**2), np.quantile(np.concatenate(steps), 0.1)
    if short >= needed:
        return []
    return [
        unsafe(
            "load-not-averaged-out",
            f"The random load does not average out between readings: that takes about {needed:,.0f} cycles, but a "
            f"tenth of the steps last {short:,.0f} or fewer. The rate and the material's scatter may be biased. Use "
            "fewer readings (max_readings), or give the applied history.",
        )
    ]
