"""Which of a component's inputs the uncertainty of its life comes from."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from bayesfcg import reliability
from bayesfcg._kernels import Array
from bayesfcg.reliability.sensitivity import merged

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component


def sensitivity(part: "Component", samples: int = 8192, seed: int = 1) -> reliability.SobolIndices:
    """The Sobol indices of ln(life). Correlated inputs form one group, and so do a posterior, a field and a history."""
    return indices_of(part.lives, part, samples, seed)


def indices_of(
    lives: Callable[[Array], Array],
    part: "Component",
    samples: int,
    seed: int,
    progress: Callable[[float], None] | None = None,
) -> reliability.SobolIndices:
    """`sensitivity`, with a stand-in for the part's own lives."""
    groups = merged(part.variables, part.inputs.links)
    space = reliability.StandardNormal(part.dimension)
    return reliability.sobol_indices(lambda u: np.log(lives(u)), space, groups, samples, seed, progress)
