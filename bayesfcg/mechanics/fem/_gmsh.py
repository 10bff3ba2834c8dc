"""Triangulate a plate with Gmsh. The crack is a line of element edges, not yet opened."""

import itertools
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.mechanics.fem._libraries import library
from bayesfcg.mechanics.fem._plane import Point, cross, length, project, show, sides
from bayesfcg.mechanics.fem.plate import Plate

CRACK = -1
"""The label of the crack's edges. The outline has 0, and each hole its number."""

_GRADING = 0.3  # growth of the element size with distance
_LOCK = threading.Lock()  # Gmsh has one state for the whole process
_OPTIONS = {
    "General.Terminal": 0,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.LcIntegrationPrecision": 1e-4,
    "Mesh.MeshSizeExtendFromBoundary": 0,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.RandomFactor": 1e-11,
}


class Triangulation(NamedTuple):
    """Points, triangles as rows of three indices, and for each label its edges as rows of two."""

    points: Array
    triangles: np.ndarray
    edges: dict[int, np.ndarray]


def triangulate(plate: Plate, crack: Sequence[Point], tip_size: float, refinement: float) -> Triangulation:
    """Elements of ``tip_size`` (mm) at the tip that grow away from it, all divided by ``refinement``."""
    gmsh, origin = library("gmsh"), np.array(crack[-1])  # coordinates from the tip keep the most digits there
    with _LOCK, _model(gmsh) as model:
        curves = _draw(model, plate, np.array(crack), origin)
        spots = _spots(plate, crack, tip_size)
        field, terms = model.mesh.field, [f"{_coarsest(plate) / refinement:.12f}"]
        for x, y, radius, size in spots - [*origin, 0, 0]:
            away = f"Abs(Sqrt((x-({x:.12f}))^2+(y-({y:.12f}))^2)-{radius:.12f})"
            terms.append(f"({size:.12f}+{_GRADING}*{away})/{refinement:.12f}")
        parts = [field.add("MathEval") for _ in terms]
        for part, term in zip(parts, terms, strict=True):
            field.setString(part, "F", term)
        field.setNumbers(least := field.add("Min"), "FieldsList", parts)
        field.setAsBackgroundMesh(least)
        try:
            model.mesh.generate(2)
        except Exception as error:  # Gmsh raises nothing narrower
            raise InputError(f"the plate cannot be meshed with the crack's tip at {show(origin)}: {error}") from None
        triangles = model.mesh.getElementsByType(2)[1]
        if not len(triangles):
            raise InputError(f"the plate cannot be meshed with the crack's tip at {show(origin)}")
        tags, coordinates, _ = model.mesh.getNodes()
        used = np.unique(triangles)
        order = np.argsort(tags)
        points = coordinates.reshape(-1, 3)[order[np.searchsorted(tags[order], used)], :2] + origin
        edges = {
            label: np.searchsorted(used, np.concatenate([model.mesh.getElementsByType(1, tag)[1] for tag in lines]))
            for label, lines in curves.items()
        }
    return Triangulation(
        points, np.searchsorted(used, triangles).reshape(-1, 3), {k: v.reshape(-1, 2) for k, v in edges.items()}
    )


@contextmanager
def _model(gmsh: Any) -> Iterator[Any]:
    """An empty model. A caller's own use of Gmsh is left as it was."""
    own = not gmsh.isInitialized()
    if own:
        gmsh.initialize(readConfigFiles=False, interruptible=False)
    before, current = {name: gmsh.option.getNumber(name) for name in _OPTIONS}, gmsh.model.getCurrent()
    try:
        for name, value in _OPTIONS.items():
            gmsh.option.setNumber(name, value)
        gmsh.model.add("bayesfcg")
        yield gmsh.model
    finally:
        if own:
            gmsh.finalize()
        else:
            gmsh.model.remove()
            gmsh.model.setCurrent(current)
            for name, value in before.items():
                gmsh.option.setNumber(name, value)


def _draw(model: Any, plate: Plate, crack: Array, origin: Array) -> dict[int, list[int]]:
    """Add the surface with the crack embedded in it, and return the curves of each label."""
    geo = model.geo

    def add(points: Any) -> list[int]:
        return [geo.addPoint(*(point - origin), 0) for point in points]

    rims = [_outline(plate)]
    for number, (x, y, radius) in enumerate(plate.circles, 1):
        first = np.arctan2(crack[0, 1] - y, crack[0, 0] - x) if plate.mouth == number else 0.0
        angles = first + np.pi / 2 * np.arange(4)
        rims.append(np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)]))
    corners = [add(rim) for rim in rims]
    pairs = [list(itertools.pairwise([*tags, tags[0]])) for tags in corners]
    curves = {0: [geo.addLine(a, b) for a, b in pairs[0]]}
    for number, centre in enumerate(add(plate.circles[:, :2]), 1):
        curves[number] = [geo.addCircleArc(a, centre, b) for a, b in pairs[number]]
    surface = geo.addPlaneSurface([geo.addCurveLoop(loop) for loop in curves.values()])
    mouth = plate.mouth
    start = add(crack[:1]) if mouth is None else [corners[mouth][length(rims[mouth] - crack[0]).argmin()]]
    curves[CRACK] = [geo.addLine(a, b) for a, b in itertools.pairwise(start + add(crack[1:]))]
    geo.synchronize()
    model.mesh.embed(1, curves[CRACK], 2, surface)
    return curves


def _marks(plate: Plate) -> list[Point]:
    return [point for item in (*plate.supports, *plate.forces, *plate.tractions) for point in item.points()]


def _outline(plate: Plate) -> Array:
    """The corners, with a further one at the crack's mouth and wherever a support or a load starts or ends."""
    corners = np.array(plate.outline)
    for mark in ([plate.crack[0]] if plate.mouth == 0 else []) + _marks(plate):
        starts, ends = sides(corners)
        gaps, shares = project(mark, (starts, ends))
        i = int(gaps.argmin())
        point = starts[i] + shares[i] * (ends[i] - starts[i])
        if length(corners - point).min() > plate.tolerance:
            corners = np.insert(corners, i + 1, point, axis=0)
    return corners


def _coarsest(plate: Plate) -> float:
    """A quarter of the plate's typical width, which is twice its area over its perimeter."""
    starts, ends = sides(plate.outline)
    return float(abs(cross(starts, ends).sum()) / length(ends - starts).sum() / 4)


def _spots(plate: Plate, crack: Sequence[Point], tip_size: float) -> Array:
    """Rows of x, y, radius and size: circles and points where the elements have at most that size."""
    spots = [(*crack[-1], 0.0, tip_size)] + ([(*crack[0], 0.0, tip_size)] if plate.mouth is None else [])
    spots += [(x, y, radius, radius / 4) for x, y, radius in plate.circles]
    spots += [(*point, 0.0, _coarsest(plate) / 4) for point in dict.fromkeys(_marks(plate))]
    starts, ends = sides(plate.outline)
    after, before = ends - starts, np.roll(ends - starts, 1, axis=0)
    turns = np.arctan2(cross(before, after), np.sum(before * after, axis=1))
    shortest = np.minimum(length(after), length(before))
    for corner, turn, side in zip(starts, turns * np.sign(turns.sum()), shortest, strict=True):
        size = min(side, _coarsest(plate)) / (8 if turn < -0.5 else 1)  # the stress is singular at an inner corner
        if size < _coarsest(plate):
            spots.append((corner[0], corner[1], 0.0, size))
    return np.array(spots)
