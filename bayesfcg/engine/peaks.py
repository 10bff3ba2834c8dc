"""Single-flight risk: a peak stress that is drawn anew for each flight, and breaks a part without growing its crack.

A part of strength s survives a flight with probability F(s), so its hazard is −ln F(s) per flight. It breaks when the
hazard that it has met reaches its endurance, which is a standard exponential variable. That gives each part a plain
life, so every method of the package serves it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random
from bayesfcg.reliability import from_standard

_SCORES = np.linspace(-8, 8, 1601)
_BEYOND = np.geomspace(1, 1e6, 1000)  # factors on the peak at the last of those


@dataclass(frozen=True, eq=False)
class PeakStress:
    """The largest ``stress`` in each ``period`` of cycles."""

    stress: Value
    period: float

    def ln_hazard(self, strength: Array) -> Array:
        """Per cycle, for parts of this strength."""
        exceeded = self.stress.sf(np.minimum(strength, 1e12)) if is_random(self.stress) else strength <= self.stress
        return np.log(-np.log1p(-np.clip(exceeded, 1e-280, 1 - 1e-16)) / self.period)

    @cached_property
    @np.errstate(all="ignore")
    def table(self) -> Array:
        """Two rows: rising strengths, and the `ln_hazard` at each."""
        peaks = from_standard(self.stress, _SCORES) if is_random(self.stress) else np.array([float(self.stress)])
        peaks = peaks[np.isfinite(peaks)]
        strengths = np.unique(
            [*peaks, *(peaks.max() * (1 + 1e-12) * _BEYOND), peaks.min() - 1e-9 * abs(peaks.min()), 0]
        )
        return np.array([strengths, self.ln_hazard(strengths)])

    def at(self, u: Array) -> "FlightPeaks":
        """For one standard normal value in each part. The higher it is, the sooner comes a breaking peak."""
        return FlightPeaks(self, np.maximum(-log_ndtr(u), 1e-200))


class FlightPeaks(NamedTuple):
    """The peaks' ``distribution``, and the hazard that each part endures."""

    distribution: PeakStress
    endurance: Array
