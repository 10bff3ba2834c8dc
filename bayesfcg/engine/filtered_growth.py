"""Growth through a resistance field that is held to a run of precise readings."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._shortcuts import Shortcut
from bayesfcg._variables import Block, Scope, Variables
from bayesfcg.engine import kalman_filter
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.renewal import PartModel
from bayesfcg.engine.terms import RULED_OUT, Measured, Score, Term
from bayesfcg.mechanics.growth import per_crack
from bayesfcg.mechanics.path import interpolate_rows
from bayesfcg.scatter.resistance import CELLS, FIELD, Resistance

AHEAD = (
    Variables()
    .extended("size", [Block("size at the last reading", Scope.CRACK)])
    .extended("field", [Block(FIELD, Scope.CRACK, CELLS)])
)
"""The variables of a filtered crack."""

_PRECISE = 0.05  # a reading's sd over its size, up to which the filter's linearisation holds

# The filter is an approximation, so readings are sampled unless together they are as sharp as one with this sd.
# It misses that a crack tends to be seen where it is held up, which matters once the squared roughness is a notable
# share of the size. Then only still sharper readings are filtered.
_SHARP, _SHARP_IF_ROUGH, _ROUGH = 0.02, 0.005, 0.005


def claimed_readings(part: PartModel, terms: Sequence[Term]) -> tuple[Measured, ...]:
    """The terms of one crack that the filter takes over: its precise readings, if it grows steadily through a field."""
    if not (Shortcut.KALMAN_FILTER.on and FIELD in part.layout.names):
        return ()
    precise = [one for one in terms if type(one) is Measured and one.sd <= _PRECISE * one.unbiased]
    if not precise or precise[-1].cycles == 0:
        return ()
    typical = part.realise(np.zeros((1, part.layout.dimension)))
    if not (isinstance(typical.variation, Resistance) and typical.steady):
        return ()
    rough = typical.variation.field[0, 2] > _ROUGH * precise[-1].unbiased
    together = sum((one.unbiased / one.sd) ** 2 for one in precise) ** -0.5
    return tuple(precise) if together <= (_SHARP_IF_ROUGH if rough else _SHARP) else ()


@dataclass(frozen=True, eq=False)
class FilteredGrowth:
    """The `Growth` of ``parts`` with a `Resistance`, given ``readings``: rows of cycles, size and sd.

    The standard normal variables ``size_u`` and ``field_u`` give the true size at the last reading, and the field ahead
    of it. Before that reading, the curve that was drawn for each part is stretched in time to meet the readings.
    """

    parts: Parts
    readings: Array
    size_u: Array
    field_u: Array

    @classmethod
    def of(cls, parts: Parts, readings: Sequence[Measured], u: Array) -> Self:
        """From `claimed_readings`, and points of `AHEAD`."""
        table = np.array([(one.cycles, one.unbiased, one.sd) for one in readings], float)
        return cls(parts, table, AHEAD.of("size", u)[:, 0], AHEAD.of("field", u))

    @cached_property
    def _filtered(self) -> tuple[Array, Array]:
        start, count = self.parts.initial_size, len(self.readings)
        resistance: Any = self.parts.variation
        sizes, out = np.empty((len(start), count)), np.empty((len(start), 7))
        arguments = tuple(resistance.trend), resistance.field, start, self.readings
        self.parts.cracks.run(kalman_filter.run_filter, len(start), 4 * count, *arguments, sizes, out)
        sizes[:, -1] += out[:, kalman_filter.SIZE_SD] * self.size_u
        # Where the law is unstable at a reading the filter gives NaN; such a part cannot have shown it.
        lost = ~np.isfinite(sizes[:, -1] + out.sum(axis=1))
        sizes[lost], out[lost] = start[lost, None], [-np.inf, np.inf, np.inf, 0, 0, 0, 0]
        return np.maximum(sizes, start[:, None]), out

    @property
    def score(self) -> Score:
        """That of the readings. Their misfits are the filter's squared innovations."""
        ln_likelihood, misfit, worst = self._filtered[1][:, :3].T
        return Score(np.fmax(ln_likelihood, RULED_OUT), misfit, worst)

    @property
    def last(self) -> float:
        """The cycles at the last reading."""
        return float(self.readings[-1, 0])

    @cached_property
    def ahead(self) -> Parts:
        """The parts as they go on from the last reading."""
        sizes, out = self._filtered
        mean = out[:, kalman_filter.FIELD] + out[:, kalman_filter.FIELD_SLOPE] * self.size_u
        resistance: Any = self.parts.variation
        tip = np.column_stack([mean, out[:, kalman_filter.FIELD_VARIANCE]])
        variation = replace(resistance, normals=self.field_u, tip=tip)
        return replace(self.parts, initial_size=sizes[:, -1].copy(), variation=variation)

    @property
    def life(self) -> Array:
        return self.last + self.ahead.growth.life

    def size_at(self, cycles: Array) -> Array:
        cycles = per_crack(cycles, len(self.size_u))
        found = np.repeat(self._filtered[0][:, -1:], cycles.shape[1], axis=1)
        if np.any(cycles > self.last):
            found = np.where(cycles > self.last, self.ahead.growth.size_at(np.maximum(cycles - self.last, 0)), found)
        if np.any(cycles < self.last):
            times, clock, elapsed, edges = self._stretch
            before = interpolate_rows(interpolate_rows(cycles, times, clock), elapsed, edges)
            found = np.where(cycles < self.last, before, found)
        return found

    @cached_property
    def _stretch(self) -> tuple[Array, Array, Array, Array]:
        """The cycles at the readings, those that the drawn curve takes to their sizes, and that curve."""
        growth: Any = self.parts.growth
        elapsed = np.minimum(np.pad(growth.elapsed, ((0, 0), (1, 0))), 1e300)
        met = np.column_stack([growth.edges[:, 0], self._filtered[0]])
        met = np.minimum.accumulate(met[:, ::-1], axis=1)[:, ::-1].copy()
        times = per_crack(np.append(0, self.readings[:, 0]), len(met))
        return times, interpolate_rows(met, growth.edges, elapsed), elapsed, growth.edges
