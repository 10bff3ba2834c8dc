"""Carry a sample of parts through inspections and repairs, one inspection at a time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array, on_threads
from bayesfcg.inspection.planning.model import GrownCracks, PlanModel, PlannedParts
from bayesfcg.inspection.planning.policy import Schedule, Visit
from bayesfcg.reliability.simulation import child_generator

_NOTHING = 1e-20  # a probability, given a point, that is no longer followed


class Failures(NamedTuple):
    """Ways to fail, in order of time: the sample's row, the time from now, and the probability given that row."""

    rows: np.ndarray
    times: Array
    chances: Array

    @classmethod
    def earliest(cls, pieces: Sequence["Failures"], end: float = math.inf, beyond: int = 0) -> Self:
        """Those of several ``pieces`` that come by an ``end``, and so many ``beyond`` it."""
        nothing = np.empty(0, np.intp), np.empty(0), np.empty(0)
        rows, times, chances = map(np.concatenate, zip(nothing, *pieces, strict=True))
        kept = np.count_nonzero(times <= end) + beyond
        first = np.argpartition(times, kept)[:kept] if kept < len(times) else np.arange(len(times))
        first = first[np.argsort(times[first], kind="stable" if end == math.inf else None)]
        return cls(rows[first], times[first], chances[first])

    def number_by(self, time: float) -> int:
        """The number of them that come by a time."""
        return int(np.searchsorted(self.times, time, side="right"))

    def masses(self, weights: Array, time: float) -> Array:
        """The probability of each of those, where the rows have these ``weights``."""
        count = self.number_by(time)
        return weights[self.rows[:count]] * self.chances[:count]

    def shifted(self, offset: int) -> Self:
        """In a sample that has so many other rows first."""
        return self._replace(rows=self.rows + offset)


class Interval(NamedTuple):
    """What can happen between two inspections. Times count from now.

    Attributes
    ----------
    in_service, repairs
        For each row, the probability that the part starts the interval, and that it is repaired at that start.
    failures
        Some lie beyond the ``end``, as they would be with no further inspection.
    of_new_cracks
        The earliest failures of cracks that begin at the ``start``. They may crowd into its first period.
    """

    start: float
    end: float
    in_service: Array
    repairs: Array
    failures: Failures
    of_new_cracks: Failures


class _Cohort(NamedTuple):
    """Cracks that started at one time, and the probability that each is in the part."""

    start: float
    cracks: GrownCracks
    mass: Array

    def failures(self) -> Failures:
        there = np.flatnonzero(self.mass)
        return Failures(self.cracks.rows[there], self.start + self.cracks.lives[there], self.mass[there])


