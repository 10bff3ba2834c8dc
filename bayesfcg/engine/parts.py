"""A batch of parts, each with every uncertain quantity drawn."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import Value, matrix
from bayesfcg._shortcuts import Shortcut
from bayesfcg.engine import stages
from bayesfcg.engine.peaks import FlightPeaks
from bayesfcg.errors import InputError
from bayesfcg.loads import ConstantLoad, Load, Retardation
from bayesfcg.loads.schedule import Peaks, Schedule
from bayesfcg.mechanics.breakthrough import ContinuedGrowth
from bayesfcg.mechanics.cracks import Cracks, Residual
from bayesfcg.mechanics.criteria import final_sizes, materials
from bayesfcg.mechanics.curve_growth import CurveGrowth
from bayesfcg.mechanics.geometries import Geometry, PartThroughCrack
from bayesfcg.mechanics.growth import Growth, SmoothGrowth
from bayesfcg.mechanics.laws import GrowthCurve, GrowthLaw
from bayesfcg.mechanics.march import MarchedGrowth
from bayesfcg.mechanics.power_law import PowerLawGrowth, separates
from bayesfcg.mechanics.profiles import ResidualProfile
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

    A crack that goes on from one that broke through has its own ``initial_length`` if it has two dimensions, and what
    is left of the ``endurance`` of a random load's peaks.

    All here is under the load alone. `CrackHistory` adds the ``peaks`` of the flights, and sets ``keeps_path``.
    Nothing is asked of the cracks beyond ``until`` cycles, so a longer life may be given as infinite.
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
    speed: Value = 1.0
    since: Value = 0.0
    residual_stress: Value | ResidualProfile = None
    plateau: bool = False
    initial_length: Array | None = None
    endurance: Array | None = None
    peaks: FlightPeaks | None = None
    keeps_path: bool = False
    until: float = math.inf

    @cached_property
    def cracks(self) -> Cracks:
        """The parts as the kernels take them."""
        load, scale = self.load.unscaled()
        cracks = Cracks.of(self.law, self.geometry, load, Residual.of(self.geometry, self.residual_stress))
        if np.any(self.speed != 1):  # the first of a law's row is its C, once any knee between two stages is found
            rows = np.broadcast_to(cracks.law_rows, (len(self.initial_size), cracks.law_rows.shape[1])).copy()
            rows[:, 0] *= self.speed
            cracks = replace(cracks, law_rows=rows)
        if self.strength is not None:
            cracks = replace(cracks, limit_load=self.geometry.limit_formula())
        scales = matrix([scale if self.overload is None else scale * self.overload])
        return replace(cracks, scales=scales).tabulating(load.spectrum())

    @cached_property
    def steady(self) -> bool:
        """Whether growth is the one-dimensional integral over size under `cracks`."""
        # Each level of a load would give a law's kink to the integrand, which the adaptive rule pays for dearly.
        smooth = self.law.smooth and self.residual_stress is None
        kinked = self.variation is None and not smooth and self.cracks.levels.shape[1] > 8
        # The hazard of peaks is summed along a path, for which a quadrature would have to find each size anew.
        peaked = self.peaks is not None and self.variation is None and not isinstance(self.law, GrowthCurve)
        ordered = self.load.sequential or self._load_peaks is not None
        return not (self.cracks.dimensions > 1 or ordered or kinked or peaked)

    @cached_property
    def growth(self) -> Growth:
        """The life of each part, and its crack size over time."""
        if (then := self.afterwards) is not None:
            return ContinuedGrowth(self.marched, then.initial_size > 0, then.growth, then.cracks.dimensions == 1)
        if not self.steady:
            return self.marched
        if isinstance(self.law, GrowthCurve):
            speed = column(self.cracks.law_rows[:, 0], len(self.initial_size))
            return CurveGrowth(self.law, speed, self.initial_size, self.final_size)
        if self.variation is None and Shortcut.POWER_LAW_TABLE.on and separates(self.law, self.cracks):
            largest = float(np.min(self.geometry.max_size()))
            return PowerLawGrowth(self.cracks, self.initial_size, self.final_size, self.law.plain_exponent(), largest)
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

    @cached_property
    def afterwards(self) -> "Parts | None":
        """The cracks that these go on as beyond the far face, or None if none does. The others have a size of 0."""
        return stages.continued(self)

    def length_at(self, cycles: Array) -> Array:
        """`Growth.size_at` for the length that an inspection sees of a crack with two dimensions."""
        assert isinstance(self.geometry, PartThroughCrack)
        return self.geometry.length_per_c * stages.across(self, cycles, lambda _, a, c: c)

    def check(self) -> None:
        """Refuse a missing parameter, or a scatter model that cannot be followed step by step where that is needed."""
        if self.strength is not None and self.cracks.limit_load is None:
            raise InputError("the plastic criteria need a limit load, which this geometry does not have")
        self.cracks.batch()
        if isinstance(self.law, GrowthCurve):
            self._check_curve()
        if not (self.variation is None or isinstance(self.variation, Resistance) or self.steady):
            cause = "a crack with two dimensions" if self.cracks.dimensions > 1 else f"this {self.load.kind} load"
            raise InputError(
                f"{cause} is followed step by step, which needs scatter that is a resistance along the path; "
                "use random-field or random-variable scatter"
            )

    def _check_curve(self) -> None:
        if self.cracks.dimensions > 1 or self.residual_stress is not None:
            raise InputError("a growth curve gives one size, so it takes no crack with two, and no residual_stress")
        if not isinstance(self.load, ConstantLoad):
            raise InputError(f"a growth curve already holds the load's effect, so it takes no {self.load.kind} load")
        if self.variation is not None:
            raise InputError("a growth curve takes no scatter model; give its factor C a distribution instead")

    def ranked_lives(self) -> Array:
        """The lives, but with infinite ones huge and in order of how far below its threshold each crack is."""
        life = self.growth.life
        if (endless := life == np.inf).any():
            margin = threshold_margin(self.cracks, self.initial_state, np.where(endless, 0.0, np.inf))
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
        if self.law.plain_exponent() is not None and self.residual_stress is None:
            return g
        floor = np.where(g < 0, g / _THRESHOLD_SLOPE, np.where(g == np.inf, 0.0, np.inf))
        margin = threshold_margin(self.cracks, self.initial_state, floor)
        arrested = (g == np.inf) & (margin > 0) & (margin < 20)
        g = np.where((floor < margin) & (margin < 0), _THRESHOLD_SLOPE * margin, g)
        if arrested.any():
            factor = np.exp(np.where(arrested, margin + 1e-6, 0.0))
            woken = replace(self, initial_size=np.where(arrested, self.initial_size, 0.0), overload=factor).growth.life
            beyond = np.log(np.maximum(woken[arrested] / max(cycles, 1e-100), 1.0))
            g[arrested] = _THRESHOLD_SLOPE * margin[arrested] + beyond
        return g

    @cached_property
    def initial_state(self) -> Array:
        """``(parts, dimensions)`` sizes in mm at the start."""
        if self.initial_length is not None:
            return np.column_stack([self.initial_size, self.initial_length])
        return self._columns(self.geometry.initial_state(self.initial_size))

    @property
    def final_state(self) -> Array:
        """``(parts, dimensions)`` sizes in mm at failure, or on breaking through."""
        if self.cracks.dimensions == 1:
            return self.final_size[:, None]
        return np.column_stack([np.minimum(self.final_size, self.marched.final_size), self.marched.final_length])

    def state_at(self, cycles: Array) -> Array:
        """``(parts, dimensions)`` sizes at one count for each part, or the `final_state` if that comes sooner."""
        at = cycles[:, None]
        sizes = self.growth.size_at(at) if self.cracks.dimensions == 1 else np.hstack(self.marched.state_at(at))
        return np.minimum(sizes, self.final_state)

    def _columns(self, values: Sequence[Value]) -> Array:
        return np.column_stack([column(value, len(self.initial_size)) for value in values])

    @cached_property
    def material(self) -> np.ndarray:
        """What resists fracture and collapse, as `materials` gives it."""
        return materials(self.toughness, self.law.instability(), self.strength, self.plateau)

    @property
    def breakable(self) -> bool:
        """Whether a stress can end the life, and not only a size."""
        return self.strength is not None or bool(np.any(self.material["toughness"] < np.inf))

    @cached_property
    def _load_peaks(self) -> Peaks | None:
        peaks = self.load.peaks() if self.breakable else None
        if peaks is not None and self.endurance is not None:
            peaks.parts["endurance"] = self.endurance
        return peaks

    @property
    def _size_limit(self) -> Value:
        return np.minimum(np.minimum(self.critical_size, self.law.valid_sizes()[1]), self.geometry.max_size())

    @cached_property
    def _ends(self) -> tuple[Array, np.ndarray]:
        if self.steady:
            return final_sizes(self.cracks, self.material, self.initial_size, self._size_limit)
        return stages.ends(self)

    @cached_property
    def marched(self) -> MarchedGrowth:
        """The growth of parts that are not `steady`, up to failure or to the far face."""
        if (schedule := self.load.schedule()) is None:
            schedule = Schedule.mixed(self.cracks.peak)
        elif self.overload is not None:
            schedule = schedule._replace(scale=schedule.scale * self.overload)
        limit = self._columns(self.geometry.max_state())
        limit[:, 0] = self._size_limit
        growth = MarchedGrowth(
            self.cracks,
            self.initial_state,
            limit,
            self.material,
            schedule,
            self._load_peaks,
            self.retardation.arguments() if self.retardation else None,
            self.since,
            kinked=self.load.discrete and not self.cracks.smooth,
            keeps_path=self.peaks is not None or (self.keeps_path and not schedule.repeats),
            until=self.until,
        )
        return growth.resisted(self.variation.ln_values, CELLS) if isinstance(self.variation, Resistance) else growth
