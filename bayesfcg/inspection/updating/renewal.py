"""The new crack after a repair or a replacement."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Value, is_random
from bayesfcg.engine.parts import Parts
from bayesfcg.errors import reworded
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.scopes import Scope
from bayesfcg.prediction.validity import usual_points, warnings_about
from bayesfcg.reliability import from_standard


@dataclass(frozen=True, eq=False)
class Renewal:
    """Which of a component's variables are drawn anew, and the new crack's size.

    The load goes on as it was. A repair also keeps the part's growth parameters and dimensions, and renews the fields
    and processes that the crack meets. A replacement keeps only the load and what is known of the material.

    Attributes
    ----------
    kept
        The projection of the first of the ``renewed`` variables on what the load's parameters depend on. With
        correlations, that is more than their own variables.
    """

    component: Component
    renewed: np.ndarray
    kept: Array
    new_size: Value

    @classmethod
    def of(cls, component: Component, result: str, new_size: Value, shared: Collection[str] = ()) -> Self:
        """For the result ``repaired`` or ``replaced``. Without a ``new_size``, the crack is as when new.

        The ``shared`` inputs are the same in every part of a fleet, so they are kept as the load is.
        """
        whole = result == "replaced"
        renewed = component.scopes >= (Scope.PART if whole else Scope.CRACK)
        renewed[: len(component.inputs.names)] = whole
        kept = component.inputs.projection("load", shared) if whole else np.zeros((0, 0))
        # A new part draws its flaw with all its other inputs, to which it may be correlated.
        redrawn = new_size is None and not whole and "initial_size" not in shared
        size = component.initial_size if redrawn else new_size
        return cls(component, np.flatnonzero(renewed), kept, size)

    @property
    def names(self) -> list[str]:
        """Those of the new variables: the size's, and the renewed ones."""
        return ["new size"] * is_random(self.new_size) + [self.component.variables[i] for i in self.renewed]

    @property
    def dimension(self) -> int:
        """The number of new variables."""
        return is_random(self.new_size) + len(self.renewed)

    def variables(self, old: Array, new: Array) -> Array:
        """The component's variables after the restart, from its ``old`` ones and the ``new`` ones."""
        u, inputs = old.copy(), slice(len(self.kept))
        u[:, self.renewed] = new[:, int(is_random(self.new_size)) :]
        u[:, inputs] += (old[:, inputs] - u[:, inputs]) @ self.kept
        return u

    def realise(self, old: Array, new: Array, cycles: float) -> tuple[Array, Parts]:
        """The `variables`, and the parts that they give, after a restart at ``cycles``."""
        u = self.variables(old, new)
        parts = self.component.realise(u)
        if self.new_size is None:
            return u, replace(parts, since=cycles)
        size = from_standard(self.new_size, new[:, 0]) if is_random(self.new_size) else self.new_size
        return u, replace(parts, initial_size=column(np.maximum(size, 0), len(u)), since=cycles)

    def warnings(self) -> list[str]:
        """The warnings that the new crack draws, and the component's own does not."""
        if self.new_size is None or self.new_size is self.component.initial_size:
            return []
        own, population = self.component.dimension, self.component.population
        u = usual_points(own + self.dimension)
        found = warnings_about(
            self.realise(u[:, :own], u[:, own:], 0.0)[1], population.coverage if population else None
        )
        return [
            reworded(warning, f"After a repair: {warning}")
            for warning in found
            if warning not in self.component.warnings
        ]
