"""The records of crack-growth tests: sizes against cycles, and rates against ΔK."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayesfcg.errors import InputError

Floats = NDArray[np.float64]

OWN_LOAD = ("stress_range", "ratio", "force_range")
OWN_DIMENSIONS = ("width", "thickness")
OVERLOAD = 1.25
"""A peak over so many times the next delays the crack. ASTM E647 lets a precrack's force fall by 20 % in a step."""
NO_GROWTH = 1e-7
"""The rate in mm/cycle below which a crack counts as not growing, as in ASTM E647's definition of the threshold."""


@dataclass(frozen=True, eq=False)
class Specimen:
    """Crack size against cycles for one specimen.

    Parameters
    ----------
    name
        The specimen's label.
    cycles
        Cycle counts. The readings are sorted by them. A count may repeat.
    sizes
        The size read at each count, in mm. A reading may repeat or fall.
    stress_range, ratio, force_range
        This specimen's own stress range (MPa), stress ratio and force range (kN), where they differ from the tests'.
        If the load changes, give a value for each reading: it holds over the growth that ends at that reading.
    width, thickness
        Its own dimensions in mm, where they differ from the tests'.
    lengths
        For a surface or a corner crack, whose size is the depth: its whole length on the surface at each reading, in
        mm. NaN stands for one that was not recorded, and is filled in from the shape of its neighbours.
    places
        Where each reading stands in its table, for messages.
    """

    name: str
    cycles: Floats
    sizes: Floats
    stress_range: float | Floats | None = None
    ratio: float | Floats | None = None
    force_range: float | Floats | None = None
    _: KW_ONLY
    width: float | None = None
    thickness: float | None = None
    lengths: Floats | None = None
    places: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        cycles, sizes = np.asarray(self.cycles, float), np.asarray(self.sizes, float)
        where = f"specimen '{self.name}'"
        if cycles.ndim != 1 or cycles.shape != sizes.shape or not cycles.size:
            raise InputError(f"{where}: cycles and sizes must be two lists of the same length")
        for label, values, good in (("cycle count", cycles, cycles >= 0), ("size", sizes, sizes > 0)):
            bad = np.flatnonzero(~(good & np.isfinite(values)))
            if bad.size:
                raise InputError(f"{where}, reading {bad[0] + 1}: {values[bad[0]]:g} is not a possible {label}")
        order = np.lexsort((sizes, cycles))
        for name, given in (self.own_load | self.own_dimensions).items():
            if given is not None:
                values = _checked(where, name, given, len(order) if name in OWN_LOAD else 1)
                object.__setattr__(self, name, values[order] if np.ptp(values) else float(values[0]))
        if self.lengths is not None:
            vars(self)["lengths"] = _filled_lengths(where, sizes, np.asarray(self.lengths, float))[order]
        places = tuple(self.places[i] for i in order) if len(self.places) == len(order) else ()
        vars(self).update(name=str(self.name), cycles=cycles[order], sizes=sizes[order], places=places)

    @property
    def own_load(self) -> dict[str, float | Floats | None]:
        """``stress_range``, ``ratio`` and ``force_range`` by name."""
        return {name: getattr(self, name) for name in OWN_LOAD}

    @property
    def own_dimensions(self) -> dict[str, float | None]:
        """``width`` and ``thickness`` by name."""
        return {name: getattr(self, name) for name in OWN_DIMENSIONS}

    @property
    def changing(self) -> dict[str, Floats]:
        """Those of `own_load` that change during the test."""
        return {name: value for name, value in self.own_load.items() if isinstance(value, np.ndarray)}

    def place(self, reading: int) -> str:
        """Where a reading stands, or else its number."""
        return self.places[reading] if self.places else f"reading {reading + 1}"

    def only(self, readings: NDArray[np.intp]) -> Self:
        """The specimen with some of its readings."""
        loads = {name: values[readings] for name, values in self.changing.items()}
        loads |= {} if self.lengths is None else {"lengths": self.lengths[readings]}
        places = tuple(map(self.place, readings))
        return replace(self, cycles=self.cycles[readings], sizes=self.sizes[readings], places=places, **loads)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class RateCurve:
    """Growth rate against ΔK for one specimen.

    Parameters
    ----------
    dk
        ΔK in MPa·√m, over the whole range of the load, also where R is negative.
    rates
        da/dN in mm/cycle. A rate of 0 says that the crack did not grow at that ΔK.
    ratio
        The stress ratio: one value, or one for each point.
    batch
        The label of the heat or plate. Curves of one batch are more alike than others.
    resolution
        A rate of 0 stands for any below this.
    places
        Where each point stands in its table, for messages.
    """

    name: str
    dk: Floats
    rates: Floats
    ratio: float | Floats
    _: KW_ONLY
    batch: str = ""
    resolution: float = NO_GROWTH
    places: tuple[str, ...] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        dk, rates, where = np.asarray(self.dk, float), np.asarray(self.rates, float), f"curve '{self.name}'"
        if dk.ndim != 1 or dk.shape != rates.shape or not dk.size:
            raise InputError(f"{where}: dk and rates must be two lists of the same length")
        for i in np.flatnonzero(~((dk > 0) & (rates >= 0) & np.isfinite(dk + rates))):
            cause = f"ΔK must be positive and da/dN at least 0, not {dk[i]:g} and {rates[i]:g}"
            raise InputError(f"{where}, {self.place(int(i))}: {cause}")
        ratios = _checked(where, "ratio", self.ratio, len(dk))
        _checked(where, "resolution", self.resolution, 1)
        vars(self).update(name=str(self.name), dk=dk, rates=rates, ratio=ratios if np.ptp(ratios) else float(ratios[0]))

    @property
    def ratios(self) -> Floats:
        """The stress ratio of each point."""
        return np.broadcast_to(self.ratio, self.dk.shape)

    def place(self, point: int) -> str:
        """Where a point stands, or else its number."""
        return self.places[point] if len(self.places) == len(self.dk) else f"point {point + 1}"

    def only(self, points: NDArray[np.intp]) -> Self:
        """The curve with some of its points."""
        places = tuple(map(self.place, points))
        return replace(self, dk=self.dk[points], rates=self.rates[points], ratio=self.ratios[points], places=places)


