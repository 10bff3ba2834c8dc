"""Integrate the resistance field out of a run of precise size readings, with an iterated extended Kalman filter.

Hundreds of precise readings pin the field so tightly that no sampler could move it. The filter works on each part's
own clock, the cycles that its law and trend alone would take, which runs at one over the resistance. Its state is the
clock's offset from the last reading, and the field at the tip.
"""

from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array, inlined, kernel
from bayesfcg.mechanics._crack import Batch, Crack, damaging_range, intensity, pace_at, select
from bayesfcg.scatter._field import cell_terms
from bayesfcg.scatter.resistance import trend_at

# Columns of the result. The field at the tip has a mean, a slope on the size's error, and a variance.
LN_LIKELIHOOD, MISFIT, WORST, SIZE_SD, FIELD, FIELD_SLOPE, FIELD_VARIANCE = range(7)
_LN_2PI = np.log(2 * np.pi)


Trend = tuple[Array, Array, float, float, float]
"""The fields of a resistance's trend."""


class _Field(NamedTuple):
    variance: float
    length: float
    roughness: float


class _State(NamedTuple):
    """The means of the clock's offset and of the field at the tip, and their covariance."""

    offset: float
    tip: float
    offset_variance: float
    covariance: float
    tip_variance: float


class _Stride(NamedTuple):
    """The way from one reading to the next, which ends at a ``size`` and a ``pace`` in cycles per mm.

    ``span`` is its length in ln a, and ``advance`` on the clock. Its cycles are spent at the ``mean_pace``.
    """

    size: float
    pace: float
    length: float
    span: float
    advance: float
    mean_pace: float


@inlined
def _pace(crack: Crack, stress: float, trend: Trend, row: int, size: float) -> float:
    unit = intensity(crack, size)
    lines, splines, centre, low, high = trend
    return pace_at(crack, size, unit) * np.exp(-trend_at(lines, splines, centre, low, high, row, np.log(unit * stress)))


@inlined
def _stride(crack: Crack, stress: float, trend: Trend, row: int, size: float, pace: float, target: float) -> _Stride:
    """From a size and its pace to a ``target``, by Simpson's rule in ln a."""
    span, length = np.log(target / size), abs(target - size)
    pieces = int(abs(span) / 0.15) + 1
    stretch, advance, squares = np.exp(span / pieces / 2), 0.0, 0.0
    for _ in range(pieces):
        middle, end = size * stretch, size * stretch * stretch
        last = _pace(crack, stress, trend, row, end)
        inner = np.sqrt(pace * last) if abs(span) < 0.02 else _pace(crack, stress, trend, row, middle)
        advance += (size * pace + 4 * middle * inner + end * last) * span / pieces / 6
        squares += (size * pace**2 + 4 * middle * inner**2 + end * last**2) * span / pieces / 6
        size, pace = end, last
    return _Stride(size, pace, length, abs(span), advance, squares / advance if abs(span) > 1e-9 else pace)


@inlined
def _predicted(state: _State, field: _Field, stride: _Stride, cycles: float, seen: float, noise: float) -> _State:
    """The state after some cycles, linearised about the log resistance that the offset ``seen`` next implies."""
    wanted = stride.advance + seen - state.offset
    guess = np.log(cycles / wanted) if wanted > 3 * np.sqrt(noise + state.offset_variance) else 0.0
    for _ in range(12):
        run = cycles * np.exp(-guess)
        width = run / stride.mean_pace
        decay, loading, share = cell_terms(width / field.length)
        local = field.variance * share + np.log1p(field.roughness / width)
        own = local + loading**2 * (state.tip_variance - field.variance)
        ahead = state.offset_variance - 2 * run * loading * state.covariance + run**2 * own
        gain = (loading * state.covariance - run * own) / (ahead + noise)
        mean = loading * state.tip - (local - own + gain**2 * (ahead + noise)) / 2
        offset = state.offset - stride.advance + run * (1 + guess - mean)
        step = mean + gain * (seen - offset) - guess
        if abs(step) < 0.02:
            break
        guess += min(max(step, -1.0), 1.0)
    fresh = field.variance * loading * (1 - decay) * min(1.0, stride.pace / stride.mean_pace)
    if stride.span > 0.15:
        decay = min(decay, np.exp(-stride.length / field.length))
    covariance = decay * (state.covariance - run * loading * state.tip_variance) - run * fresh
    tip_variance = field.variance + decay**2 * (state.tip_variance - field.variance)
    return _State(offset, decay * state.tip, ahead, covariance, tip_variance)


@inlined
def _corrected(state: _State, error: float, noise: float) -> _State:
    """The state after a reading that lies so far from its offset."""
    spread = state.offset_variance + noise
    return _State(
        state.offset + state.offset_variance / spread * error,
        state.tip + state.covariance / spread * error,
        state.offset_variance * noise / spread,
        state.covariance * noise / spread,
        max(state.tip_variance - state.covariance**2 / spread, 0.0),
    )


@kernel
def run_filter(
    first: int,
    stop: int,
    cracks: Batch,
    trend: Trend,
    fields: Array,
    start: Array,
    readings: Array,
    sizes: Array,
    out: Array,
) -> None:
    """Filter ``readings`` (cycles, size, sd) for each part; put the estimated size at each in ``sizes``."""
    for i in range(first, stop):
        crack, field = select(cracks, i), _Field(fields[i, 0], fields[i, 1], fields[i, 2])
        stress, size, now = damaging_range(crack), start[i], 0.0
        pace = _pace(crack, stress, trend, i, size) if size > 0 and stress > 0 else np.inf
        moving = pace < np.inf
        pace = pace if moving else 1.0
        state, total, misfit, worst = _State(0.0, 0.0, 0.0, 0.0, field.variance), 0.0, 0.0, 0.0
        for j in range(len(readings)):
            cycles, now, reading, sd = readings[j, 0] - now, readings[j, 0], readings[j, 1], readings[j, 2]
            if moving and cycles > 0:
                stride = _stride(crack, stress, trend, i, size, pace, max(reading, start[i]))
                size, pace = stride.size, stride.pace
                state = _predicted(state, field, stride, cycles, (reading - size) * pace, (sd * pace) ** 2)
            error, noise = (reading - size) * pace - state.offset, (sd * pace) ** 2
            spread, state = state.offset_variance + noise, _corrected(state, error, noise)
            total -= (error**2 / spread + np.log(spread / pace**2) + _LN_2PI) / 2
            misfit, worst = misfit + error**2 / spread, max(worst, error**2 / spread)
            sizes[i, j] = size + state.offset / pace
        out[i, LN_LIKELIHOOD], out[i, MISFIT], out[i, WORST] = total, misfit, worst
        out[i, SIZE_SD], out[i, FIELD] = np.sqrt(state.offset_variance) / pace, state.tip
        out[i, FIELD_SLOPE] = state.covariance / np.sqrt(state.offset_variance) if state.offset_variance > 0 else 0.0
        out[i, FIELD_VARIANCE] = max(state.tip_variance - out[i, FIELD_SLOPE] ** 2, 0.0)
