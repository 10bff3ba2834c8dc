"""The new crack after a repair or a replacement."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Value, is_random
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.parts import Parts
from bayesfcg.reliability import from_standard

SHARED = ("posterior", "extrapolation")
"""The variables that describe what is known of a material, not one part of it."""


@dataclass(frozen=True, eq=False)
class Renewal:
    """Which of a component's variables are drawn anew, and the new crack's size.

    A repair keeps the part's growth parameters, dimensions and stress, and renews the fields and processes that the
    crack meets. A replacement keeps only the stress and what is known of the material.
    """

    component: Component
    renewed: np.ndarray
    new_size: Value

    @classmethod
    def of(cls, component: Component, result: str, new_size: Value) -> Self:
        """For the result ``repaired`` or ``replaced``. Without a ``new_size``, the crack is as when new."""
        counts, load = Counter(component.variables), component.load.uncertain()
        renewed = [
            name not in SHARED
            and (counts[name] > 1 or (result == "replaced" and name.removeprefix("load.") not in load))
            for name in component.variables
        ]
        return cls(component, np.flatnonzero(renewed), component.initial_size if new_size is None else new_size)

    @property
    def dimension(self) -> int:
        """The number of new variables: the size's, and the renewed ones."""
        return 1 + len(self.renewed)

    def realise(self, old: Array, new: Array) -> tuple[Array, Parts]:
        """The component's variables afterwards and the parts, from its ``old`` variables and the ``new`` ones."""
        u = old.copy()
        u[:, self.renewed] = new[:, 1:]
        size = from_standard(self.new_size, new[:, 0]) if is_random(self.new_size) else self.new_size
        return u, replace(self.component.realise(u), initial_size=column(np.maximum(size, 0), len(u)))
