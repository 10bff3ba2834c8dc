"""Solve a plate for the state of its crack's tip."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Domain, is_random
from bayesfcg.errors import InputError
from bayesfcg.mechanics.fem import _mesh
from bayesfcg.mechanics.fem._elasticity import ElasticConstants, displacements
from bayesfcg.mechanics.fem._gmsh import CRACK
from bayesfcg.mechanics.fem._integrals import tip_integrals
from bayesfcg.mechanics.fem._plane import Point, cross, length, pieces, project
from bayesfcg.mechanics.fem.plate import Plate

_WIDEST = 0.6  # of the room round the tip; the elements that the radius cuts reach a third further


@dataclass(frozen=True, eq=False)
class Solution:
    """The tip of a crack under the plate's loads.

    Attributes
    ----------
    K_I, K_II
        In MPa·√m, from the interaction integral. A positive K_II turns the crack clockwise.
    G
        The energy release rate in kJ/m², from the G-θ integral.
    mismatch
        (K_I² + K_II²) / (E′ G) − 1, which is zero for the exact solution.
    overlap
        The deepest overlap of the crack's faces over their largest relative displacement. Contact is not modelled.
    nodes, triangles, displacements
        The mesh and its displacements in mm. Each triangle lists its three corners, then its three midside nodes.
    """

    K_I: float
    K_II: float
    G: float
    mismatch: float
    overlap: float
    nodes: Array = field(repr=False)
    triangles: np.ndarray = field(repr=False)
    displacements: Array = field(repr=False)


def solve(plate: Plate, *, refinement: float = 1.0, radius: float | None = None) -> Solution:
    """K_I, K_II and G at the last point of the plate's crack.

    Parameters
    ----------
    refinement
        Divides the size of every element.
    radius
        Of the domain integrals, mm. The default is the largest that keeps clear of edges and of the crack's bends.
    """
    check_fixed(plate)
    check_refinement(refinement)
    if radius is not None:
        widest = _WIDEST * plate.room(plate.crack)
        check_number("radius", radius, Domain(low=0))
        if not widest / 100 <= radius <= widest:
            raise InputError(f"radius must lie between {widest / 100:.3g} and {widest:.3g} mm here, not {radius:g}")
    return solve_with(plate, plate.crack, refinement, radius)


def solve_with(plate: Plate, crack: Sequence[Point], refinement: float, radius: float | None = None) -> Solution:
    """`solve`, with a longer crack in place of the plate's own."""
    radius, material = radius or _WIDEST * plate.room(crack), ElasticConstants.of(plate)
    mesh = _mesh.build(plate, crack, radius / 12, refinement)
    moved, tip = displacements(plate, mesh), np.array(crack[-1])
    ahead = (tip - crack[-2]) / length(tip - crack[-2])
    release, opening, sliding = tip_integrals(mesh, moved, material, tip, ahead, radius)
    mismatch = (opening**2 + sliding**2) / (material.modulus * release) - 1 if release else np.inf
    factors = opening / 1000**0.5, sliding / 1000**0.5
    return Solution(
        *factors, release, mismatch, _overlap(mesh, moved, crack), mesh.nodes, mesh.basis.element_dofs.T, moved
    )


def _overlap(mesh: _mesh.Mesh, moved: Array, crack: Sequence[Point]) -> float:
    grid, middles = mesh.basis.mesh, mesh.rims[CRACK][:, 1]
    middles = middles[np.lexsort(mesh.nodes[middles].T)]  # the two faces' nodes coincide, so they come in pairs
    starts, ends = pieces(crack)
    along = (ends - starts)[project(mesh.nodes[middles, None], (starts, ends))[0].argmin(axis=1)]
    inward = mesh.nodes[grid.t[:, grid.f2t[0, middles - grid.nvertices]]].mean(axis=0) - mesh.nodes[middles]
    jumps = moved[middles[::2]] - moved[middles[1::2]]
    openings = cross(along[::2], jumps) / length(along[::2]) * np.sign(cross(along, inward))[::2]
    return float(max(-openings.min(), 0.0) / max(length(jumps).max(), 1e-300))


def check_number(name: str, value: Any, domain: Domain) -> None:
    """Refuse anything but one number within the domain."""
    if is_random(value) or np.ndim(value):
        raise InputError(f"{name} must be one number")
    domain.check(name, value)


def check_refinement(refinement: float) -> None:
    """Refuse a mesh too coarse for the integrals, or too fine for a computer's memory."""
    check_number("refinement", refinement, Domain(low=0.5, high=8, closed=True))


def check_fixed(plate: Plate) -> None:
    """Refuse anything but a plate of known dimensions."""
    if not isinstance(plate, Plate):
        raise InputError(f"expected a Plate, not {type(plate).__name__}")
    if plate.uncertain() or any(hole.uncertain() for hole in plate.holes):
        raise InputError("the plate has uncertain dimensions; give numbers, or use it in a FiniteElementGeometry")
