"""A batch of parts, each with every uncertain quantity drawn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg.loads import Load
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.growth import Growth, SmoothGrowth
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.scatter.base import Variation


@dataclass(frozen=True, eq=False)
class Parts:
    """Sampled parts. Each parameter is a number or has one value per part; a missing criterion is infinite."""

    law: GrowthLaw
    geometry: Geometry
    load: Load
    variation: Variation | None
    initial_size: Array
    critical_size: Value
    toughness: Value

    @cached_property
    def cracks(self) -> Cracks:
        """The parts as the kernels take them."""
        return Cracks.of(self.law, self.geometry, self.load)

    @property
    def steady(self) -> bool:
        """Whether growth is the one-dimensional integral over size under `cracks`."""
        return True

    @cached_property
    def final_size(self) -> Array:
        """The size in mm at which each part fails."""
        limit = np.minimum(self.critical_size, self.geometry.max_size())
        return self.cracks.final_size(self.initial_size, limit, self.toughness)

    @cached_property
    def growth(self) -> Growth:
        """The life of each part, and its crack size over time."""
        if self.variation is None:
            return SmoothGrowth(self.cracks, self.initial_size, self.final_size)
        return self.variation.grow(self.cracks, self.initial_size, self.final_size)
