"""Single-flight risk: a peak stress that is drawn anew for each flight, and breaks a part without growing its crack.

A part of strength s survives a flight with probability F(s), so its hazard is −ln F(s) per flight. It breaks when the
hazard that it has met reaches its endurance, which is a standard exponential variable. That gives each part a plain
life, so every method of the package serves it.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy.special import exprel, log_ndtr

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random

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

    def summed(self, strength_at: Callable[[Array], Array], times: Array, rising: bool) -> "CumulativeHazard":
        """The hazard from the `first_times` on, with more where it matters. Unless K is ``rising`` it may fall."""
        hazard = CumulativeHazard(times, self.ln_hazard(strength_at(times)))
        for number in range(1, _MOST_PASSES + 1):
            met = np.minimum(self.endurance, hazard.total)
            times = hazard.closer_look(met)
            if not rising and (hazard.rises < -1).any():
                times = np.sort(np.hstack([times, hazard.look_back(met)]))
            hazard = hazard.joined(times, self.ln_hazard(strength_at(times)))
            if number > 1 and hazard.resolves(np.minimum(self.endurance, hazard.total)):
                break
        return hazard


class CumulativeHazard:
    """The hazard that parts meet, whose rate per cycle is exponential in time between rising ``times``."""

    def __init__(self, times: Array, ln_rates: Array) -> None:
        order = np.argsort(times, axis=1)
        self.times, self.ln_rates = (np.take_along_axis(values, order, axis=1) for values in (times, ln_rates))
        self.lengths, self.rises = np.diff(self.times), np.clip(np.diff(self.ln_rates), -_STEEPEST, _STEEPEST)
        highest = np.exp(np.maximum(self.ln_rates[:, 1:], self.ln_rates[:, :-1]))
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
        errors = self.steps * np.minimum(self.rises**2, 4) * (self.before[:, :-1] < hazard[:, None])
        rows = np.arange(len(errors))
        return np.hstack([self._across((rows, steps)) for steps in np.argsort(errors)[:, -3:].T])

    def _across(self, at: tuple[np.ndarray, np.ndarray]) -> Array:
        return self.times[at][:, None] + self.lengths[at][:, None] * _STEP_SHARES

    def joined(self, times: Array, ln_rates: Array) -> "CumulativeHazard":
        """The same with more points."""
        return CumulativeHazard(np.hstack([self.times, times]), np.hstack([self.ln_rates, ln_rates]))


def first_times(life: Array, lows: list[Array], rising: bool) -> Array:
    """Rising times through each life. They hold the ``lows``, at which the strength is least before it recovers."""
    shares = _FIRST_SHARES if rising else _MORE_SHARES
    endless = np.append(0, np.geomspace(1e3, _LONGEST, len(shares) - 1))
    times = np.where(life[:, None] < np.inf, np.minimum(life[:, None], 1e100) * shares, endless)
    return np.sort(np.minimum(np.column_stack([times, *lows]), times[:, -1:]))
