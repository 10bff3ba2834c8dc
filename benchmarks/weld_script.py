"""The job weld-given without bayesfcg: plain Monte Carlo, compiled for this one case. It is the unit of waiting.py.

Each part is followed through its service, and each inspection's result is drawn. Sizes are in mm, and K in MPa·√mm.
"""

import math

import numba
import numpy as np
from scipy.special import gamma, gammaincc

PARTS, STEP = 300_000, 0.2  # the step is in ln a
THICKNESS, ATTACHMENT, CRITICAL, THRESHOLD, WEIBULL_SHAPE, YEAR = 25.0, 45.0, 20.0, 63.0, 0.85, 5e6
M_LOW, M_HIGH = 5.1, 2.88
ENDS = np.array([6.0, 12.0, 18.0, 24.0, 30.0])

# The mean of x^m over the cycles above a level, for a Weibull range x of scale 1, against ln of that level.
LN_LEVELS = np.arange(-4, 6, 1 / 256)
TAILS = np.array(
    [gamma(s := 1 + m / WEIBULL_SHAPE) * gammaincc(s, np.exp(WEIBULL_SHAPE * LN_LEVELS)) for m in (M_LOW, M_HIGH)]
)


@numba.njit
def tail(stage, level):
    place = min(max((math.log(level) - LN_LEVELS[0]) * 256, 0.0), len(LN_LEVELS) - 2.0)
    below = int(place)
    return TAILS[stage, below] + (place - below) * (TAILS[stage, below + 1] - TAILS[stage, below])


@numba.njit
def growth_per_year(k, law):
    """Under BS 7910's two stages, where the Weibull scale gives the range k."""
    c_low, c_high, knee = law
    lower = c_low * k**M_LOW * (tail(0, THRESHOLD / k) - tail(0, knee / k))
    return YEAR * (lower + c_high * k**M_HIGH * tail(1, knee / k)) + 1e-30


@numba.njit
def magnification(depth):
    """BS 7910's Mk of a weld toe in tension."""
    length, z = ATTACHMENT / THICKNESS, depth / THICKNESS
    if z <= 0.05 * length**0.55:
        return 0.51 * length**0.27 * z**-0.31
    return max(0.83 * z ** (-0.15 * length**0.46), 1.0)


@numba.njit
def rates(a, c, stress, law):
    """Those of ln a and of ln c, by Newman and Raju's K."""
    shape, depth = min(a / c, 1.0), a / THICKNESS
    series = 1.13 - 0.09 * shape + (0.89 / (0.2 + shape) - 0.54) * depth**2
    series += (0.5 - 1 / (0.65 + shape) + 14 * (1 - shape) ** 24) * depth**4
    k = stress * series * math.sqrt(math.pi * a / (1 + 1.464 * shape**1.65))
    at_surface = k * (1.1 + 0.35 * depth**2) * math.sqrt(shape) * magnification(min(a, 0.15))
    return growth_per_year(k * magnification(a), law) / a, growth_per_year(at_surface, law) / c


@numba.njit
def grown(a, c, years, stress, law):
    """By the midpoint rule in ln a."""
    while years > 0 and a < CRITICAL:
        of_a, of_c = rates(a, c, stress, law)
        step = min(STEP, 1.2 * years * of_a)
        of_a, of_c = rates(a * math.exp(step / 2), c * math.exp(step / 2 * of_c / of_a), stress, law)
        time = min(step / of_a, years)
        a, c, years = a * math.exp(time * of_a), c * math.exp(time * of_c), years - time
    return a, c


@numba.njit(parallel=True)
def failing_intervals(stresses, c_low, c_high, flaws, findable):
    """The interval in which each part fails, or one past the last. An inspection finds a crack above ``findable``."""
    found = np.full(len(stresses), len(ENDS))
    for i in numba.prange(len(stresses)):
        law = c_low[i], c_high[i], max((c_high[i] / c_low[i]) ** (1 / (M_LOW - M_HIGH)), THRESHOLD)
        a, c = flaws[i, 0], 4 * flaws[i, 0]
        for j in range(len(ENDS)):
            a, c = grown(a, c, ENDS[j] - (ENDS[j - 1] if j else 0), stresses[i], law)
            if a >= CRITICAL:
                found[i] = j
                break
            if a > findable[i, j]:
                a, c = flaws[i, j + 1], 4 * flaws[i, j + 1]
    return found


def interval_pf(parts=PARTS):
    """That of each interval, given that the part starts it, and its coefficient of variation."""
    rng = np.random.default_rng(1)
    own = (
        rng.lognormal(np.log(median), sigma, parts) for median, sigma in ((8, 0.2), (4.8e-18, 0.737), (5.86e-13, 0.394))
    )
    flaws = rng.lognormal(np.log(0.1), 0.6, (parts, len(ENDS) + 1))
    findable = np.exp(rng.logistic(np.log(1.16), 1.111, (parts, len(ENDS))))
    failures = np.bincount(failing_intervals(*own, flaws, findable), minlength=len(ENDS) + 1)[:-1]
    return failures / (parts - np.cumsum(failures) + failures), failures**-0.5


if __name__ == "__main__":
    for end, pf, cov in zip(ENDS, *interval_pf(), strict=True):
        print(f"to year {end:.0f}: pf {pf:.3g} with an error of {cov:.0%}")
