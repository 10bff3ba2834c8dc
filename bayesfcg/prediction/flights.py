"""Single-flight risk: a peak stress that is drawn anew for each flight, and breaks a part without growing its crack.

A part of strength s survives a flight with probability F(s), so its hazard is −ln F(s) per flight. It breaks when the
hazard that it has met reaches its endurance, which is a standard exponential variable. That gives each part a plain
life, so every method of the package serves it.
"""

import math
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import exprel, log_ndtr

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random
from bayesfcg.mechanics.growth import Growth, per_crack
from bayesfcg.prediction.parts import Parts

_FIRST_SHARES = np.array([0, 0.35, 0.65, 0.85, 0.95, 0.99, 1 - 1e-9])  # of a life
_MORE_SHARES = np.union1d(_FIRST_SHARES, np.linspace(0, 0.9, 13))  # where the strength may recover
_LONGEST = 1e15  # cycles, for a crack that never gets there
_HAZARD_SHARES, _STEP_SHARES = (0.003, 0.05, 0.25, 0.6), np.array([0.2, 0.4, 0.6, 0.8])
_MOST_PASSES = 8
_STEEPEST = 12.0  # the largest change of ln(hazard) that is believed of a step that has not been looked into


class FlightPeaks(NamedTuple):
    """The largest ``stress`` in each ``period`` of cycles, and the hazard that each part endures."""

    stress: Value
    period: float
    endurance: Array

    @classmethod
    def at(cls, stress: Value, period: float, u: Array) -> Self:
        """For one standard normal value in each part. The higher it is, the sooner comes a breaking peak."""
        return cls(stress, period, np.maximum(-log_ndtr(u), 1e-200))

    def ln_hazard(self, strength: Array) -> Array:
        """Per cycle, for parts of this strength."""
        exceeded = self.stress.sf(np.minimum(strength, 1e12)) if is_random(self.stress) else strength <= self.stress
        return np.log(-np.log1p(-np.clip(exceeded, 1e-280, 1 - 1e-16)) / self.period)


class _Exposure:
    """The hazard that parts meet, where it is exponential in time between rising ``times``."""

    def __init__(self, times: Array, ln_hazard: Array) -> None:
        order = np.argsort(times, axis=1)
        self.times, self.ln_hazard = (np.take_along_axis(values, order, axis=1) for values in (times, ln_hazard))
        self.lengths, self.rises = np.diff(self.times), np.clip(np.diff(self.ln_hazard), -_STEEPEST, _STEEPEST)
        highest = np.exp(np.maximum(self.ln_hazard[:, 1:], self.ln_hazard[:, :-1]))
        self.steps = self.lengths * highest * exprel(-np.abs(self.rises))
        self.before = np.pad(np.cumsum(self.steps, axis=1), ((0, 0), (1, 0)))

    @property
    def total(self) -> Array:
        return self.before[:, -1]

    def step_of(self, hazard: Array) -> tuple[np.ndarray, np.ndarray]:
        """The index of the step in which each part has met so much."""
        steps = np.sum(self.before[:, 1:-1] < hazard[:, None], axis=1)
        return np.arange(len(steps)), steps

    def time_to(self, hazard: Array) -> Array:
        """When each part has met so much, or the last time if it has not by then."""
        at = self.step_of(hazard)
        share = np.clip(hazard - self.before[at], 0, self.steps[at]) / np.maximum(self.steps[at], 1e-300)
        rise = np.where(np.abs(self.rises[at]) < 1e-9, 1e-9, self.rises[at])
        return self.times[at] + self.lengths[at] * np.log1p(share * np.expm1(rise)) / rise

    def resolves(self, hazard: Array) -> bool:
        """Whether, for every part, the step in which it has met so much is gentle or short."""
        at = self.step_of(hazard)
        return bool(np.all((np.abs(self.rises[at]) < 1) | (self.lengths[at] <= 1e-4 * self.times[at])))

    def closer_look(self, hazard: Array) -> Array:
        """New rising times: across the step in which each part has met so much, and where it met the most before."""
        across = self._across(self.step_of(hazard))
        return np.sort(np.column_stack([across, *(self.time_to(share * hazard) for share in _HAZARD_SHARES)]))

    def look_back(self, hazard: Array) -> Array:
        """New times: across the three earlier steps that are both the steepest and the most hazardous."""
        warnings = self.steps * np.minimum(self.rises**2, 4) * (self.before[:, :-1] < hazard[:, None])
        rows = np.arange(len(warnings))
        return np.hstack([self._across((rows, steps)) for steps in np.argsort(warnings)[:, -3:].T])

    def _across(self, at: tuple[np.ndarray, np.ndarray]) -> Array:
        return self.times[at][:, None] + self.lengths[at][:, None] * _STEP_SHARES

    def joined(self, times: Array, ln_hazard: Array) -> "_Exposure":
        """The same with more points."""
        return _Exposure(np.hstack([self.times, times]), np.hstack([self.ln_hazard, ln_hazard]))


