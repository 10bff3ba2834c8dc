"""Subset simulation of a centre crack with a pf near 1e-5. Each job returns the seconds for an error of 10 %.

The error is the spread over 100 seeds. OpenTURNS gets the life as one NumPy quadrature for 1,000 points, or by
SciPy's adaptive quadrature for each point, which like bayesfcg's controls its error.
"""

import math
import time
from functools import partial

import numpy as np

WIDTH, M, END, CYCLES = 152.4, 3.2, 40.0, 45_000
MEDIANS, SIGMAS = [1e-8, 100.0, 1.0], [0.3, 0.1, 0.5]  # of C, the stress range and the initial size


def judged(run, timed=None):
    """``timed`` is the same analysis with a slower function, of which a few runs are enough."""
    run(0)
    start = time.perf_counter()
    pf, calls = np.transpose([run(seed) for seed in range(1, 101)])
    seconds, variance = (time.perf_counter() - start) / len(pf), pf.var(ddof=1) / pf.mean() ** 2
    if timed:
        start = time.perf_counter()
        seconds = calls.mean() / sum(timed(seed)[1] for seed in (1, 2)) * (time.perf_counter() - start)
    return seconds * variance / 0.1**2, f"pf {pf.mean():.3g}, relative variance × calls {variance * calls.mean():.0f}"


def ours():
    from scipy import stats

    import bayesfcg as fcg

    C, stress, size = (stats.lognorm(sigma, scale=median) for median, sigma in zip(MEDIANS, SIGMAS, strict=True))
    law, geometry = fcg.Paris(C, M), fcg.CenterCrack(WIDTH)
    part = fcg.Component(law, geometry, fcg.ConstantLoad(stress), initial_size=size, critical_size=END)

    def run(seed):
        found = part.failure_probability(CYCLES, cov=0.1, seed=seed)
        return found.pf, found.evaluations

    return judged(run)


def openturns_adaptive():
    return openturns(adaptive=True)


def openturns(adaptive=False):
    import openturns as ot
    from scipy.integrate import quad

    nodes, weights = np.polynomial.legendre.leggauss(16)

    def life(x):
        C, stress, start = np.asarray(x).T
        span = np.log(END / np.minimum(start, END))[:, None]
        a = start[:, None] * np.exp(span * (1 + nodes) / 2)
        dk = stress[:, None] * np.sqrt(np.pi * a / 1000 / np.abs(np.cos(np.pi * a / WIDTH)))
        return ((a * span / dk**M) @ weights / 2 / C)[:, None]

    def one_life(x):
        def pace(a):
            return (x[1] * math.sqrt(math.pi * a / 1000 / math.cos(math.pi * a / WIDTH))) ** -M / x[0]

        return [quad(pace, min(x[2], END), END, epsrel=1e-6)[0]]

    inputs = ot.JointDistribution([ot.LogNormal(np.log(a), b) for a, b in zip(MEDIANS, SIGMAS, strict=True)])

    def run(function, seed):
        event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(inputs)), ot.Less(), CYCLES)
        ot.RandomGenerator.SetSeed(seed)
        algorithm = ot.SubsetSampling(event)
        algorithm.setMaximumOuterSampling(10)
        algorithm.setBlockSize(1000)
        algorithm.run()
        return algorithm.getResult().getProbabilityEstimate(), 10_000 * algorithm.getStepsNumber()

    functions = ot.PythonFunction(3, 1, func_sample=life), ot.PythonFunction(3, 1, one_life)
    return judged(*(partial(run, function) for function in functions[: 1 + adaptive]))
