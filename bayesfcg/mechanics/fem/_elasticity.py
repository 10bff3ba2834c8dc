"""Plane linear elasticity: the displacements of a meshed plate."""

from typing import NamedTuple, Self

import numpy as np
import scipy

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.mechanics.fem._libraries import library
from bayesfcg.mechanics.fem._mesh import Mesh
from bayesfcg.mechanics.fem._plane import length, project
from bayesfcg.mechanics.fem.features import Placed
from bayesfcg.mechanics.fem.plate import Plate

_SIMPSON = np.array([1, 4, 1]) / 6  # exact for a linear traction on a quadratic edge


class ElasticConstants(NamedTuple):
    """Lamé's constants in the plane and the effective modulus E′, in MPa, and Kolosov's constant κ."""

    lame: float
    shear: float
    modulus: float
    kolosov: float

    @classmethod
    def of(cls, plate: Plate) -> Self:
        """Plane strain is plane stress with E / (1 − ν²) for E and ν / (1 − ν) for ν."""
        modulus, nu = plate.youngs_modulus, plate.poissons_ratio
        if plate.plane == "strain":
            modulus, nu = modulus / (1 - nu**2), nu / (1 - nu)
        return cls(modulus * nu / (1 - nu**2), modulus / (2 + 2 * nu), modulus, (3 - nu) / (1 + nu))

    def stress(self, gradient: Array) -> Array:
        """Hooke's law, for displacement gradients ∂u_i/∂x_j in the last two axes."""
        trace = np.trace(gradient, axis1=-2, axis2=-1)[..., None, None]
        return self.lame * trace * np.eye(2) + self.shear * (gradient + gradient.swapaxes(-1, -2))


def displacements(plate: Plate, mesh: Mesh) -> Array:
    """``(nodes, 2)`` in mm."""
    form, (lame, shear, *_) = library("skfem").BilinearForm, ElasticConstants.of(plate)
    xx, xy, yy = (
        form(lambda u, v, _, i=i, j=j: v.grad[i] * u.grad[j]).assemble(mesh.basis) for i, j in ((0, 0), (0, 1), (1, 1))
    )
    coupling, axial = lame * xy + shear * xy.T, lame + 2 * shear
    stiffness = scipy.sparse.bmat(
        [[axial * xx + shear * yy, coupling], [coupling.T, axial * yy + shear * xx]], format="csc"
    )
    held = np.zeros((2, len(mesh.nodes)), bool)
    for support in plate.supports:
        for direction in support.fix:
            held["xy".index(direction), _spread(plate, mesh, support)[0]] = True
    free, solution = ~held.ravel(), np.zeros(held.size)
    loads = _loads(plate, mesh).T.ravel()[free]
    if not loads.any():
        raise InputError("the loads act only on the supports, so that nothing loads the crack")
    factors = scipy.sparse.linalg.splu(
        stiffness[free][:, free], "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
    )
    solution[free] = factors.solve(loads)
    return solution.reshape(2, -1).T


def _spread(plate: Plate, mesh: Mesh, item: Placed) -> tuple[np.ndarray, Array]:
    """The nodes that a support or a load acts on, some of them twice, and the length that each stands for."""
    edges = mesh.rims[item.hole or 0]
    if item.at:
        ends = edges[:, ::2].ravel()
        return ends[[length(mesh.nodes[ends] - item.at).argmin()]], np.ones(1)
    if item.along:
        gaps, shares = project(mesh.nodes[edges[:, 1]], (np.array(item.along[0]), np.array(item.along[1])))
        edges = edges[(gaps <= 2 * plate.tolerance) & (shares > 0) & (shares < 1)]
    lengths = length(np.diff(mesh.nodes[edges], axis=1)).sum(axis=1)
    return edges.ravel(), np.outer(lengths, _SIMPSON).ravel()


def _loads(plate: Plate, mesh: Mesh) -> Array:
    """Nodal forces per unit thickness, N/mm."""
    loads = np.zeros_like(mesh.nodes)
    for traction in plate.tractions:
        nodes, weights = _spread(plate, mesh, traction)
        share = project(mesh.nodes[nodes], (np.array(traction.along[0]), np.array(traction.along[1])))[1]
        stress = np.outer(1 - share, traction.stress) + np.outer(share, traction.end_stress or traction.stress)
        np.add.at(loads, nodes, weights[:, None] * stress)
    for force in plate.forces:
        nodes, weights = _spread(plate, mesh, force)
        total = 1000 * np.array(force.force) / plate.thickness
        if force.hole and total.any():
            normals = mesh.nodes[nodes] - plate.circles[force.hole - 1, :2]
            pushes = (weights * (normals @ total > 0))[:, None] * normals
            # Pressure ∝ n·d, with d turned slightly from the force so that the nodes sum to it exactly.
            np.add.at(loads, nodes, pushes * (normals @ np.linalg.solve(pushes.T @ normals, total))[:, None])
        else:
            np.add.at(loads, nodes, np.outer(weights / weights.sum(), total))
    return loads
