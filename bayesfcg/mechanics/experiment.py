"""A set of crack-growth tests: specimens with their geometry and load, and curves of rate against ΔK."""

import dataclasses
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.loads import ConstantLoad, Load
from bayesfcg.loads.base import damaging_range
from bayesfcg.mechanics.geometries import Geometry, PartThroughCrack
from bayesfcg.mechanics.laws.base import Coverage
from bayesfcg.records import RateCurve, Record, Specimen

LONG_CRACK = 10.0
"""The size in mm at which a law is evaluated for rates that come without one."""


@dataclass(frozen=True, eq=False)
class Experiment:
    """Specimens of one kind of geometry. Each has the common dimensions and load, but for those that it gives."""

    specimens: tuple[Specimen, ...]
    geometry: Geometry
    load: Load
    curves: tuple[RateCurve, ...] = ()

    def __post_init__(self) -> None:
        names = self.names
        if len(set(names)) < len(names):
            raise InputError(f"two specimens are named '{next(name for name in names if names.count(name) > 1)}'")
        self._check_calibrates()
        for part in (self.geometry, self.load):
            for name in part.uncertain():
                raise InputError(f"the tests' {name} must be a number, not a distribution")
        if not self._grown and not any(curve.rates.any() for curve in self.curves):
            raise InputError("no specimen has a crack that grows between two cycle counts")
        for specimen, geometry, levels in zip(self.specimens, self.geometries, self.levels, strict=True):
            geometry.check_fits(f"the largest size of specimen '{specimen.name}'", specimen.sizes.max())
            if not levels[:, 0].max() > 0:
                raise InputError(f"specimen '{specimen.name}' has no load: its stress range is zero")

    @property
    def records(self) -> list[Record]:
        """The specimens, and then the curves."""
        return [*self.specimens, *self.curves]

    @property
    def names(self) -> list[str]:
        """Those of the `records`."""
        return [record.name for record in self.records]

    def _check_calibrates(self) -> None:
        """Refuse what the integral over size cannot describe."""
        if self.load.sequential and not self.load.variables():
            raise InputError(
                "a calibration takes the load as an even mix of cycles, so it cannot use ordered or retardation"
            )
        for specimen, load in zip(self.specimens, self.loads, strict=True):
            self.geometry.check_driven_by(load.quantity)
            if np.ptp(specimen.cycles) < 5 * load.period and len(load.levels()[0]) > 1:
                raise InputError(
                    f"specimen '{specimen.name}' lasts fewer than 5 periods of its load ({load.period:,.0f} "
                    "cycles each), so the load is not an even mix of cycles"
                )

    def geometry_of(self, specimen: Specimen) -> Geometry:
        """Its `body_of`, along the shape that its crack had."""
        body = self.body_of(specimen)
        if specimen.lengths is not None:
            try:
                body.check_length(specimen.lengths.max())
            except InputError as error:
                raise InputError(f"specimen '{specimen.name}': {error}") from None
        if not isinstance(body, PartThroughCrack):
            return body
        if specimen.lengths is None:
            raise InputError(
                f"one size does not tell the shape of a {body.label}, so specimen '{specimen.name}' needs its lengths "
                'too; in a table, name their column, as in columns = { length = "2c" }'
            )
        body.check_fits(f"the largest size of specimen '{specimen.name}'", specimen.sizes.max())
        return body.along(specimen.sizes, specimen.lengths)

    def body_of(self, specimen: Specimen) -> Geometry:
        """The geometry with one specimen's dimensions. Under a given stress, a thickness has no effect."""
        known = self.geometry.domains()
        given = {name: value for name, value in specimen.own_dimensions.items() if value is not None}
        for name in given.keys() - known.keys() - ({"thickness"} if self.geometry.driven_by == "stress" else set()):
            raise InputError(
                f"specimen '{specimen.name}' has its own {name}, which a {self.geometry.label} geometry cannot use; "
                "choose another kind, or name that column in ignore"
            )
        own = {name: value for name, value in given.items() if name in known and value != getattr(self.geometry, name)}
        return dataclasses.replace(self.geometry, **own) if own else self.geometry

    def load_of(self, specimen: Specimen) -> Load:
        """The load on one specimen, which must not change during its test."""
        if specimen.changing:
            raise InputError(f"the load of specimen '{specimen.name}' changes during its test, so it has no one load")
        return self._mean_load(specimen)

    def _mean_load(self, specimen: Specimen) -> Load:
        given = {name: float(np.mean(value)) for name, value in specimen.own_load.items() if value is not None}
        used, other = (f"{kind}_range" for kind in sorted(("stress", "force"), key=self.geometry.driven_by.__ne__))
        if given.pop(other, None) and used not in given:
            raise InputError(f"specimen '{specimen.name}' has its own {other}, but this geometry needs a {used}")
        if len(given) == 2:
            return ConstantLoad(**given)
        if given and not isinstance(self.load, ConstantLoad):
            raise InputError(
                f"specimen '{specimen.name}' has its own {next(iter(given))}, which a {self.load.kind} load cannot "
                f"use; if it was tested under a constant load, give it both its {used} and its ratio"
            )
        return dataclasses.replace(self.load, **given) if given else self.load

    @cached_property
    def geometries(self) -> list[Geometry]:
        """Each specimen's."""
        return [self.geometry_of(specimen) for specimen in self.specimens]

    @cached_property
    def loads(self) -> list[Load]:
        """Each specimen's, or the mean of one that changes."""
        return [self._mean_load(specimen) for specimen in self.specimens]

    @cached_property
    def conditions(self) -> list[bytes]:
        """For each specimen, a key that is the same for those with the same dimensions and load."""
        return [
            (self.step_levels(i) if specimen.changing else self.levels[i]).tobytes()
            + self.geometries[i].arguments().tobytes()
            for i, specimen in enumerate(self.specimens)
        ]

    def intensity(self, specimens: np.ndarray, sizes: Array) -> Array:
        """K per unit load at each size, in the specimen whose index stands beside it."""
        if all(geometry is self.geometry for geometry in self.geometries):
            return self.geometry.intensity(sizes)
        values = np.empty(len(sizes))
        for i in np.unique(specimens):
            values[specimens == i] = self.geometries[i].intensity(sizes[specimens == i])
        return values

    @cached_property
    def levels(self) -> Array:
        """``(specimens, levels, 3)`` of the `loads`, as `Load.levels`. Zeros fill a shorter row."""
        rows = []
        for specimen, load in zip(self.specimens, self.loads, strict=True):
            try:
                rows.append(load.levels()[0])
            except InputError as error:
                raise InputError(f"specimen '{specimen.name}': {error}") from None
        levels = np.zeros((len(rows), max(map(len, rows), default=1), 3))
        for filled, row in zip(levels, rows, strict=True):
            filled[: len(row)] = row
        return levels

    def step_levels(self, i: int) -> Array:
        """`levels` for each step between the distinct cycle counts of a specimen."""
        specimen = self.specimens[i]
        ends = np.unique(specimen.cycles, return_index=True)[1][1:]
        levels = np.repeat(self.levels[[i]], len(ends), axis=0)
        for place, name in enumerate((f"{self.geometry.driven_by}_range", "ratio")):
            if name in specimen.changing:
                levels[:, 0, place] = specimen.changing[name][ends]
        return levels

    def steps(self, i: int) -> tuple[Array, Array, Array]:
        """The size, ΔK and stress ratio in the middle of each of those steps."""
        specimen = self.specimens[i]
        levels = self.step_levels(i) if specimen.changing else self.levels[[i]]
        sizes = specimen.sizes[np.unique(specimen.cycles, return_index=True)[1]]
        middles = np.sqrt(sizes[1:] * sizes[:-1])
        return middles, self.geometries[i].intensity(middles, typical_range(levels)), mean_ratio(levels) + 0 * middles

    @cached_property
    def typical_ranges(self) -> Array:
        """The `typical_range` of each specimen's load."""
        return typical_range(self.levels)

    @cached_property
    def dk_offset(self) -> float:
        """How far ln ΔK in a fit's trend lies below that of the `damaging_range`.

        Where all tests have one mix of cycles, the trend is in their `typical_range`, as it is in stored fits.
        """
        if self.curves or self.levels.shape[1] == 1:
            return 0.0
        offsets = np.log(damaging_range(self.levels) / self.typical_ranges)
        return float(offsets[0]) if np.ptp(offsets) < 1e-9 else 0.0

    @cached_property
    def trend_span(self) -> tuple[float, float]:
        """The least and the greatest ln ΔK of a fit's trend. A mix of cycles has one ΔK there, not a range."""
        if self.levels.shape[1] == 1 or not self._grown:
            return math.log(self.coverage.dk_low), math.log(self.coverage.dk_high)
        ends = []
        for i in self._grown:
            if self.specimens[i].changing:
                ends += [self.coverage_of(i).dk_low, self.coverage_of(i).dk_high]
            else:
                ends += [*self.geometries[i].intensity(self.specimens[i].sizes, damaging_range(self.levels[i]))]
        return math.log(min(ends)) - self.dk_offset, math.log(max(ends)) - self.dk_offset

    @cached_property
    def _grown(self) -> list[int]:
        return [i for i, specimen in enumerate(self.specimens) if specimen.sizes[-1] > specimen.sizes[0]]

    @cached_property
    def span(self) -> float:
        """The median growth of the specimens that grew, mm."""
        spans = [np.ptp(specimen.sizes) for specimen in self.specimens if np.ptp(specimen.sizes) > 0]
        return float(np.median(spans or LONG_CRACK))

    @cached_property
    def coverage(self) -> Coverage:
        """The ΔK and the stress ratios at which cracks grew."""
        each = [dataclasses.astuple(self.coverage_of(i)) for i in self._grown]
        for curve in (curve for curve in self.curves if curve.rates.any()):
            dk, ratios = curve.dk[curve.rates > 0], curve.ratios[curve.rates > 0]
            each.append((dk.min(), dk.max(), np.max(dk / (1 - ratios)), ratios.min(), ratios.max()))
        low, high = np.min(each, axis=0).tolist(), np.max(each, axis=0).tolist()
        return Coverage(low[0], high[1], high[2], low[3], high[4])

    def coverage_of(self, i: int) -> Coverage:
        """That of one specimen."""
        specimen = self.specimens[i]
        unit = self.geometries[i].intensity(specimen.sizes)
        if not specimen.changing:
            return Coverage.of(unit.min(keepdims=True), unit.max(keepdims=True), self.levels[[i]])
        unit = unit[np.unique(specimen.cycles, return_index=True)[1]]
        return Coverage.of(np.minimum(unit[:-1], unit[1:]), np.maximum(unit[:-1], unit[1:]), self.step_levels(i))

    @cached_property
    def centre(self) -> tuple[float, float, float]:
        """The mean ΔK, stress ratio and size over all the steps and points."""
        every = [np.array(self.steps(i)) for i in range(len(self.specimens))]
        every += [np.array([0 * one.dk + LONG_CRACK, one.dk, one.ratios])[:, one.rates > 0] for one in self.curves]
        sizes, dk, ratios = np.hstack(every)
        return float(np.exp(np.log(dk).mean())), float(ratios.mean()), float(np.exp(np.log(sizes).mean()))


def typical_range(levels: Array) -> Array:
    """The cube root of the mean cubed range in each row of `Load.levels`."""
    return np.cbrt(np.sum(levels[..., 0] ** 3 * levels[..., 2], axis=-1))


def mean_ratio(levels: Array) -> Array:
    """The mean stress ratio in each row of `Load.levels`."""
    return np.sum(levels[..., 1] * levels[..., 2], axis=-1)
