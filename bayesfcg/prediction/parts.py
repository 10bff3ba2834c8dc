"""A batch of parts, each with every uncertain quantity drawn."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Value
from bayesfcg.errors import InputError
from bayesfcg.loads import Load, Retardation
from bayesfcg.loads.schedule import Peaks, Schedule
from bayesfcg.mechanics._formula import GEOMETRY, address
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.criteria import FRACTURE, SIZE, Criteria
from bayesfcg.mechanics.geometries import Geometry, SurfaceCrack
from bayesfcg.mechanics.growth import Growth, SmoothGrowth
from bayesfcg.mechanics.laws import GrowthLaw, Paris
from bayesfcg.mechanics.power_law import PowerLawGrowth, separates
from bayesfcg.mechanics.stepped import SteppedGrowth
from bayesfcg.mechanics.threshold import threshold_margin
from bayesfcg.scatter.base import Variation
from bayesfcg.scatter.resistance import CELLS, Resistance

_ENDLESS = 1e100
_THRESHOLD_SLOPE = 10.0  # about that of ln life against ln load just above a threshold


@dataclass(frozen=True, eq=False)
class Parts:
    """Sampled parts. Each parameter is a number or has one value per part; a missing criterion is infinite.

    ``strength`` is the yield stress, the tensile strength and the modulus. ``overload`` is a factor on the load, and
    ``speed`` one on the rate. The crack starts when the load has run for ``since`` cycles.
    """

    law: GrowthLaw
    geometry: Geometry
    load: Load
    variation: Variation | None
    initial_size: Array
    critical_size: Value
    toughness: Value
    strength: tuple[Value, Value, Value] | None = None
    retardation: Retardation | None = None
    overload: Array | None = None
    speed: float = 1.0
    since: float = 0.0

    @cached_property
    def cracks(self) -> Cracks:
        """The parts as the kernels take them."""
        cracks = Cracks.of(self.law, self.geometry, self.load)
        cracks.law_rows[:, 0] *= self.speed
        if self.overload is None:
            return cracks
        return cracks._replace(levels=cracks.levels * self.overload[:, None, None] ** np.array([1, 0, 0]))

    @cached_property
    def steady(self) -> bool:
        """Whether growth is the one-dimensional integral over size under `cracks`."""
        # Each level of a load would give a law's kink to the integrand, which the adaptive rule pays for dearly.
        kinked = self.variation is None and not self.law.smooth and self.cracks.levels.shape[1] > 8
        return not (self._surface or self.load.sequential or self._peaks is not None or kinked)

    @cached_property
    def growth(self) -> Growth:
        """The life of each part, and its crack size over time."""
        if not self.steady:
            return self._stepped
        if self.variation is None and separates(self.law, self.geometry, self.cracks):
            largest = float(np.min(self.geometry.max_size()))
            return PowerLawGrowth(self.cracks, self.initial_size, self.final_size, largest)
        if self.variation is None:
            return SmoothGrowth(self.cracks, self.initial_size, self.final_size)
        return self.variation.grow(self.cracks, self.initial_size, self.final_size)

    @property
    def final_size(self) -> Array:
        """The size in mm at which each part fails."""
        return self._ends[0]

    @property
    def modes(self) -> np.ndarray:
        """How each part fails, if it does, as an index of `MODES`."""
        return self._ends[1]

    def check(self) -> None:
        """Refuse a missing parameter, or a scatter model that cannot be followed step by step where that is needed."""
        self.cracks  # noqa: B018
        if not (self.variation is None or hasattr(self.variation, "ln_values") or self.steady):
            cause = "a surface crack" if self._surface else f"this {self.load.kind} load"
            raise InputError(
                f"{cause} is followed step by step, which needs scatter that is a resistance along the path; "
                "use random-field or random-variable scatter"
            )

    def ranked_lives(self) -> Array:
        """The lives, but with infinite ones huge and in order of how far below its threshold each crack is."""
        life = self.growth.life
        if (endless := life == np.inf).any():
            margin = threshold_margin(self.cracks, self._surface, self.initial_size, np.where(endless, 0.0, np.inf))
            return np.where(endless, _ENDLESS * (1 + margin), life)
        return life

    def limit_state(self, cycles: float) -> Array:
        """ln(life / cycles), but finite and sloping where a crack starts below the threshold.

        With μ the logarithm of the factor on the load at which the crack just grows, it is no less than 10 μ. For
        μ > 0 it is 10 μ plus any positive value that it has under that load. So it is continuous at the threshold.
        """
        life = self.growth.life
        with np.errstate(divide="ignore"):
            g = np.log(life) - math.log(max(cycles, 1e-300))
        if type(self.law) is Paris and self.law.threshold is None:
            return g
        floor = np.where(g < 0, g / _THRESHOLD_SLOPE, np.where(g == np.inf, 0.0, np.inf))
        margin = threshold_margin(self.cracks, self._surface, self.initial_size, floor)
        arrested = (g == np.inf) & (margin > 0) & (margin < 20)
        g = np.where((floor < margin) & (margin < 0), _THRESHOLD_SLOPE * margin, g)
        if arrested.any():
            factor = np.exp(np.where(arrested, margin + 1e-6, 0.0))
            woken = replace(self, initial_size=np.where(arrested, self.initial_size, 0.0), overload=factor).growth.life
            beyond = np.log(np.maximum(woken[arrested] / max(cycles, 1e-100), 1.0))
            g[arrested] = _THRESHOLD_SLOPE * margin[arrested] + beyond
        return g

    @property
    def _surface(self) -> bool:
        return isinstance(self.geometry, SurfaceCrack)

    @cached_property
    def _limit(self) -> Array:
        return column(np.minimum(self.critical_size, self.geometry.max_size()), len(self.initial_size))

    @cached_property
    def _toughness(self) -> Value:
        return np.minimum(self.toughness, self.law.instability())

    @cached_property
    def _peaks(self) -> Peaks | None:
        return self.load.peaks() if self.strength is not None or np.any(self._toughness < np.inf) else None

    @cached_property
    def _criteria(self) -> Criteria:
        values = self._toughness, *(self.strength or (np.inf, np.inf, np.inf)), self.law.instability()
        material = np.column_stack([column(value, len(self.initial_size)) for value in values])
        return Criteria(self._limit, material, address(self.geometry.limit_load, GEOMETRY) if self.strength else 0)

    @cached_property
    def _ends(self) -> tuple[Array, np.ndarray]:
        if not self.steady:
            return self._stepped.final_size, self._stepped.modes
        if self.strength is not None:
            return self._criteria.plastic_ends(self.cracks, self.initial_size)
        end = self.cracks.final_size(self.initial_size, self._limit, self._toughness)
        return end, np.where(end < self._limit, FRACTURE, SIZE)

    @cached_property
    def _stepped(self) -> SteppedGrowth:
        rows, levels, schedule = len(self.initial_size), self.cracks.levels, self.load.schedule()
        if schedule is None:
            schedule = Schedule.mixed(np.max(levels[..., 0] / (1 - levels[..., 1]), axis=1))
        elif self.overload is not None:
            schedule = schedule._replace(scale=schedule.scale * self.overload)
        models = np.empty((0, 3)) if self.retardation is None else np.ones((rows, 1)) * self.retardation.arguments()
        peaks = Peaks.none() if self._peaks is None else self._peaks
        growth = SteppedGrowth(
            self.cracks, self._surface, schedule, peaks, self._criteria, models, self.initial_size, self.since
        )
        return growth if self.variation is None else growth.resisted(cast(Resistance, self.variation).ln_values, CELLS)
