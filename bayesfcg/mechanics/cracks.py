"""A batch of sampled cracks in the form that the kernels take."""

from typing import Any, NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array, column, kernel, over_rows
from bayesfcg.loads import Load
from bayesfcg.loads.spectral import SpectralLoad
from bayesfcg.loads.spectral_cycles import power_law_levels
from bayesfcg.mechanics._crack import fracture_size, intensity, select, typical_range
from bayesfcg.mechanics._formula import GEOMETRY, LAW, address
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.laws import GrowthLaw, Paris


class Cracks(NamedTuple):
    """Compiled formulas and their parameters. An array with one row stands for every crack."""

    law: int
    geometry: int
    law_rows: Array
    geometry_rows: Array
    levels: Array
    rising: bool

    @classmethod
    def of(cls, law: GrowthLaw, geometry: Geometry, load: Load) -> Self:
        """Gather a law, a geometry and a load whose parameters are numbers or arrays of samples."""
        formulas = address(law.formula, LAW), address(geometry.formula, GEOMETRY)
        levels = np.array(load.levels(), float, order="C")
        if type(law) is Paris and getattr(law, "threshold", None) is None and isinstance(load, SpectralLoad):
            levels = power_law_levels(levels, law.m)
        return cls(*formulas, law.arguments(), geometry.arguments(), levels, geometry.rising)

    def final_size(self, start: Array, limit: Any, toughness: Any) -> Array:
        """Where growth from ``start`` ends, in mm: at ``limit``, or earlier where K_max reaches the toughness."""
        end = column(limit, len(start))
        over_rows(_final_sizes, len(start), 4, tuple(self), start, column(toughness, len(start)), end)
        return end

    def intensity_range(self, sizes: Array) -> Array:
        """ΔK in MPa·√m of each crack at its size. A mixed load counts with the cube root of its mean cubed range."""
        ranges = np.empty(len(sizes))
        over_rows(_intensity_ranges, len(sizes), 1, tuple(self), sizes, ranges)
        return ranges


@kernel
def _final_sizes(first: int, stop: int, cracks: Any, start: Array, toughness: Array, end: Array) -> None:
    for i in range(first, stop):
        end[i] = fracture_size(select(cracks, i), start[i], end[i], toughness[i], cracks[5])


@kernel
def _intensity_ranges(first: int, stop: int, cracks: Any, sizes: Array, ranges: Array) -> None:
    for i in range(first, stop):
        crack = select(cracks, i)
        ranges[i] = intensity(crack, sizes[i]) * typical_range(crack)
