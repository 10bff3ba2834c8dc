"""A batch of sampled cracks: their formulas, the parameters of each, and their load."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array, kernel, over_rows
from bayesfcg._parameters import Value, matrix
from bayesfcg._shortcuts import Shortcut
from bayesfcg.loads import Load
from bayesfcg.loads.base import LoadCycles, damaging_range
from bayesfcg.mechanics._crack import (
    Addresses,
    Batch,
    cycle_rate,
    intensities,
    level_count,
    level_of,
    residual_intensities,
    select,
)
from bayesfcg.mechanics.drive import drive
from bayesfcg.mechanics.formula import Formula, Steps, blaming
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.profiles import ResidualProfile
from bayesfcg.mechanics.spectrum import MANY_FOR_A_QUADRATURE, MANY_LEVELS, MEAN_RATE, Spectrum

_NO_ROW = np.zeros((1, 1))
_TOLERANCE, _ROUGH_TOLERANCE = 2e-7, 2e-5


class Residual(NamedTuple):
    """Stress that does not cycle. Its K is that of ``geometry`` under a load of ``stress`` MPa."""

    geometry: Geometry
    stress: Value

    @classmethod
    def of(cls, geometry: Geometry, given: Value | ResidualProfile) -> Self | None:
        """From a component's ``residual_stress``."""
        if isinstance(given, ResidualProfile):
            return cls(geometry.for_residual(given), given.multiplier)
        return None if given is None else cls(geometry.for_residual(None), given)


class TipCycles(NamedTuple):
    """What each level of the load does at each tip of each crack. All are ``(cracks, tips, levels)``.

    ``growth`` is the level's part of the mean da/dN.
    """

    dk: Array
    ratio: Array
    growth: Array


