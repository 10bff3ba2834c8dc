"""The curve that a component's law gives with every input fixed, as the closed forms need it."""

from typing import Any, TypeVar

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.parts import Parts
from bayesfcg.errors import InputError
from bayesfcg.mechanics.cells import Cells
from bayesfcg.prediction.component import Component

V = TypeVar("V")


def fixed_part(component: Component, variation: type[V], kind: str, own: set[str]) -> tuple[Parts, V]:
    """The one part that a component describes. Only the variables named in ``own`` may be uncertain."""
    parts = component.realise(np.zeros((1, component.dimension)))
    if not isinstance(parts.variation, variation):
        raise InputError(f"these closed forms need a component with {kind} scatter")
    if others := [name for name in dict.fromkeys(component.variables) if name not in own]:
        raise InputError(f"these closed forms need fixed inputs, but {', '.join(others)} is uncertain")
    if not getattr(parts, "steady", True):
        raise InputError("these closed forms need a load that does not change over the life")
    if not parts.initial_size[0] < parts.final_size[0] < np.inf:
        raise InputError("these closed forms need a crack that starts below a finite critical size")
    return parts, parts.variation


def law_cycles(parts: Parts, start: float, end: float, count: int) -> tuple[Array, Array]:
    """The edges of ``count`` cells of equal length in ln a, and the cycles that the law takes to cross each."""
    cells = Cells.along(parts.cracks, np.array([start], float), np.array([end], float), count)
    return cells.edges[0], cells.cycles[0]


def checked(name: str, values: Any, high: float = np.inf) -> Array:
    """Numbers from 0 to ``high`` as an array, or refuse them."""
    array = np.asarray(values, float)
    if not (good := (array >= 0) & (array <= high) & np.isfinite(array)).all():
        limits = "finite and at least 0" if high == np.inf else f"between 0 and {high:g}"
        raise InputError(f"{name} must be {limits}, not {array[~good].flat[0]:g}")
    return array
