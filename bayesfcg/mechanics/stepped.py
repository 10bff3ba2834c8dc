"""Growth that is followed step by step: where the order of the loads matters, or the crack changes shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, column, over_rows
from bayesfcg.loads.schedule import Peaks, Schedule
from bayesfcg.mechanics._march import march
from bayesfcg.mechanics.cells import Cells
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.criteria import Criteria
from bayesfcg.mechanics.growth import per_crack


@dataclass(frozen=True, eq=False)
class SteppedGrowth:
    """`Growth` of ``cracks`` from ``start`` (mm) through a schedule of blocks.

    Attributes
    ----------
    surface
        Whether the geometry is a `SurfaceCrack`.
    retardation
        `Retardation.arguments` of each crack, or no rows.
    since
        The cycles of the schedule that are already over.
    sums
        The running sums of the resistance over equal cells in ln a up to `_reach`, if there is one.
    """

    cracks: Cracks
    surface: bool
    schedule: Schedule
    peaks: Peaks
    criteria: Criteria
    retardation: Array
    start: Array
    since: float = 0.0
    sums: Array | None = None

    def resisted(self, ln_resistance: Callable[[Cells], Array], count: int) -> Self:
        """Divide the rate by a resistance in each of ``count`` cells, whose ΔK is that of growth without it."""
        start = np.maximum(self.start, 1e-300)
        edges = np.geomspace(start, self._reach, count + 1, axis=1)
        ln_dk = np.zeros((len(start), count))
        self._run(ln_dk=ln_dk)
        values = np.exp(ln_resistance(Cells(np.ascontiguousarray(edges), np.ones_like(ln_dk), ln_dk, 0 * ln_dk)))
        return replace(self, sums=np.column_stack([np.zeros(len(start)), np.cumsum(values, axis=1)]))

    @property
    def life(self) -> Array:
        return self._ends[:, 0]

    @property
    def final_size(self) -> Array:
        """The size in mm at which each crack fails; the size limit for one that never does."""
        # A crack that a rare peak breaks before it has grown was still not critical at the start.
        size = np.where(self.life > 0, np.maximum(self._ends[:, 1], np.nextafter(self.start, np.inf)), self._ends[:, 1])
        return np.where(self.life == np.inf, self.criteria.limit, np.minimum(size, self.criteria.limit))

    @property
    def final_length(self) -> Array:
        """The half-length in mm of a surface crack when it fails or stops."""
        return self._ends[:, 2]

    @property
    def modes(self) -> np.ndarray:
        """How each life ends, as an index of `MODES`."""
        return self._ends[:, 3].astype(np.intp)

    def size_at(self, cycles: Array) -> Array:
        sizes = per_crack(cycles, len(self.start))
        self._run(sizes=sizes)
        return sizes

    @cached_property
    def _reach(self) -> Array:
        """About the largest size that each crack can have: where even the load's typical range would break it."""
        levels, start = self.cracks.levels, np.maximum(self.start, 1e-300)
        typical = np.cbrt(np.sum(levels[..., 0] ** 3 * levels[..., 2], axis=1))
        steady = self.cracks._replace(levels=np.stack(np.broadcast_arrays(typical[:, None], 0.0, 1.0), axis=-1))
        return np.clip(steady.final_size(start, self.criteria.limit, self.criteria.material[:, 0]), 1.001 * start, 1e12)

    @cached_property
    def _ends(self) -> Array:
        return self._run()

    def _run(self, sizes: Array | None = None, ln_dk: Array | None = None) -> Array:
        rows, levels = len(self.start), self.cracks.levels.shape[1]
        # The error falls with the square of the step, and a step costs one evaluation of the law for each level.
        step = 0.02 if levels <= 4 or self.schedule.repeats else 0.1
        schedule = self.schedule._replace(scale=column(self.schedule.scale, rows))
        parts = tuple(self.cracks), self.surface, tuple(schedule), tuple(self.peaks), tuple(self.criteria)
        reach = self.criteria.limit if self.sums is None and ln_dk is None else self._reach
        inputs = (*parts, self.retardation, column(self.start, rows), reach, float(self.since), step)
        tables = (np.empty((rows, 0)) if table is None else table for table in (self.sums, sizes, ln_dk))
        out = np.empty((rows, 4))
        over_rows(march, rows, 500, inputs, *tables, out)
        return out