Record = Specimen | RateCurve


def by_kind(records: Sequence[Record]) -> tuple[list[Specimen], list[RateCurve]]:
    """The records of size against cycles, and those of rate against ΔK."""
    specimens = [record for record in records if isinstance(record, Specimen)]
    return specimens, [record for record in records if isinstance(record, RateCurve)]


def ratio_groups(ratios: Floats) -> list[NDArray[np.intp]]:
    """The places of the points at each stress ratio, lowest first. Ratios that differ only by jitter are one."""
    order = np.argsort(ratios, kind="stable")
    return [np.sort(group) for group in np.split(order, np.flatnonzero(np.diff(ratios[order]) > 0.012) + 1)]


def _filled_lengths(where: str, sizes: Floats, lengths: Floats) -> Floats:
    known = ~np.isnan(lengths)
    if lengths.shape != sizes.shape or not known.any() or not np.all((lengths[known] > 0) & (lengths[known] < np.inf)):
        raise InputError(f"{where}: lengths must have a positive number, or NaN, for each reading, and not only NaN")
    order = np.argsort(sizes[known])
    return np.where(known, lengths, sizes * np.interp(sizes, sizes[known][order], (lengths / sizes)[known][order]))


def _checked(where: str, name: str, given: ArrayLike, count: int) -> Floats:
    """A ratio, or a positive quantity, as an array of one value or of ``count``."""
    values = np.atleast_1d(np.asarray(given, float))
    label = "stress ratio" if name == "ratio" else name.replace("_", " ")
    if values.shape not in ((1,), (count,)):
        raise InputError(f"{where}: the {label} must be one number{', or one for each reading' if count > 1 else ''}")
    for bad in values[~(np.isfinite(values) & (values < 1 if name == "ratio" else values > 0))]:
        raise InputError(f"{where}: the {label} must be {'below 1' if name == 'ratio' else 'positive'}, not {bad:g}")
    return values
