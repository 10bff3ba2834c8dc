"""The rate of failure, given survival, from weighted times of failure: at an instant, and in the worst period."""

import math
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.inspection.planning.cohorts import Interval
from bayesfcg.reliability.estimates import FEWEST, Estimate

WINDOW = 1 / 8
"""The share of the time since the last inspection over which the rate at an instant is fitted."""

_SLOPES = np.sinh(np.linspace(-4.4, 4.4, 200))  # of ln(rate) over the window
_CENTRES = -1 / np.expm1(-_SLOPES) - 1 / _SLOPES
_END_OVER_MEAN = -_SLOPES / np.expm1(-_SLOPES)
_SURE = 3.0  # standard errors by which the worst of many periods must stand out, lest it be their noise
_FEWEST_PROGRAMS = 3  # in the window, so that its rate is the mean over a program


class Rates(NamedTuple):
    """Hazards per cycle, and the effective number of points that each rests on."""

    values: Array
    points: Array


def rates_at(interval: Interval, weights: Array, times: Array) -> Rates:
    """The hazard just before each of the ``times``, where the sample's rows have these probabilities.

    Within the window the rate is taken as exponential in time, with the slope that gives its failures' mean time. A
    plain average would understate the peak before an inspection, where the rate is rising fastest.
    """
    masses = interval.failures.masses(weights, times.max())
    ages, ends = interval.failures.times[: len(masses)] - interval.start, times - interval.start
    failed, moments, squares = (np.append(0, np.cumsum(values)) for values in (masses, masses * ages, masses**2))
    first, stop = (np.searchsorted(ages, edge, side="right") for edge in (ends * (1 - WINDOW), ends))
    within = np.maximum(failed[stop] - failed[first], 1e-300)
    centres = ((moments[stop] - moments[first]) / within / ends - 1) / WINDOW + 1
    alive = np.maximum(weights @ interval.in_service - failed[stop], within)
    rates = within / alive / (WINDOW * ends) * np.interp(centres, _CENTRES, _END_OVER_MEAN)
    return Rates(rates, within**2 / np.maximum(squares[stop] - squares[first], 1e-300))


def rate_of(pf: float, cycles: float) -> float:
    """The constant hazard per cycle that gives this probability of failure within so many cycles."""
    return -math.log1p(-min(pf, 1 - 1e-12)) / cycles


def spike(interval: Interval, weights: Array, period: float, program: float, smooth: Estimate) -> Estimate | None:
    """The hazard of the worst period, if that is clearly above the largest ``smooth`` one.

    It is looked for in time, and in the phase of a load's ``program``, where its repeats' severe flights add up.
    """
    masses = interval.failures.masses(weights, interval.end)
    times, length = interval.failures.times[: len(masses)], interval.end - interval.start
    alive = np.maximum(weights @ interval.in_service - (np.cumsum(masses) - masses), masses + 1e-300)
    found = []
    if period < length and (worst := _worst_window(times, masses, alive, period)):
        found.append(Estimate(rate_of(worst.value, period), worst.cov))
    if 2 * period < program <= WINDOW * length / _FEWEST_PROGRAMS:
        order = np.argsort(phases := times % program)
        twice = np.append(phases[order], phases[order] + program), np.tile(masses[order], 2)
        if worst := _worst_window(*twice, np.full(2 * len(order), masses.sum()), period):
            factor = worst.value * program / period
            if factor * (1 - _SURE * worst.cov) > 1:
                return Estimate(
                    max([factor * smooth.value, *(one.value for one in found)]), math.hypot(worst.cov, smooth.cov)
                )
    return next((one for one in found if one.value * (1 - _SURE * one.cov) > smooth.value), None)


def _worst_window(times: Array, masses: Array, totals: Array, width: float) -> Estimate | None:
    """The largest share of its ``totals`` that a window from one of the rising times holds, by its lower bound."""
    stop = np.maximum(np.searchsorted(times, times + width), np.searchsorted(times, times, side="right"))
    sums, squares = (np.append(0, np.cumsum(values)) for values in (masses, masses**2))
    within, errors = sums[stop] - sums[:-1], np.sqrt(np.maximum(squares[stop] - squares[:-1], masses**2))
    if not (resolved := (within > 0) & (within**2 >= FEWEST * errors**2)).any():
        return None
    best = int(np.argmax(np.where(resolved, (within - _SURE * errors) / totals, -1)))
    return Estimate(float(within[best] / totals[best]), float(errors[best] / within[best]))
