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

    def variables(self) -> list[str]:
        """The name of each standard normal variable that one part's load takes. Names repeat within a group."""
        return []

    def realise(self, u: np.ndarray) -> "Load":
        """The load on each of a batch of parts, from its ``(parts, variables)`` standard normal variables."""
        return self
