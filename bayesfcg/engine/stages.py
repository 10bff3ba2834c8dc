"""What follows when a crack with two dimensions reaches the far face: another crack, or a leak or a break."""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg.mechanics.breakthrough import after, usual_peak
from bayesfcg.mechanics.criteria import BREAK, LEAK, SIZE, strengths
from bayesfcg.mechanics.geometries.part_through import PartThroughCrack, through_stress
from bayesfcg.mechanics.growth import Growth
from bayesfcg.mechanics.path import PathTable
from bayesfcg.mechanics.peak_hazard import MetHazard, sum_hazard
from bayesfcg.mechanics.profiles import ResidualProfile
from bayesfcg.scatter.resistance import Resistance

if TYPE_CHECKING:
    from bayesfcg.engine.parts import Parts


def continued(parts: "Parts") -> "Parts | None":
    """See `Parts.afterwards`. With a critical size, the life ends at the far face at the latest."""
    geometry = parts.geometry
    if not isinstance(geometry, PartThroughCrack) or geometry.leaks or np.all(parts.critical_size < np.inf):
        return None
    return _broken_through(parts, geometry, parts.marched.at_limit) if parts.marched.at_limit.any() else None


def ends(parts: "Parts") -> tuple[Array, np.ndarray]:
    """The final size and the mode of parts that are followed step by step."""
    sizes, modes = parts.marched.final_size, parts.marched.modes
    if isinstance(parts.geometry, PartThroughCrack) and parts.geometry.leaks and parts.breakable:
        return sizes, _leak_or_break(parts, parts.geometry)
    if (then := parts.afterwards) is None:
        return sizes, modes
    passed = then.initial_size > 0
    if then.cracks.dimensions > 1:
        sizes = np.where(passed, then.final_size, sizes)
    lasts = passed & (then.growth.life > 0)  # even one that is through from the start is not critical then
    sizes = np.where(lasts, np.maximum(sizes, np.nextafter(parts.initial_size, np.inf)), sizes)
    return sizes, np.where(passed, then.modes, modes)


def across(parts: "Parts", cycles: Array, function: Callable[["Parts", Array, Array], Array]) -> Array:
    """A function of the parts and of their a and c at these counts, each in the stage that it is in by then."""
    if parts.cracks.dimensions == 1:
        sizes = parts.growth.size_at(cycles)
        return function(parts, sizes, sizes)
    values = function(parts, *parts.marched.state_at(cycles))
    if (then := parts.afterwards) is None:
        return values
    later, since = after(parts.marched, then.initial_size > 0, cycles)
    return np.where(later, across(then, since, function), values) if later.any() else values


def hazard_met(parts: "Parts", endurance: Array, own: Growth | None = None) -> MetHazard:
    """That of the parts' peaks, through every stage. Cracks with one dimension may have a growth of their ``own``."""
    assert parts.peaks
    path = PathTable.sampled(own or parts.growth, parts.initial_size) if parts.steady else parts.marched.path
    factors = 1.0 if parts.overload is None else parts.overload
    met = sum_hazard(parts.cracks, parts.material, path, factors, parts.peaks.distribution.table, endurance)
    if (then := parts.afterwards) is None:
        return met
    goes_on = (then.initial_size > 0) & (met.left > 0)
    later = hazard_met(then, np.where(goes_on, met.left, 0.0))
    return MetHazard(*np.where(goes_on, later._replace(cycles=met.cycles + later.cycles), met))


def strengths_of(parts: "Parts", a: Array, c: Array) -> Array:
    """The level of their load that breaks the parts at these sizes, stacked on the mode."""
    stresses, modes = strengths(parts.cracks, parts.material, a, c)
    return np.array([stresses if parts.overload is None else stresses / parts.overload[:, None], modes])


def _broken_through(parts: "Parts", geometry: PartThroughCrack, passed: np.ndarray) -> "Parts | None":
    first, residual, variation = parts.marched, parts.residual_stress, parts.variation
    if (found := geometry.broken_through(first.final_length)) is None:
        return None
    if isinstance(residual, ResidualProfile):
        residual = through_stress(*(residual.multiplier * one for one in residual.linearised(geometry.max_size())))
    if isinstance(variation, Resistance):  # the cells nearest to the far face come first now
        variation = replace(variation, normals=variation.normals[:, ::-1])
    factor = np.maximum(found.load_factor, 1e-9) * (1.0 if parts.overload is None else parts.overload)
    size, *length = (np.where(passed, one, 0.0) for one in found.state)
    if length:  # a buried flaw that cuts the face from the start is that much deeper
        size += np.where(passed, np.maximum(parts.initial_size - geometry.max_size(), 0), 0.0)
    return replace(
        parts,
        geometry=found.geometry,
        variation=variation,
        initial_size=size,
        initial_length=length[0] if length else None,
        overload=None if np.all(factor == 1) else column(factor, len(passed)),
        since=parts.since + np.where(passed, first.life, 0.0),
        residual_stress=residual,
        endurance=first.endurance,
    )


def _leak_or_break(parts: "Parts", geometry: PartThroughCrack) -> np.ndarray:
    """An open wall breaks if a crack of its length right through it cannot bear the load."""
    first = parts.marched
    opened = (first.modes != SIZE) | (first.at_limit & (parts.critical_size >= geometry.max_size()))
    if (through := _broken_through(parts, geometry, opened)) is None:
        return first.modes
    size = through.initial_size[:, None]
    strength = strengths(through.cracks, parts.material, size, size)[0][:, 0]
    borne = np.maximum(
        first.final_stress, usual_peak(parts.cracks.levels, parts.load.discrete) * parts.cracks.scales[:, 0]
    )
    return np.where(opened, np.where(strength > borne, LEAK, BREAK), SIZE)
