"""Simulate what inspections find in a fleet, with the closed form of the Paris law for m = 3.

The tests use it as an independent source. Run as a script, it writes the two simulated tables in datasets/.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special, stats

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


def fleet(rng, count, C=1e-8, own_sd=0.0, a50=1.5):
    """A log of up to three inspections of each part, and each survivor's true remaining life.

    Every part has this C, times its own lognormal factor. The initial sizes have a median of 0.2 mm and a sigma of
    0.5, the POD a sigma of 0.4, and the sizing an error of 0.2 mm. A part that fails has that in its log.
    """
    start, own = 0.2 * np.exp(0.5 * rng.standard_normal(count)), C * np.exp(own_sd * rng.standard_normal(count))
    cycles = np.cumsum(10_000 * rng.integers(25, 46, (count, 3)), axis=1)
    sizes, lives = size_after(start[:, None], own[:, None], cycles), life(start, own)
    found = rng.uniform(size=sizes.shape) < stats.norm.cdf(np.log(sizes / a50) / 0.4)
    readings = np.maximum(sizes + 0.2 * rng.standard_normal(sizes.shape), 0.01).round(2).clip(max=CRITICAL)
    rows, remaining = [], {}
    for i, name in enumerate(f"simulated-{i + 1}" for i in range(count)):
        for j in np.flatnonzero(cycles[i] < lives[i]):
            rows.append((name, cycles[i, j], *(("sized", readings[i, j]) if found[i, j] else ("not-found", np.nan))))
        if lives[i] > cycles[i, -1]:
            remaining[name] = lives[i] - cycles[i, -1]
        else:
            rows.append((name, round(lives[i]), "failed", np.nan))
    return pd.DataFrame(rows, columns=["component", "cycles", "result", "size [mm]"]), pd.Series(remaining)


def _initial_sizes(rows, C):
    """The nodes of a sum over a part's initial size, with ln of their weights: where its last reading puts them."""
    cycles, result, reading = [(0, "", 0), *(row for row in rows if row[1] in ("sized", "failed"))][-1]
    if result == "failed":
        scores = np.linspace(-5, 5, 101)  # a failure is a reading of the life, with an error of 2 %
        sizes, cycles = CRITICAL * (1 - 1e-12), cycles * np.exp(0.02 * scores)
    else:
        sizes = np.linspace(max(reading - 1.4, 0.005), reading + 1.4, 300) if result else np.geomspace(0.006, 7, 700)
    start = (sizes**-0.5 + C * GROWTH * cycles) ** -2.0
    stretch = (
        (start / sizes) ** 1.5 * (C * cycles * np.exp(-(scores**2) / 2) if result == "failed" else 1)
        if result
        else start
    )
    return start, np.log(stretch / start) - (np.log(start / 0.2) / 0.5) ** 2 / 2


def _ln_chance(start, C, cycles, result, reading):
    size = size_after(start, C, cycles)
    chance = special.log_ndtr(np.log(size / 1.5) / (0.4 if result == "sized" else -0.4))
    return np.where(np.isinf(size), -1e9, chance - ((reading - size) / 0.2) ** 2 / 2 if result == "sized" else chance)


def integrate(log, C, horizon):
    """For each part of a `fleet` with no scatter of its own in C, at each C: ln of its likelihood, and its pf."""
    C, histories, found = np.asarray(C)[:, None], {}, {}
    for name, *row in log.itertuples(index=False):
        histories.setdefault(name, []).append(row)
    for name, rows in histories.items():
        start, total = _initial_sizes(rows, C)
        total = total + sum(_ln_chance(start, C, *row) for row in rows if row[1] != "failed")
        weights, failing = np.exp(total - total.max(axis=1, keepdims=True)), 0
        if rows[-1][1] != "failed":
            edge = (CRITICAL**-0.5 + C * GROWTH * (rows[-1][0] + horizon)) ** -2.0
            failing = np.clip((start - edge) / np.gradient(start, axis=1) + 0.5, 0, 1)
        found[name] = (
            total.max(axis=1) + np.log(weights.sum(axis=1)),
            (weights * failing).sum(axis=1) / weights.sum(axis=1),
        )
    return [pd.DataFrame.from_dict({name: pair[i] for name, pair in found.items()}, "index") for i in range(2)]


if __name__ == "__main__":
    table = findings(np.random.default_rng(1), 120, ages=(0.8e6, 1e6, 1.2e6))
    table.to_csv(Path(__file__).parents[1] / "datasets/findings-simulated.csv", index=False)
    table = fleet(np.random.default_rng(1), 60, C=1e-8 * (90 / 80) ** 3, own_sd=0.1)[0]
    unseen = [(f"simulated-{i}", cycles, "survived") for i, cycles in ((61, 700_000), (62, 900_000), (63, 1_100_000))]
    table = pd.concat([table, pd.DataFrame(unseen, columns=table.columns[:3])])
    table.to_csv(Path(__file__).parents[1] / "datasets/fleet-simulated.csv", index=False)
