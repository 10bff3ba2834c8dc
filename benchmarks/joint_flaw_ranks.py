"""Simulation-based calibration of the joint posterior of C, m and the initial flaws.

python benchmarks/joint_flaw_ranks.py [REPEATS]

Each repeat draws the truth from the priors, and simulates eight tests and sixty inspected parts in closed form. If the
posterior is right, the rank of the truth among its draws is uniform.
"""

import contextlib
import sys
import warnings

import numpy as np
from scipy import stats

import bayesfcg as fcg

PLATE, POD, CRITICAL = fcg.ConstantGeometry(), fcg.LognormalPOD(0.8, 0.3), 20.0
RATE_SD, ROUGHNESS, SIZING_SD = 0.12, 0.05, 0.05
PRIORS = {"ln_C": stats.norm(-18.4, 0.3), "m": stats.norm(3, 0.15)}
FLAW_PRIORS = {"median": stats.lognorm(2, scale=0.3), "sigma": stats.lognorm(0.7, scale=0.6)}
SCATTER = fcg.RandomVariable(ln_rate_sd=RATE_SD, m_sd=0.0, scatter_correlation=0.0, roughness=ROUGHNESS / 10)


def speeds(rng, truth, stress, count):
    """By how much a^(1 − m/2) changes in a cycle, for parts with their own C."""
    m = truth["m"]
    return (
        (1 - m / 2)
        * np.exp(truth["ln_C"] + RATE_SD * rng.standard_normal(count))
        * (stress**2 * np.pi / 1000) ** (m / 2)
    )


def specimens(rng, truth, count=8):
    """Tests of cracks that are far larger than those of service, read roughly."""
    sizes, power = np.array([5.0, 7, 10, 14]), 1 - truth["m"] / 2
    steps = np.diff(sizes**power) / speeds(rng, truth, 100, count)[:, None]
    steps *= np.exp(ROUGHNESS / 10 / np.sqrt(np.diff(sizes)) * rng.standard_normal(steps.shape))
    read = sizes + 0.2 * rng.standard_normal((count, len(sizes)))
    return [fcg.Specimen(str(i), np.append(0, np.cumsum(own)), read[i]) for i, own in enumerate(steps)]


def findings(rng, truth, count=60):
    """One inspection of each part, or its failure before that."""
    power, starts = 1 - truth["m"] / 2, truth["median"] * np.exp(truth["sigma"] * rng.standard_normal(count))
    found, ages = {}, rng.choice([3e5, 1e6, 2e6], count)
    for i, (start, speed, age) in enumerate(zip(starts, speeds(rng, truth, 80, count), ages, strict=True)):
        life = (CRITICAL**power - start**power) / speed
        size = (start**power + speed * min(age, life)) ** (1 / power)
        if life < age:
            found[str(i)] = [fcg.Inspection(life, "failed")]
        elif rng.uniform() < POD(size):
            reading = min(size + SIZING_SD * rng.standard_normal(), 0.9999 * CRITICAL)  # a larger one is refused
            found[str(i)] = [fcg.Inspection(age, "sized", size=reading, sizing_sd=SIZING_SD, pod=POD)]
        else:
            found[str(i)] = [fcg.Inspection(age, "not-found", pod=POD)]
    return found


def fit(tests, found):
    """The calibration, and the joint posterior."""
    law = fcg.Paris(**PRIORS)
    alone = fcg.calibrate(tests, law, PLATE, fcg.ConstantLoad(100), scatter=SCATTER, gauge_sd=0.2, draws=500, chains=2)
    part = fcg.Component(alone, load=fcg.ConstantLoad(80), initial_size=0.3, critical_size=CRITICAL)
    return part, fcg.fit_initial_flaw(part, found)


def ranks(seed):
    """The ranks of one repeat. Fleets with a part that is critical when new are skipped, which keeps ranks uniform."""
    rng, found = np.random.default_rng(seed), None
    while found is None:
        truth = {name: prior.rvs(random_state=rng) for name, prior in (PRIORS | FLAW_PRIORS).items()}
        with contextlib.suppress(fcg.InputError):
            found = findings(rng, truth)
    flaw = fit(specimens(rng, truth), found)[1]
    print(seed, *(warning[:60] for warning in flaw.warnings if "extrapolates" not in warning), file=sys.stderr)
    return {name: float((flaw.posterior[name] < value).mean()) for name, value in truth.items()}


if __name__ == "__main__":
    warnings.simplefilter("ignore", fcg.ResultWarning)
    every = [ranks(seed) for seed in range(int(sys.argv[1]) if len(sys.argv) > 1 else 100)]
    for name in every[0]:
        own = np.array([one[name] for one in every])
        covered, p = np.mean(np.abs(own - 0.5) < 0.45), stats.kstest(own, "uniform").pvalue
        print(f"{name:<8} in the central 90 %: {covered:.0%}, Kolmogorov–Smirnov p = {p:.2f}")
