"""Points, segments and polygons in the plane. A set of segments is a pair of ``(n, 2)`` arrays: starts and ends."""

from typing import Any

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError

Point = tuple[float, float]
Segments = tuple[Array, Array]


def as_points(name: str, value: Any, least: int, most: float = np.inf) -> tuple[Point, ...]:
    """Pairs of finite floats."""
    array = _numbers(value)
    if array.ndim != 2 or array.shape[1] != 2 or not least <= len(array) <= most:
        count = least if least == most else f"at least {least}"
        raise InputError(f"{name} must be a list of {count} points (x, y) of finite numbers")
    return tuple((x, y) for x, y in array.tolist())


def as_point(name: str, value: Any) -> Point:
    """One pair of finite floats."""
    array = _numbers(value)
    if array.shape != (2,):
        raise InputError(f"{name} must be two finite numbers (x, y), not {value!r}")
    return float(array[0]), float(array[1])


def _numbers(value: Any) -> Array:
    try:
        array = np.array(value, float) + 0.0  # no negative zero
    except (TypeError, ValueError):
        return np.empty(0)
    return array if np.isfinite(array).all() else np.empty(0)


def show(point: Any) -> str:
    """A point for a message."""
    return f"({point[0]:g}, {point[1]:g})"


def cross(a: Array, b: Array) -> Array:
    """The z component of a × b."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def length(vectors: Any) -> Array:
    """The Euclidean norm along the last axis."""
    return np.linalg.norm(vectors, axis=-1)


def sides(polygon: Any) -> Segments:
    """The sides of a closed polygon."""
    return np.array(polygon), np.roll(polygon, -1, axis=0)


def pieces(line: Any) -> Segments:
    """The segments of an open line."""
    return np.array(line[:-1]).reshape(-1, 2), np.array(line[1:]).reshape(-1, 2)


def project(points: Any, segments: Segments) -> tuple[Array, Array]:
    """The distance from points to segments, and how far along each (0 to 1) the nearest point is. They broadcast."""
    start, along = segments[0], segments[1] - segments[0]
    offset = np.asarray(points) - start
    share = np.clip(np.sum(offset * along, axis=-1) / np.sum(along * along, axis=-1), 0, 1)
    return length(offset - share[..., None] * along), share


def distance(point: Any, segments: Segments) -> float:
    """From a point to the nearest of the segments."""
    return float(project(point, segments)[0].min(initial=np.inf))


def gaps(start: Array, end: Array, others: Segments) -> Array:
    """The distance from one segment to each of the others: 0 where they cross."""
    a, b = others
    crossing = (cross(end - start, a - start) * cross(end - start, b - start) < 0) & (
        cross(b - a, start - a) * cross(b - a, end - a) < 0
    )
    ends = [project(start, others), project(end, others), project(a, (start, end)), project(b, (start, end))]
    return np.where(crossing, 0.0, np.min([found[0] for found in ends], axis=0))


def self_contact(segments: Segments, tolerance: float, closed: bool) -> Array | None:
    """The start of a segment that touches a later one anywhere but at their common corner, if there is one."""
    starts, ends = segments
    count = len(starts)
    for i in range(count - (not closed)):
        after, apart = (i + 1) % count, slice(i + 2, count - (closed and i == 0))
        folds = min(distance(ends[after], (starts[i], ends[i])), distance(starts[i], (starts[after], ends[after])))
        if min(folds, gaps(starts[i], ends[i], (starts[apart], ends[apart])).min(initial=np.inf)) <= tolerance:
            return starts[i]
    return None


def inside(point: Any, polygon: Any) -> bool:
    """Whether the polygon winds round the point."""
    a, b = (corners - np.asarray(point) for corners in sides(polygon))
    return bool(abs(np.arctan2(cross(a, b), np.sum(a * b, axis=1)).sum()) > np.pi)
