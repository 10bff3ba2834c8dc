"""A batch of cracks over time. They are grown once, and all that a record or a plan asks of them is looked up here."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine import stages
from bayesfcg.engine.filtered_growth import FilteredGrowth
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.terms import LEAST_SHORTFALL
from bayesfcg.errors import InputError
from bayesfcg.mechanics.growth import Growth, per_crack
from bayesfcg.mechanics.peak_hazard import MetHazard


@dataclass(frozen=True, eq=False)
class CrackHistory:
    """The cracks of ``parts``, as they were drawn or as ``filtered`` readings hold them, and as peaks break them.

    Cycles count from each crack's start. They rise, and are the same for all cracks or have a row for each.
    """

    parts: Parts
    filtered: FilteredGrowth | None = None

    @classmethod
    def of(cls, parts: Parts, with_sizes: bool = True) -> Self:
        """Without ``with_sizes`` no path is kept, which saves memory where only the life is wanted."""
        return cls(replace(parts, keeps_path=with_sizes))

    @cached_property
    def life(self) -> Array:
        """Cycles to failure: 0 for a crack that starts critical, and infinite for one that never fails."""
        return defined(np.minimum(self._growth.life, self._broken_at))

    @cached_property
    def ranked_life(self) -> Array:
        """The `life`, but with infinite ones huge and in order of how far below its threshold each crack is."""
        if not (endless := self.life == np.inf).any():
            return self.life
        return np.where(endless, self._last_stretch.ranked_lives(), self.life)

    @property
    def modes(self) -> np.ndarray:
        """How each part fails, if it does, as an index of `MODES`."""
        if self.parts.peaks is None:
            return self._last_stretch.modes
        by_peak = self._unbroken_strength(self._break_or_start)[1][:, 0]
        return np.where(self._broken_at < np.inf, by_peak, self._last_stretch.modes)

    @property
    def final_size(self) -> Array:
        """The size in mm at which each part fails."""
        if self.parts.peaks is None:
            return self._last_stretch.final_size
        # A crack that a peak breaks before it has grown was still not critical at the start.
        sizes = self._growth.size_at(self._break_or_start)[:, 0]
        sizes = np.maximum(sizes, np.nextafter(self.parts.initial_size, np.inf))
        return np.where(self._broken_at < np.inf, sizes, self._last_stretch.final_size)

    def column(self, name: str, cycles: Array) -> Array:
        """``(cracks, counts)`` values of what a `Term` reads."""
        columns = {
            "depth": self.size_at,
            "length": self.length_at,
            "strength": self.strength_at,
            "shortfall": self.shortfall_at,
            "life": lambda counts: np.repeat(self.ranked_life[:, None], len(counts), axis=1),
        }
        return columns[name](cycles)

    def size_at(self, cycles: Array) -> Array:
        """The size in mm, or the depth of a crack with two dimensions. It is infinite once the part has failed."""
        if not np.any(cycles):  # an acceptance test needs no growth
            return np.where(self.shortfall_at(cycles) > 0, np.inf, self.parts.initial_size[:, None])
        return self._while_whole(cycles, self._growth.size_at(cycles), np.inf)

    def length_at(self, cycles: Array) -> Array:
        """`size_at` for the length that an inspection sees of a crack with two dimensions."""
        return self._while_whole(cycles, self.parts.length_at(cycles), np.inf)

    def strength_at(self, cycles: Array) -> Array:
        """The stress that would break the part, MPa. It is NaN once the part has failed."""
        return self._while_whole(cycles, self._unbroken_strength(cycles)[0], np.nan)

    def shortfall_at(self, cycles: Array) -> Array:
        """0 for a part that outlives a count; for any other, a positive measure of how far it is from that."""
        start, end = self._last_stretch.initial_size[:, None], self._last_stretch.final_size[:, None]
        critical = np.where(start < end, 0, LEAST_SHORTFALL + start / np.maximum(end, 1e-9) - 1)
        if not np.any(cycles):
            return critical + per_crack(cycles, len(start))
        counts, life = np.maximum(cycles, 1e-9), self._life_against(cycles)
        return np.where(life > cycles, 0, LEAST_SHORTFALL + np.log(counts / np.maximum(life, 1e-9 * counts)) + critical)

    def reader(self, name: str) -> Callable[[Array], Array]:
        """`column` for the depth or the length of parts that are whole. It keeps little else in memory."""
        return self._growth.size_at if name == "depth" else self.parts.length_at

    @np.errstate(all="ignore")
    def limit_state(self, cycles: float) -> Array:
        """`Parts.limit_state` with the peaks. Where the crack never fails, it falls toward both ways to failure."""
        g = defined(self.parts.limit_state(cycles))
        if self.parts.peaks is None:
            return g
        hazard, ln_cycles = self._hazard, math.log(max(cycles, 1e-300))
        by_peak = np.logaddexp(np.log(hazard.cycles), np.log(hazard.left) - hazard.ln_rate) - ln_cycles
        both = np.where((g > 0) & (by_peak > 0), 1 / (1 / g + 1 / by_peak), np.minimum(g, by_peak))
        return np.where(self._growth.life == np.inf, both, np.minimum(g, np.log(self._broken_at) - ln_cycles))

    @property
    def _growth(self) -> Growth:
        return self.filtered or self.parts.growth

    @property
    def _last_stretch(self) -> Parts:
        return self.filtered.ahead if self.filtered else self.parts

    def _while_whole(self, cycles: Array, values: Array, otherwise: float) -> Array:
        return np.where(cycles < self._life_against(cycles), values, otherwise)

    def _life_against(self, cycles: Array) -> Array:
        """A column of lives to compare with these cycles. Up to a filtered reading, that needs no growth beyond it."""
        if self.filtered and self.parts.peaks is None and np.all(cycles <= self.filtered.last):
            ahead = self.filtered.ahead
            return np.where(ahead.initial_size < ahead.final_size, np.inf, self.filtered.last)[:, None]
        return self.life[:, None]

    def _unbroken_strength(self, cycles: Array) -> tuple[Array, np.ndarray]:
        """The strength and the mode of parts that no peak has broken."""
        if self.filtered:
            sizes = self.filtered.size_at(cycles)
            stresses, modes = stages.strengths_of(self.parts, sizes, sizes)
        else:
            stresses, modes = stages.across(self.parts, cycles, stages.strengths_of)
        return stresses, modes.astype(np.intp)

    @property
    def _break_or_start(self) -> Array:
        return np.where(self._broken_at < np.inf, self._broken_at, 0.0)[:, None]

    @cached_property
    def _broken_at(self) -> Array:
        """The cycles at which a peak breaks each part; infinite where none does first."""
        if self.parts.peaks is None:
            return np.full(len(self.parts.initial_size), np.inf)
        return np.where(self._hazard.left > 0, np.inf, self._hazard.cycles)

    @cached_property
    def _hazard(self) -> MetHazard:
        assert self.parts.peaks
        return stages.hazard_met(self.parts, self.parts.peaks.endurance, self.filtered)


def defined(values: Array) -> Array:
    """Return results of growth, unless one is NaN."""
    if np.isnan(values).any():
        raise InputError("the growth law or the geometry is undefined (NaN) for some of the sampled parts")
    return values
