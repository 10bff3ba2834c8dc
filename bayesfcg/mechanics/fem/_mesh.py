"""A mesh of six-node triangles with an open crack, round holes and quarter points at the tip."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import scipy

from bayesfcg._kernels import Array
from bayesfcg.mechanics.fem._gmsh import CRACK, triangulate
from bayesfcg.mechanics.fem._libraries import library
from bayesfcg.mechanics.fem._plane import Point, length
from bayesfcg.mechanics.fem.plate import Plate


@dataclass(frozen=True, eq=False)
class Mesh:
    """A scikit-fem basis. ``rims`` has the edges of each label as rows of nodes: one end, the middle, the other end."""

    basis: Any
    nodes: Array
    rims: dict[int, np.ndarray]


def build(plate: Plate, crack: Sequence[Point], tip_size: float, refinement: float) -> Mesh:
    """Mesh the plate with this crack in place of its own."""
    skfem = library("skfem")
    points, triangles, edges = triangulate(plate, crack, tip_size, refinement)
    opened, source = _opened(triangles, edges[CRACK], len(points))
    linear = skfem.MeshTri(np.ascontiguousarray(points[source].T), np.ascontiguousarray(opened.T))
    ends, corners = linear.facets.T, len(source)
    nodes = np.vstack([points[source], points[source][ends].mean(axis=1)])
    keys, rims = _keys(source[ends], len(points)), {}
    for label, pairs in edges.items():
        facets = np.flatnonzero(np.isin(keys, _keys(pairs, len(points))))
        rims[label] = np.column_stack([ends[facets, 0], corners + facets, ends[facets, 1]])
    for number, (*centre, radius) in enumerate(plate.circles, 1):
        offsets = nodes[rims[number][:, 1]] - centre
        nodes[rims[number][:, 1]] = centre + radius * offsets / length(offsets)[:, None]
    for point in [crack[-1]] + ([crack[0]] if plate.mouth is None else []):
        tip = length(nodes[:corners] - point).argmin()
        middles = corners + np.flatnonzero((ends == tip).any(axis=1))
        nodes[middles] = (nodes[middles] + nodes[tip]) / 2  # this gives the strain its 1/√r singularity
    curved = replace(skfem.MeshTri2.from_mesh(linear), doflocs=np.ascontiguousarray(nodes.T))
    return Mesh(skfem.Basis(curved, skfem.ElementTriP2(), intorder=4), nodes, rims)


def _keys(pairs: np.ndarray, count: int) -> np.ndarray:
    """One number for each edge, whichever way it runs."""
    return pairs.min(axis=1).astype(np.int64) * count + pairs.max(axis=1)


def _opened(triangles: np.ndarray, crack: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Triangles that share a corner only where they meet across uncracked edges, and the point of each new corner."""
    flat, corners = triangles.ravel(), np.arange(triangles.size).reshape(-1, 3)
    edges = np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1).reshape(-1, 2)
    edges = np.take_along_axis(edges, np.argsort(flat[edges], axis=1), axis=1)
    edges = edges[np.argsort(_keys(flat[edges], count), kind="stable")]
    keys = _keys(flat[edges], count)
    shared = np.flatnonzero((keys[1:] == keys[:-1]) & ~np.isin(keys[1:], _keys(crack, count)))
    first, second = edges[shared].ravel(), edges[shared + 1].ravel()
    links = scipy.sparse.coo_array((np.ones(len(first)), (first, second)), shape=(flat.size, flat.size))
    total, labels = scipy.sparse.csgraph.connected_components(links, directed=False)
    source = np.empty(total, int)
    source[labels] = flat
    return labels.reshape(-1, 3), source