@dataclass(frozen=True, eq=False)
class Cracks:
    """Formulas and their parameters. An array with one row stands for every crack.

    Attributes
    ----------
    levels
        As `Load.levels`, before the factor in ``scales``.
    spectrum
        What the levels stand for, if their mean rate is to be tabulated.
    rising
        Whether K_max is known to rise with the size.
    smooth
        Whether the rate is known to have no threshold and no kink.
    tabulated
        Whether K comes from the points of a table.
    tolerance
        The relative error that the quadrature allows each of its pieces.
    crests
        The sizes just short of each crest of K. No search for fracture steps over one.
    """

    law: Formula
    law_rows: Array
    geometry: Formula
    geometry_rows: Array
    levels: Array
    rising: bool
    smooth: bool
    tolerance: float = _TOLERANCE
    limit_load: Formula | None = None
    residual: Formula | None = None
    residual_rows: Array = field(default_factory=lambda: _NO_ROW)
    residual_stress: Array = field(default_factory=lambda: _NO_ROW)
    crests: Array = field(default_factory=lambda: np.empty(0))
    scales: Array = field(default_factory=lambda: np.ones((1, 1)))
    spectrum: Spectrum | None = None
    tabulated: bool = False

    @classmethod
    def of(cls, law: GrowthLaw, geometry: Geometry, load: Load, residual: Residual | None = None) -> Self:
        """Gather a law, a geometry and a load whose parameters are numbers or arrays of samples."""
        rate, factor = law.rate_formula(), geometry.factor_formula()
        exponent = law.plain_exponent() if residual is None else None
        levels = load.levels() if exponent is None else load.power_law_levels(exponent)
        levels = np.array(levels, np.result_type(levels, float), order="C")
        rising, smooth = geometry.known_to_rise, law.smooth and rate.built_in
        # Each level of a load may bring a kink to the rate, and each point of a table one to K. Following very many to
        # seven digits would cost more than it is worth.
        kinks = geometry.tabulated or (residual and residual.geometry.tabulated) or (not smooth and levels.shape[1] > 8)
        rows = law.arguments(), geometry.arguments()
        crests = np.array(geometry.crests(), float) * (1 - 1e-9)
        tolerance = _ROUGH_TOLERANCE if kinks else _TOLERANCE
        cracks = cls(rate, rows[0], factor, rows[1], levels, rising, smooth, tolerance)
        cracks = replace(cracks, crests=crests, tabulated=geometry.tabulated)
        if residual is None:
            return cracks
        return replace(
            cracks,
            rising=False,
            smooth=False,
            residual=residual.geometry.factor_formula(),
            residual_rows=residual.geometry.arguments(),
            residual_stress=matrix([residual.stress]),
        )

    def tabulating(self, cycles: LoadCycles | None) -> Self:
        """With a table of the mean rate under these cycles, if that pays. A residual stress would move each ratio."""
        many = MANY_FOR_A_QUADRATURE if self.smooth and self.dimensions == 1 else MANY_LEVELS
        if cycles is None or self.residual or self.levels.shape[1] <= many or not Shortcut.RATE_TABLE.on:
            return self
        return replace(self, spectrum=Spectrum.of(cycles, self.law.reads(1)), tolerance=_ROUGH_TOLERANCE)

    @property
    def peak(self) -> Array:
        """The largest stress of the load on each crack, or on all."""
        return _peaks(self.levels) * self.scales[:, 0]

    @property
    def dimensions(self) -> int:
        """The number of sizes that describe a crack."""
        return self.geometry.outputs

    def batch(self, steps: Steps = "none") -> Batch:
        """The cracks as a kernel takes them, for one call on one thread. Steps in ``"all"`` make all complex."""
        formulas = self.law, self.geometry, self.limit_load, self.residual, MEAN_RATE if self.spectrum else None
        addresses = Addresses(*(formula.address(steps) if formula else 0 for formula in formulas))
        rows = [self.law_rows, self.geometry_rows, self.residual_rows, self.residual_stress, self.levels, self.scales]
        kind = float if steps == "none" else complex
        arrays = (np.asarray(one, kind) for one in (*rows, self._empty_table()))
        kinked = not self.smooth and self.levels.shape[1] > 1
        return Batch._make([addresses, *arrays, self.dimensions, self.rising, kinked, self.tolerance])

    def _empty_table(self) -> Array:
        if self.spectrum is None:
            return _NO_ROW
        peak, damaging = _peaks(self.levels)[0], damaging_range(self.levels)[0]
        return self.spectrum.empty_table(self.law, self.law_rows.shape[1], peak, damaging)

    def run(self, function: Callable[..., None], rows: int, work_per_row: int, *args: object) -> None:
        """Call the kernel ``function(first, stop, batch, *args)`` on all ``rows``, as `over_rows` does."""
        batches = dict[int, Batch]()

        def with_own_batch(first: int, stop: int) -> None:
            if (thread := threading.get_ident()) not in batches:
                batches[thread] = self.batch()
            function(first, stop, batches[thread], *args)

        with blaming(self.law, self.geometry, self.limit_load):
            batches[threading.get_ident()] = self.batch()  # any formula compiles here, and not on each thread
            over_rows(with_own_batch, rows, work_per_row)

    def cycles_at(self, state: Array) -> TipCycles:
        """What the load does to cracks of these ``(cracks, dimensions)`` sizes."""
        found = TipCycles(*np.empty((3, len(state), self.dimensions, self.levels.shape[1])))
        self.run(_cycles_at, len(state), self.levels.shape[1], np.array(state, float, order="C"), found)
        return found


def _peaks(levels: Array) -> Array:
    return np.max(levels[..., 0] / (1 - levels[..., 1]), axis=1)


@kernel
def _cycles_at(first: int, stop: int, batch: Batch, state: Array, found: TipCycles) -> None:
    for i in range(first, stop):
        crack, a, c = select(batch, i), state[i, 0], state[i, -1]
        k, residual = intensities(crack, a, c), residual_intensities(crack, a, c)
        for tip in range(batch.dimensions):
            for index in range(level_count(crack)):
                level = level_of(crack, index)
                dk, ratio = drive(k[tip], residual[tip], level.stress_range, level.ratio)
                found.dk[i, tip, index], found.ratio[i, tip, index] = dk, ratio
                found.growth[i, tip, index] = level.share * cycle_rate(crack, dk, ratio, state[i, tip], np.inf)