@dataclass(frozen=True, eq=False)
class _BrokenGrowth:
    """`Growth` that a peak may cut short."""

    growth: Growth
    life: Array

    def size_at(self, cycles: Array) -> Array:
        return np.where(per_crack(cycles, len(self.life)) < self.life[:, None], self.growth.size_at(cycles), np.inf)


@dataclass(frozen=True, eq=False)
class PeakedParts(Parts):
    """`Parts` that the ``peaks`` of their flights may break before their own load does."""

    peaks: FlightPeaks = field(kw_only=True)

    @classmethod
    def of(cls, parts: Parts, peaks: FlightPeaks) -> Self:
        """Add the peaks to some parts."""
        return cls(**{one.name: getattr(parts, one.name) for one in fields(Parts)}, peaks=peaks)

    @cached_property
    def without_peaks(self) -> Parts:
        return Parts(**{one.name: getattr(self, one.name) for one in fields(Parts)})

    @cached_property
    def growth(self) -> Growth:
        growth = self.without_peaks.growth
        return _BrokenGrowth(growth, np.minimum(growth.life, self._broken_at))

    @property
    def final_size(self) -> Array:
        # A crack that a peak breaks before it has grown was still not critical at the start.
        size = self.without_peaks.growth.size_at(self._break_or_start)[:, 0]
        size = np.maximum(size, np.nextafter(self.initial_size, np.inf))
        return np.where(self._broken_at < np.inf, size, self.without_peaks.final_size)

    @property
    def modes(self) -> np.ndarray:
        modes = self.without_peaks.strength_at(self._break_or_start)[1][:, 0]
        return np.where(self._broken_at < np.inf, modes, self.without_peaks.modes)

    def strength_at(self, cycles: Array) -> tuple[Array, np.ndarray]:
        stresses, modes = self.without_peaks.strength_at(cycles)
        return np.where(cycles < self.growth.life[:, None], stresses, 0.0), modes

    @np.errstate(all="ignore")
    def limit_state(self, cycles: float) -> Array:
        """Where the crack never gets there, it is a harmonic sum, so that it falls toward both ways to fail."""
        g, endless = self.without_peaks.limit_state(cycles), self.without_peaks.growth.life == np.inf
        exposure, ln_cycles = self._exposure, math.log(max(cycles, 1e-300))
        beyond = np.log(np.maximum(self.peaks.endurance - exposure.total, 0)) - exposure.ln_hazard[:, -1]
        by_peak = np.logaddexp(np.log(exposure.time_to(self.peaks.endurance)), beyond) - ln_cycles
        both = np.where((g > 0) & (by_peak > 0), 1 / (1 / g + 1 / by_peak), np.minimum(g, by_peak))
        return np.where(endless, both, np.minimum(g, np.log(self._broken_at) - ln_cycles))

    @property
    def _break_or_start(self) -> Array:
        return np.where(self._broken_at < np.inf, self._broken_at, 0.0)[:, None]

    @cached_property
    def _broken_at(self) -> Array:
        """The cycles at which a peak breaks each part; infinite where none does first."""
        exposure, endurance = self._exposure, self.peaks.endurance
        return np.where(endurance < exposure.total, exposure.time_to(endurance), np.inf)

    @cached_property
    def _exposure(self) -> _Exposure:
        times, endurance = self._first_times(), self.peaks.endurance
        exposure = _Exposure(times, self._ln_hazard(times))
        for number in range(1, _MOST_PASSES + 1):
            met = np.minimum(endurance, exposure.total)
            times = exposure.closer_look(met)
            if not self.cracks.rising and (exposure.rises < -1).any():
                times = np.sort(np.hstack([times, exposure.look_back(met)]))
            exposure = exposure.joined(times, self._ln_hazard(times))
            if number > 1 and exposure.resolves(np.minimum(endurance, exposure.total)):
                break
        return exposure

    def _first_times(self) -> Array:
        """Rising times through each life. They hold those at which the strength is least before it recovers."""
        parts, life = self.without_peaks, self.without_peaks.growth.life[:, None]
        shares = _FIRST_SHARES if parts.cracks.rising else _MORE_SHARES
        endless = np.append(0, np.geomspace(1e3, _LONGEST, len(shares) - 1))
        times = np.where(life < np.inf, np.minimum(life, 1e100) * shares, endless)
        lows = [
            replace(parts, critical_size=np.minimum(parts.critical_size, 0.999 * size)).growth.life
            for size in parts.geometry.crests()
        ]
        lows += [] if parts.afterwards is None else [parts.marched.life * (1 - 1e-6)]
        return np.sort(np.minimum(np.column_stack([times, *lows]), times[:, -1:]))

    def _ln_hazard(self, times: Array) -> Array:
        return self.peaks.ln_hazard(self.without_peaks.strength_at(times)[0])
