"""The crack size that validation takes as the end of a specimen's life."""

from collections.abc import Sequence

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.scatter.paths import Path


def common_target(paths: Sequence[Path], names: Sequence[str], target: float | None) -> float:
    """``target``, or by default the largest size that every specimen reached.

    Scoring only the specimens that reach a size would keep the fast ones, and favour a model that errs that way.
    """
    reached, starts = [path.readings.max() for path in paths], [path.readings[0] for path in paths]
    shortest, latest = int(np.argmin(reached)), int(np.argmax(starts))
    size = reached[shortest] if target is None else target
    if not size <= reached[shortest] * (1 + 1e-9):
        raise InputError(
            f"the target is {size:g} mm, but specimen '{names[shortest]}' was stopped at {reached[shortest]:g} mm; "
            "every specimen must reach it, since leaving the slow ones out would bias the scores"
        )
    if not size > starts[latest]:
        raise InputError(
            f"the target of {size:g} mm, which every specimen must reach, is not beyond the start of specimen "
            f"'{names[latest]}' at {starts[latest]:g} mm"
        )
    return float(min(size, reached[shortest]))


def arrival(cycles: Array, readings: Array, sizes: Array | float) -> Array:
    """The cycles since the first reading at which a record first reaches each size, linearly in 1/size."""
    after = np.clip(np.searchsorted(np.maximum.accumulate(readings), sizes), 1, len(cycles) - 1)
    low, high = 1 / readings[after - 1], 1 / readings[after]
    share = np.clip((low - 1 / np.asarray(sizes)) / np.maximum(low - high, 1e-300), 0, 1)
    return cycles[after - 1] + share * (cycles[after] - cycles[after - 1]) - cycles[0]
