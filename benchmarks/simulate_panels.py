"""Simulate crack-growth tests by brute force on a fine grid, without the package's own simulator.

The tests use it as an independent source of records. Run as a script, it writes datasets/virkler-simulated.csv.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

from bayesfcg import Specimen


@dataclass(frozen=True)
class Material:
    """Centre-cracked panels under the Paris law, or under Forman's if ``K_c`` is set. Names are the calibration's."""

    ln_rate: float = -8.6
    reference_dk: float = 14.4
    m: float = 2.9
    K_c: float | None = None
    ln_rate_sd: float = 0.07
    m_sd: float = 0.15
    scatter_correlation: float = 0.5
    resistance_cov: float = 0.14
    correlation_length: float = 1.5
    roughness: float = 0.07
    width: float = 152.4

    def curve(self, rng, stress_range=48.28, ratio=0.2, start=9.0, end=49.8, step=0.01, departure=None):
        """One panel's sizes and cycles. ``departure`` maps ln ΔK to an addition to ln da/dN."""
        edges = np.linspace(start, end, round((end - start) / step) + 1)
        step, middle = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
        dk = stress_range * np.sqrt(np.pi * middle / 1000 / np.cos(np.pi * middle / self.width))
        first, second = rng.standard_normal(2)
        rho = self.scatter_correlation
        m = self.m + self.m_sd * (rho * first + np.sqrt(1 - rho**2) * second)
        ln_rate = self.ln_rate + self.ln_rate_sd * first + m * np.log(dk / self.reference_dk)
        if self.K_c:
            ln_rate -= np.log(((1 - ratio) * self.K_c - dk) / ((1 - ratio) * self.K_c - self.reference_dk))
        if departure:
            ln_rate += departure(np.log(dk))
        decay, variance = np.exp(-step / self.correlation_length), np.log1p(self.resistance_cov**2)
        shocks = rng.standard_normal(len(middle)) * np.sqrt(1 - decay**2)
        shocks[0] /= np.sqrt(1 - decay**2)
        resistance = np.exp(np.sqrt(variance) * lfilter([1], [1, -decay], shocks) - variance / 2)
        if self.roughness:
            resistance *= rng.wald(1, step / self.roughness**2, len(middle))
        return edges, np.append(0, np.cumsum(step * resistance * np.exp(-ln_rate)))

    def at_sizes(self, rng, count, sizes, **test):
        """Specimens whose cycles are recorded at fixed sizes."""
        curves = (self.curve(rng, start=sizes[0], end=sizes[-1], **test) for _ in range(count))
        return [Specimen(f"P{i + 1}", np.interp(sizes, *curve), sizes) for i, curve in enumerate(curves)]

    def at_cycles(self, rng, count, every, gauge_sd, stress_ranges=(48.28,), **test):
        """Specimens whose sizes are read with noise at fixed cycle counts, until the crack reaches the end."""
        specimens = []
        for i in range(count):
            stress = stress_ranges[i % len(stress_ranges)]
            sizes, cycles = self.curve(rng, stress, **test)
            counts = np.arange(0, cycles[-1], every)
            readings = np.interp(counts, cycles, sizes) + gauge_sd * rng.standard_normal(len(counts))
            specimens.append(Specimen(f"P{i + 1}", counts, readings, stress))
        return specimens


def matern_departure(rng, sd, low, high, length=0.3):
    """One path of a Matérn-3/2 process in ln ΔK, for `Material.curve`."""
    grid = np.linspace(low, high, 250)
    distance = np.sqrt(3) * np.abs(grid[:, None] - grid) / length
    root = np.linalg.cholesky((1 + distance) * np.exp(-distance) + 1e-10 * np.eye(len(grid)))
    values = sd * root @ rng.standard_normal(len(grid))
    return lambda ln_dk: np.interp(ln_dk, grid, values)


if __name__ == "__main__":
    grid = np.round(np.concatenate([np.arange(9, 36.3, 0.2), np.arange(36.6, 44.3, 0.4), np.arange(45, 50, 0.8)]), 1)
    panels = Material().at_sizes(np.random.default_rng(1979), 68, grid)
    np.savetxt(
        Path(__file__).parents[1] / "datasets/virkler-simulated.csv",
        np.column_stack([grid, *(panel.cycles for panel in panels)]),
        fmt=["%.1f"] + ["%.0f"] * len(panels),
        delimiter=",",
        header=",".join(["size [mm]", *(f"simulated-{i + 1}" for i in range(len(panels)))]),
        comments="",
    )
