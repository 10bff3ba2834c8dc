"""The numbers behind `crack_size` and `cycles_to`: their values, and their gradient."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Parametric, Value, is_tensor
from bayesfcg.engine.parts import Parts
from bayesfcg.loads import Load
from bayesfcg.mechanics.criteria import final_sizes, materials
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.growth import Growth, SmoothGrowth
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.slopes import cycle_slopes, fitted_sizes

LARGEST, NEVER = 1e4, 1e20
"""The size in mm at which every life ends, and the cycles to a size that is never reached."""

_TOLERANCE, _TIGHT = 1e-8, 1e-12
_NUDGE, _STEADY_STEP, _MARCHED_STEP = 1e-6, 1e-5, 1e-3  # relative


@dataclass(frozen=True, eq=False)
class Grown:
    """Growth as a function of one vector: the points, then the ``table`` with a column for each crack.

    The table's rows are the initial size, and the parameters at ``places``. ``numbers`` say whose each point is.

    Attributes
    ----------
    models
        The law, the geometry, the load and any retardation, with 1 in the place of each tensor.
    gives_sizes
        Whether the points are cycles and the values sizes, or the other way round.
    """

    models: tuple[Parametric, ...]
    places: tuple[tuple[int, str], ...]
    gives_sizes: bool

    @staticmethod
    def models_of(law: GrowthLaw, geometry: Geometry, load: Load) -> list[Parametric]:
        """All that has parameters."""
        return [law, geometry, load, *filter(None, [getattr(load, "retardation", None)])]

    @classmethod
    def tensors_of(cls, law: GrowthLaw, geometry: Geometry, load: Load) -> list[Value]:
        """The parameters at `places`."""
        return [one for model in cls.models_of(law, geometry, load) for one in tensors(model).values()]

    @classmethod
    def of(cls, law: GrowthLaw, geometry: Geometry, load: Load, gives_sizes: bool) -> Self:
        """Leave the tensors out, so that no graph is held."""
        models = cls.models_of(law, geometry, load)
        places = tuple((i, name) for i, model in enumerate(models) for name in tensors(model))
        models = [_holding(model, dict.fromkeys(tensors(model), 1.0)) for model in models]
        if len(models) > 3:
            models[2] = _holding(models[2], {"retardation": models[3]})
        return cls(tuple(models), places, gives_sizes)

    def check(self) -> None:
        """Refuse a parameter that is missing."""
        self.models[0].named_values()  # type: ignore[attr-defined]
        _holding(self.models[2], {name: 0.5 for i, name in self.places if i == 2}).levels()  # type: ignore[attr-defined]

    @property
    def _steady(self) -> bool:
        return len(self.models[1].dimensions) == 1 and not self.models[2].sequential  # type: ignore[attr-defined]

    def _parts(self, table: Array, limit: Value = LARGEST) -> Parts:
        values: list[dict[str, Array]] = [{} for _ in self.models]
        for (i, name), row in zip(self.places, table[1:], strict=True):
            values[i][name] = row
        law, geometry, load, *retardation = map(_holding, self.models, values)
        start = np.array(table[0])
        return Parts(law, geometry, load, None, start, limit, np.inf, retardation=next(iter(retardation), None))  # type: ignore[arg-type]

    def _growth(self, table: Array, limit: Value, tolerance: float) -> tuple[Growth, Array]:
        """The growth of each crack, and the size at which it fails."""
        parts = self._parts(table, limit)
        if not self._steady:
            return parts.growth, parts.final_size
        material, largest = materials(np.inf, parts.law.instability(), None), parts.geometry.max_size()
        ends = final_sizes(parts.cracks, material, parts.initial_size, np.minimum(limit, largest))[0]
        return SmoothGrowth(replace(parts.cracks, tolerance=tolerance), parts.initial_size, ends), ends

    def _at(self, points: Array, table: Array, tolerance: float) -> Array:
        """The values at ``(cracks, points)`` rising points."""
        if not self.gives_sizes:
            growth = self._growth(np.repeat(table, points.shape[1], axis=1), points.ravel(), tolerance)[0]
            return np.minimum(growth.life, NEVER).reshape(points.shape)
        growth, ends = self._growth(table, LARGEST, tolerance)
        if isinstance(growth, SmoothGrowth) and tolerance == _TOLERANCE:
            sizes = fitted_sizes(growth.cracks, growth.start, ends, points)
            if (rest := np.isnan(sizes).any(axis=1)).any():
                sizes[rest] = self._at(points[rest], table[:, rest], _TIGHT)
            return sizes
        sizes = growth.size_at(points)
        return np.where(
            sizes == np.inf, (np.maximum(ends, table[0]) / (growth.life + 1))[:, None] * (points + 1), sizes
        )

    def _unpacked(self, vector: Array, numbers: Array) -> tuple[np.ndarray, Array, np.ndarray]:
        """``(cracks, points)`` places of each crack's points in rising order, the table, and the possible cracks."""
        table = vector[len(numbers) :].reshape(1 + len(self.places), -1)
        order = np.lexsort((vector[: len(numbers)], numbers)).reshape(table.shape[1], -1)
        possible = (table[0] > 0) & np.isfinite(table).all(axis=0) & np.isfinite(vector[order]).all(axis=1)
        for (i, name), row in zip(self.places, table[1:], strict=True):
            domain = self.models[i].domains()[name]
            possible &= (
                (domain.low <= row) & (row <= domain.high)
                if domain.closed
                else (domain.low < row) & (row < domain.high)
            )
        return order[possible], table[:, possible], possible

    def values(self, vector: Array, numbers: Array) -> Array:
        """The value at each point."""
        values = column(np.nan, len(numbers))
        if len(numbers):
            order, table, _ = self._unpacked(vector, numbers)
            values[order] = self._at(vector[order], table, _TOLERANCE) if order.size else 0
        return values

    def gradient(self, vector: Array, numbers: Array, values: Array, weights: Array) -> Array:
        """That of the weighted sum of the `values`."""
        gradient = np.zeros(len(vector))
        if not np.isfinite(values).any():
            return gradient
        order, table, possible = self._unpacked(vector, numbers)
        points = vector[order]
        slopes, smooth = np.zeros((1 + len(table), *points.shape)), np.zeros(len(points), bool)
        if self._steady:
            slopes, smooth = self._integrated_slopes(points, table, values[order])
        if not smooth.all():
            slopes[:, ~smooth] = self._differences(points[~smooth], table[:, ~smooth])
        gradient[order] = slopes[0] * weights[order]
        gradient[len(numbers) :].reshape(len(table), -1)[:, possible] = np.sum(slopes[1:] * weights[order], axis=2)
        return gradient

    def _steps(self, table: Array, relative: float) -> Array:
        """A step in each entry. A parameter that can be negative has no scale of its own near 0."""
        signed = [False, *(self.models[i].domains()[name].low < 0 for i, name in self.places)]
        return relative * np.where(np.array(signed)[:, None] | (table == 0), 1.0, np.abs(table))

    def _integrated_slopes(self, points: Array, table: Array, values: Array) -> tuple[Array, np.ndarray]:
        """The slopes by the points and by each row of the table, and the cracks for which they hold."""
        sizes, cycles = (values, points) if self.gives_sizes else (points, values)
        # Without a parameter, one step in the start stands in, which changes nothing but is checked as the others are.
        steps, moved = self._steps(table, _NUDGE), range(1, len(table)) or [0]
        pairs = self._parts(_moved(table, steps, moved)).cracks
        from_start = np.column_stack([table[0], sizes]), np.column_stack([np.zeros(len(sizes)), cycles])
        paces, changes, smooth = cycle_slopes(pairs, len(moved), *from_start)
        by_table = np.concatenate([[-paces[:, :1] + 0 * sizes], changes[: len(table) - 1] / steps[1:, :, None]])
        slopes = (
            np.concatenate([[1 + 0 * sizes], -by_table]) / paces[:, 1:]
            if self.gives_sizes
            else np.concatenate([[paces[:, 1:]], by_table])
        )
        return slopes, smooth & np.isfinite(slopes).all(axis=(0, 2)) & (paces > 0).all(axis=1)

    def _differences(self, points: Array, table: Array) -> Array:
        """The same slopes by central differences, which also follow a jump, an arrest or a failure as it moves."""
        relative = _STEADY_STEP if self._steady else _MARCHED_STEP
        steps, by_point = self._steps(table, relative), relative * np.maximum(points, float(self.gives_sizes))
        tables = np.hstack([table, table, _moved(table, steps, range(len(table)))])
        earlier = np.maximum(points - by_point, 0 if self.gives_sizes else table[0, :, None])
        every = np.vstack([points + by_point, earlier, np.tile(points, (2 * len(table), 1))])
        later, before, *others = self._at(every, tables, _TIGHT).reshape(-1, *points.shape)
        ahead, behind = np.split(np.array(others), 2)
        slopes = np.concatenate(
            [[(later - before) / (points + by_point - earlier)], (ahead - behind) / (2 * steps[..., None])]
        )
        return np.where(np.isfinite(slopes), slopes, 0)


def tensors(model: Parametric) -> dict[str, Value]:
    """The parameters of a model that are tensors."""
    return {name: value for name, value in model.parameters().items() if is_tensor(value)}


def _holding(model: Parametric, values: dict[str, Value]) -> Parametric:
    """A copy with these values, which unlike `Parametric.sampled` does not move them into their domains."""
    changed = copy.copy(model)
    vars(changed).update(values)
    return changed


def _moved(table: Array, steps: Array, rows: Sequence[int]) -> Array:
    """Copies of the table side by side: with each of these rows a step ahead in turn, and then a step behind."""
    return np.hstack([table + side * steps * np.eye(len(table))[:, [row]] for side in (1, -1) for row in rows])
