"""Simulate what inspections find in a fleet, with the closed form of the Paris law for m = 3.

The tests use it as an independent source. Run as a script, it writes datasets/findings-simulated.csv.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

GROWTH = (1.12 * 80 * np.sqrt(np.pi / 1000)) ** 3 / 2  # a^(-1/2) falls by C times this in each cycle
CRITICAL = 20.0


def size_after(start, C, cycles):
    """Infinite once the part has failed."""
    root = start**-0.5 - C * GROWTH * cycles
    return np.where(root > CRITICAL**-0.5, np.maximum(root, 1e-9) ** -2.0, np.inf)


def life(start, C):
    return (start**-0.5 - CRITICAL**-0.5) / (C * GROWTH)


def findings(rng, count, ages=(0.8e6, 1.2e6, 1.6e6)):
    """One inspection of each part: a50 = 0.8 mm and sigma = 0.3, with a sizing error of 0.05 mm."""
    start, C = 0.2 * np.exp(0.5 * rng.standard_normal(count)), 0.995e-8 * np.exp(0.1 * rng.standard_normal(count))
    cycles = rng.choice(ages, count)
    size = size_after(start, C, cycles)
    found, failed = rng.uniform(size=count) < stats.norm.cdf(np.log(size / 0.8) / 0.3), np.isinf(size)
    return pd.DataFrame(
        {
            "component": [f"simulated-{i + 1}" for i in range(count)],
            "cycles": np.where(failed, life(start, C), cycles).round().astype(int),
            "result": np.where(failed, "failed", np.where(found, "sized", "not-found")),
            "size [mm]": np.where(found & ~failed, size + 0.05 * rng.standard_normal(count), np.nan).round(2),
        }
    )


if __name__ == "__main__":
    table = findings(np.random.default_rng(1), 120, ages=(0.8e6, 1e6, 1.2e6))
    table.to_csv(Path(__file__).parents[1] / "datasets/findings-simulated.csv", index=False)
