"""Which criterion ends the life."""

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.mechanics.criteria import MODES
from bayesfcg.prediction.parts import Parts


def modes_of(parts: Parts) -> Array:
    """Two columns: the life of each part, and the index of its mode."""
    return np.column_stack([parts.growth.life, parts.modes])


def mode_shares(ends: Array, within: float = np.inf) -> dict[str, float]:
    """Each mode's share of those rows of `modes_of` that fail ``within`` so many cycles. Empty if none does."""
    failed = ends[(ends[:, 0] <= within) & (ends[:, 0] < np.inf), 1]
    return {name: float(np.mean(failed == i)) for i, name in enumerate(MODES) if np.any(failed == i)}