@dataclass(eq=False)
class Cohorts:
    """Detection is not drawn: an inspection splits a crack's probability between its being missed and repaired.

    Each repair starts two cohorts. One has the new crack that the importance sampling has drawn for each row, and gives
    the failures. The other has a crack that is drawn afresh from the prior, and gives the later repairs. So along any
    sequence of repairs the cracks are independent, as real ones are. A row has one crack from the prior at a time,
    which stands for all: a repair takes its place with a chance in proportion to the two probabilities.
    """

    parts: PlannedParts
    seed: int
    schedule: Schedule = ()
    intervals: list[Interval] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._present = _Cohort(-self.parts.model.service.age, self.parts.present, self.parts.possible.astype(float))
        self._failing, self._from_prior = list[_Cohort](), list[_Cohort]()
        self._in_service, self._repairs = self._present.mass.copy(), np.zeros(len(self.parts.u))

    @property
    def time(self) -> float:
        """The time of the last inspection."""
        return self.schedule[-1].time if self.schedule else 0.0

    def interval(self, end: float) -> Interval:
        """The interval from the last inspection to an ``end``."""
        count, period = len(self.parts.u), self.parts.model.period
        ways = [cohort.failures() for cohort in (self._present, *self._failing)]
        newest = [own for cohort, own in zip(self._failing, ways[1:], strict=True) if cohort.start == self.time]
        of_new_cracks = Failures.earliest(newest if self.schedule else ways, self.time + period, count // 8)
        failures = Failures.earliest(ways, end, count // 4)
        return Interval(self.time, end, self._in_service, self._repairs, failures, of_new_cracks)

    def inspect(self, visit: Visit) -> None:
        """End an interval: remove what has failed in it, and repair what is found."""
        self.intervals.append(self.interval(visit.time))
        self.schedule += (visit,)
        for cohort in self._failing:
            self._find(cohort, visit)
        repairs, older = np.zeros((2, len(self.parts.u)))
        for cohort in (self._present, *self._from_prior):
            repairs[cohort.cracks.rows] += self._find(cohort, visit)
        for cohort in self._from_prior:
            older[cohort.cracks.rows] += cohort.mass
        self._repairs, self._in_service = repairs, self._present.mass + older
        if self.parts.model.renewal and repairs.any():
            self._in_service += repairs
            self._renew(self.parts.model.renewal.variables.dimension, repairs, older)
        self._failing = [cohort for cohort in self._failing if cohort.mass.any()]
        self._from_prior = [cohort for cohort in self._from_prior if cohort.mass.any()]

    def follow(self, schedule: Schedule, end: float) -> list[Interval]:
        """Make these inspections too, and return all the intervals up to the ``end``."""
        for visit in schedule:
            self.inspect(visit)
        return [*self.intervals, self.interval(end)]

    def _find(self, cohort: _Cohort, visit: Visit) -> Array:
        """Leave in a cohort what survives and is missed, and return what is found."""
        start, cracks, mass = cohort
        mass[(start + cracks.lives <= visit.time) | (mass < _NOTHING)] = 0
        there, repairs = mass > 0, np.zeros(len(mass))
        if there.any():
            found, missed = self.parts.chances(cracks, visit.time - start, there, visit.method)
            repairs[there] = mass[there] * found
            mass[there] *= missed
        return repairs

    def _renew(self, dimension: int, repairs: Array, older: Array) -> None:
        time = self.time
        own = self.parts.own_repaired(time)
        # Cracks that far outlive the service matter only as the nearest to failing, where there are no others.
        near = own.lives <= max(self.parts.model.horizon - time, np.quantile(own.lives, 0.1, method="higher"))
        self._failing.append(_Cohort(time, own, repairs[own.rows] * near))
        # The same numbers for the same inspection of any schedule let schedules be compared closely.
        rng, total = child_generator(self.seed, len(self.schedule)), older + repairs
        renewed = rng.uniform(size=len(total)) * total < repairs
        for _, cracks, mass in self._from_prior:
            mass[:] = np.where((mass > 0) & ~renewed[cracks.rows], total[cracks.rows], 0)
        if (rows := np.flatnonzero(renewed)).size:
            new = rng.standard_normal((len(total), dimension))[rows]
            self._from_prior.append(_Cohort(time, self.parts.repaired(rows, new, time), total[rows]))


class Chunk(NamedTuple):
    """Points that are few enough to be followed together, and their seed."""

    u: Array
    seed: int

    def cohorts(self, model: PlanModel) -> Cohorts:
        """Their parts, before any inspection."""
        return Cohorts(PlannedParts(model, self.u), self.seed)


def chunks_of(u: Array, rng: np.random.Generator) -> list[Chunk]:
    """Split points in a way that does not depend on the number of threads."""
    size = np.clip(2**19 // u.shape[1], 4096, 16_384)
    pairs = math.ceil(len(u) / (2 * size))  # an even number of chunks keeps two threads equally busy
    return [Chunk(some, int(rng.integers(2**62))) for some in np.array_split(u, 2 * pairs)]


class CohortsInStep:
    """The `Cohorts` of several chunks, for a schedule that is decided one inspection at a time."""

    def __init__(self, model: PlanModel, chunks: list[Chunk]) -> None:
        self._each = on_threads(lambda chunk: chunk.cohorts(model), chunks)
        self.ln_likelihood = np.concatenate([one.parts.trajectories.ln_likelihood for one in self._each])

    @property
    def schedule(self) -> Schedule:
        """The inspections so far."""
        return self._each[0].schedule

    def interval(self, end: float) -> Interval:
        """As `Cohorts.interval`."""
        return joined(on_threads(lambda one: one.interval(end), self._each))

    def inspect(self, visit: Visit) -> None:
        """As `Cohorts.inspect`."""
        on_threads(lambda one: one.inspect(visit), self._each)

    def intervals(self, end: float) -> list[Interval]:
        """All of them, up to the ``end``."""
        return [joined(own) for own in zip(*(one.follow((), end) for one in self._each), strict=True)]


def joined(pieces: Sequence[Interval]) -> Interval:
    """One interval, from what it holds for successive chunks of a sample."""
    offsets = np.cumsum([0, *(len(piece.in_service) for piece in pieces[:-1])])
    starts, ends, in_service, repairs, *ways = zip(*pieces, strict=True)
    failures = (Failures.earliest([*map(Failures.shifted, own, offsets)]) for own in ways)
    return Interval(starts[0], ends[0], np.concatenate(in_service), np.concatenate(repairs), *failures)
