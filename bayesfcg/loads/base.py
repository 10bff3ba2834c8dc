"""What every load provides."""

from dataclasses import dataclass

import numpy as np

from bayesfcg._parameters import Parametric


@dataclass(frozen=True)
class Load(Parametric):
    """A load, as the mix of cycles that it applies."""

    def levels(self) -> np.ndarray:
        """Return ``(samples or 1, levels, 3)``: the stress range (MPa), stress ratio and share of the cycles."""
        raise NotImplementedError
