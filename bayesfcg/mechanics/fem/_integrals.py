"""The energy release rate and the stress intensity factors, as domain integrals round the tip."""

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.mechanics.fem._elasticity import ElasticConstants
from bayesfcg.mechanics.fem._mesh import Mesh
from bayesfcg.mechanics.fem._plane import length


def tip_integrals(
    mesh: Mesh, displacements: Array, material: ElasticConstants, tip: Array, ahead: Array, radius: float
) -> tuple[float, float, float]:
    """G in N/mm, and K_I and K_II in MPa·√mm, for a crack that is straight and unloaded within the domain.

    The virtual extension is θ = q ``ahead``, where q falls from 1 at half the ``radius`` to 0 at the radius. Then
    G = ∫ (σ_ij u_i,1 − ½ σ_ik u_i,k δ_1j) q_,j dA (the G-θ method). This is quadratic in u, and its cross term with the
    tip field of a unit K in one mode, the interaction integral, is 2 K / E′.
    """
    basis, axes = mesh.basis, np.array([ahead, [-ahead[1], ahead[0]]])
    corners = np.clip(2 - 2 * length(mesh.nodes[: basis.mesh.nvertices] - tip) / radius, 0, 1)
    ring = np.ptp(corners[basis.mesh.t], axis=0) > 0

    def gradient(values: Array) -> Array:
        return basis.interpolate(values).grad[:, ring].reshape(2, -1).T @ axes.T

    q = gradient(np.concatenate([corners, corners[basis.mesh.facets].mean(axis=0)])) * basis.dx[ring].reshape(-1, 1)
    field = np.stack([gradient(component) for component in axes @ displacements.T], axis=1)
    points = (np.asarray(basis.global_coordinates())[:, ring].reshape(2, -1).T - tip) @ axes.T

    def mutual(a: Array, b: Array) -> float:
        stress_a, stress_b = material.stress(a), material.stress(b)
        flux = np.einsum("nij,ni->nj", stress_a, b[..., 0]) + np.einsum("nij,ni->nj", stress_b, a[..., 0])
        return float(np.sum(flux * q) - np.einsum("nij,nij,n", stress_a, b, q[:, 0]))

    opening, sliding = (material.modulus / 2 * mutual(field, unit) for unit in _tip_fields(points, material))
    return mutual(field, field) / 2, opening, sliding


def _tip_fields(points: Array, material: ElasticConstants) -> Array:
    """``(modes, points, 2, 2)``: the gradient of Williams's displacements u = √r f(θ), for K = 1 in each mode."""
    r, theta, kappa, step = length(points), np.arctan2(points[:, 1], points[:, 0]), material.kolosov, 1e-20
    t = theta + 1j * step  # the imaginary part carries df/dθ
    cos, sin, whole = np.cos(t / 2), np.sin(t / 2), np.cos(t)
    f = np.array(
        [[cos * (kappa - whole), sin * (kappa - whole)], [sin * (kappa + 2 + whole), cos * (2 - kappa - whole)]]
    )
    radial, around = f.real / 2, f.imag / step
    gradient = [np.cos(theta) * radial - np.sin(theta) * around, np.sin(theta) * radial + np.cos(theta) * around]
    return np.transpose(gradient / (2 * material.shear * np.sqrt(2 * np.pi * r)), (1, 3, 2, 0))
