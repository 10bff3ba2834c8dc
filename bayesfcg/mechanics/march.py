"""The second integrator: a march, for where the order of the loads matters, or the crack changes shape."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg._shortcuts import Shortcut
from bayesfcg.loads.retardation import RETARDING
from bayesfcg.loads.schedule import Peaks, Schedule
from bayesfcg.mechanics._march import ENDLESS_SIZE, MarchRecords, Setting, march
from bayesfcg.mechanics._walk import WALK
from bayesfcg.mechanics.cells import Cells
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.criteria import final_sizes
from bayesfcg.mechanics.growth import per_crack
from bayesfcg.mechanics.path import KNOTS, PathTable


@dataclass(frozen=True, eq=False)
class MarchedGrowth:
    """`Growth` of ``cracks`` through a schedule of blocks.

    Attributes
    ----------
    start, limit
        ``(cracks, dimensions)`` sizes in mm: the first, and those that end the life at any stress.
    material
        From `materials`.
    retardation
        From `Retardation.arguments`.
    since
        The cycles of the schedule that are already over.
    kinked
        Whether to look for the sizes at which each level of the load passes a threshold.
    resistances
        The resistance in each of some equal cells in ln a up to `_reach`, if there is one.
    keeps_path
        Whether the march that finds the life keeps a `PathTable`. Where that is rough, as it is for a program whose
        periods are skipped, a size is found by marching again.
    until
        The cycles after which a crack may be left, as if it never failed.
    """

    cracks: Cracks
    start: Array
    limit: Array
    material: np.ndarray
    schedule: Schedule
    peaks: Peaks | None = None
    retardation: np.ndarray | None = None
    since: Value = 0.0
    kinked: bool = False
    resistances: Array | None = None
    keeps_path: bool = False
    until: float = np.inf

    def resisted(self, ln_resistance: Callable[[Cells], Array], count: int) -> Self:
        """Divide the rate by a resistance in each of ``count`` cells, whose ΔK is that of growth without it."""
        edges = np.geomspace(self._first, self._reach, count + 1, axis=1)
        ln_dk = np.zeros((len(edges), count))
        self._run(ln_dk=ln_dk)
        values = np.exp(ln_resistance(Cells(np.ascontiguousarray(edges), np.ones_like(ln_dk), ln_dk, 0 * ln_dk)))
        return replace(self, resistances=np.ascontiguousarray(values))

    @cached_property
    def life(self) -> Array:
        return self._ends["now"].copy()

    @property
    def final_size(self) -> Array:
        """The size in mm at which each crack fails; the size limit for one that never does."""
        start, limit = self.start[:, 0], self.limit[:, 0]
        size = np.where(self.at_limit, limit, start * np.exp(self._ends["x"] - self._ends["x0"]))
        # A crack that a rare peak breaks before it has grown was still not critical at the start.
        size = np.where(self.life > 0, np.maximum(size, np.nextafter(start, np.inf)), size)
        return np.where(self.life == np.inf, limit, np.minimum(size, limit))

    @property
    def final_length(self) -> Array:
        """c in mm of a crack with two dimensions, when it fails or stops."""
        return np.exp(self._ends["y"])

    @property
    def at_limit(self) -> np.ndarray:
        """Whether each life ends because a has reached its limit."""
        return (self._ends["x"] > self._ends["x_end"] - 1e-9) & (self.life < np.inf)

    @property
    def modes(self) -> np.ndarray:
        """How each life ends, as an index of `MODES`."""
        return self._ends["mode"]

    @property
    def final_stress(self) -> Array:
        """The largest stress of the last cycle, MPa."""
        return self._ends["stress"]

    @property
    def endurance(self) -> Array:
        """What is left at the end of the hazard that each part endures."""
        return self._ends["endurance"]

    def size_at(self, cycles: Array) -> Array:
        return self.state_at(cycles)[0]

    def state_at(self, cycles: Array) -> tuple[Array, Array]:
        """`size_at`, and c at the same counts."""
        counts = per_crack(cycles, len(self.start))
        if not (self.keeps_path and Shortcut.PATH_TABLE.on) or self.schedule.repeats:
            return self._marched_to(counts)
        state = self.path.state_at(counts)
        if (rough := (self._ends["thinnings"][:, None] > 0) & (counts[:, -1:] > 0)).any():
            state = np.where(rough, replace(self, start=self.start * rough)._marched_to(counts), state)
        return state[0], state[1]

    @property
    def path(self) -> PathTable:
        """That of a march which ``keeps_path``."""
        path = self._to_the_end[1]
        assert path
        return path

    def _marched_to(self, counts: Array) -> tuple[Array, Array]:
        lengths = np.empty_like(counts)
        self._run(sizes=counts, lengths=lengths)
        return counts, lengths

    @property
    def _first(self) -> Array:
        return np.maximum(self.start[:, 0], 1e-300)

    @cached_property
    def _reach(self) -> Array:
        """About the largest size that each crack can have: where even the load's typical range would break it."""
        levels, end = self.cracks.levels, self.limit[:, 0]
        if self.cracks.dimensions == 1:
            typical = np.cbrt(np.sum(levels[..., 0] ** 3 * levels[..., 2], axis=1))
            steady = np.stack(np.broadcast_arrays(typical[:, None], 0.0, 1.0), axis=-1)
            end = final_sizes(replace(self.cracks, levels=steady, spectrum=None), self.material, self._first, end)[0]
        return np.clip(end, 1.001 * self._first, ENDLESS_SIZE)

    @property
    def _ends(self) -> np.ndarray:
        return self._to_the_end[0]

    @cached_property
    def _to_the_end(self) -> tuple[np.ndarray, PathTable | None]:
        if not self.keeps_path:
            return self._run(), None
        knots = np.empty((len(self.start), 3 * KNOTS))
        walks = self._run(knots=knots)
        return walks, PathTable.of(self.start[:, 0], walks["now"], knots, walks["knots"])

    @property
    def _step(self) -> float:
        """The error falls with the square of the step, and a step costs one evaluation of the law for each level."""
        steady = self.schedule.ends.shape[1] == 1 and self.peaks is None and not self.schedule.repeats
        if steady and self.cracks.smooth and not len(self.cracks.crests):
            return 0.07
        return 0.02 if self.cracks.levels.shape[1] <= 4 or self.schedule.repeats else 0.1

    @np.errstate(divide="ignore")
    def _walks(self, with_cells: bool) -> np.ndarray:
        walks, period = np.zeros(len(self.start), WALK), self.schedule.ends[:, -1]
        walks["start"], walks["step"], walks["scale"] = self.start[:, 0], self._step, self.schedule.scale
        walks["early_step"] = min(self._step, 0.03) if self.kinked else self._step
        walks["x"] = walks["x0"] = np.log(self._first)
        walks["x_end"], walks["y_end"] = np.log(np.minimum(self.limit[:, 0], ENDLESS_SIZE)), np.inf
        if self.cracks.dimensions == 2:
            walks["y"], walks["y_end"] = np.log(np.maximum(self.start[:, 1], 1e-300)), np.log(self.limit[:, 1])
        walks["until"] = np.inf if with_cells and self.resistances is None else self.until
        walks["gentle"] = self.cracks.geometry.built_in and not self.cracks.tabulated
        walks["origin"] = -np.fmod(self.since, period)
        if with_cells:
            walks["path"] = np.log(self._reach) - walks["x0"]
        walks["ample"] = (
            1.001 * self.cracks.peak if self.schedule.ends.shape[1] == 1 or self.schedule.repeats else np.inf
        )
        if self.peaks is not None:
            walks["ample"] = np.inf
            walks["endurance"] = self.peaks.parts["endurance"]
        return walks

    def _run(
        self,
        sizes: Array | None = None,
        lengths: Array | None = None,
        ln_dk: Array | None = None,
        knots: Array | None = None,
    ) -> np.ndarray:
        schedule, peaks, nothing = self.schedule, self.peaks or Peaks.none(), np.empty((1, 0))
        setting = Setting(
            schedule._replace(scale=1.0, mixes=schedule.mixes[None]),
            peaks._replace(spans=peaks.spans[None], grid=peaks.grid[None], ln_ranges=peaks.ln_ranges[None]),
            self.material,
            np.empty(0, RETARDING) if self.retardation is None else self.retardation,
            nothing if self.resistances is None else self.resistances,
            self.cracks.crests,
            not schedule.repeats,
            self.kinked,
        )
        walks = self._walks(self.resistances is not None or ln_dk is not None)
        records = MarchRecords(*(nothing if table is None else table for table in (sizes, lengths, ln_dk, knots)))
        self.cracks.run(march, len(walks), 500, setting, walks, records)
        return walks
