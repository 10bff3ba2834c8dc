"""Each specimen's readings, with an estimate of the true sizes about which gauge error is linearised."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.records import Specimen


@dataclass(frozen=True, eq=False)
class Path:
    """One specimen.

    Attributes
    ----------
    specimen
        Its place among the tests.
    cycles, readings, noise
        The distinct cycle counts, the mean reading at each, and its variance in units of one reading's.
    sizes
        The estimate of the true sizes, which rises strictly.
    """

    specimen: int
    cycles: Array
    readings: Array
    noise: Array
    sizes: Array

    @classmethod
    def of(cls, index: int, specimen: Specimen) -> Self:
        """Start from the readings themselves, or from a smooth curve if any of them repeats or falls."""
        cycles, which, counts = np.unique(specimen.cycles, return_inverse=True, return_counts=True)
        readings = np.bincount(which, specimen.sizes) / counts
        sizes = readings if np.all(np.diff(readings) > 0) else _rising_curve(cycles, readings)
        return cls(index, cycles, readings, 1 / counts, sizes)

    def moved_toward(self, target: Array, limit: float) -> Self:
        """Take a damped step toward new sizes that keeps every increment positive and the crack below ``limit``."""
        old = np.diff(self.sizes)
        steps = np.clip(old + 0.7 * (np.diff(target) - old), np.maximum(old / 2, 1e-9 * self.sizes[0]), 3 * old)
        sizes = np.concatenate([[0], np.cumsum(steps)])
        sizes += np.mean(self.sizes + 0.7 * (target - self.sizes) - sizes)
        while sizes[0] < self.sizes[0] / 2 or sizes[-1] > (self.sizes[-1] + limit) / 2:
            sizes = (sizes + self.sizes) / 2
        return replace(self, sizes=sizes)


def _rising_curve(cycles: Array, readings: Array) -> Array:
    """The best of the curves along which a power of the size is linear in the cycles, as under the Paris law."""
    time, scaled = (cycles - cycles[0]) / np.ptp(cycles), readings / readings.max()
    best = scaled.mean() * (1 + 1e-3 * (time - 1))
    for power in (1.0, -0.25, -0.5, -1.0, -2.0, -3.0):
        slope, start = np.polyfit(time, scaled**power, 1, w=scaled ** (1 - power))
        if slope * np.sign(power) > 1e-3 * abs(start) and min(start, start + slope) > 0:
            curve = (start + slope * time) ** (1 / power)
            curve /= max(curve[-1], 1.0)
            if np.sum((curve - scaled) ** 2) < np.sum((best - scaled) ** 2):
                best = curve
    return best * readings.max()
