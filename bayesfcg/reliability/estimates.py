"""The probability of an event from a weighted sample: an estimate with its error, or else an upper bound."""

import math
from numbers import Real
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.reliability.smc import effective_size
from bayesfcg.reliability.weighted_sample import WeightedSample

NEGLIGIBLE = 1e-13
"""The lowest `Event.floor` that is pursued unless it is asked for."""

BOUND_BELOW = 1e-10
"""Without a limit, a pf that is shown to lie below this may be given as this bound. No decision rests on it."""

SMALLEST_BOUND, LARGEST_BOUND = 1e-20, 1e-3

FEWEST = 20
"""The effective points on which an error or a bound may rest."""


class Event(NamedTuple):
    """The ways in which the sampled points can bring an event about, followed by those that come nearest to it.

    Attributes
    ----------
    rows, chances
        For each way, its point, and its probability given that point. A point may have several ways.
    inside
        How many of the ways belong to the event.
    cov
        The coefficient of variation that is wanted.
    floor
        A probability that is shown to lie below this is not pursued further, and is given as this bound.
    """

    rows: np.ndarray
    chances: Array
    inside: int
    cov: float
    floor: float = NEGLIGIBLE

    @classmethod
    def among(cls, rows: np.ndarray, inside: int, cov: float, floor: float = NEGLIGIBLE) -> "Event":
        """One that is certain at the first so many ``rows``, and does not happen at the others."""
        return cls(rows, np.ones(len(rows)), inside, cov, floor)


class Estimate(NamedTuple):
    """A probability and its coefficient of variation. Where it ``is_bound``, the value is an upper bound, never 0.

    ``settled`` says that the wanted error was reached, or that the probability is below its event's floor.
    """

    value: float
    cov: float
    is_bound: bool = False
    settled: bool = True

    @classmethod
    def unresolved(cls, bound: float = 1.0) -> "Estimate":
        """An upper bound that is short of what was wanted."""
        return cls(min(bound, 1.0), math.inf, is_bound=True, settled=False)


class Masses(NamedTuple):
    """The points that bring an event about, and the probability that each gives to it."""

    rows: np.ndarray
    values: Array

    @classmethod
    def of(cls, event: Event, posterior: Array, ways: int) -> "Masses":
        """From the first so many ``ways`` of an event."""
        rows = event.rows[:ways]
        totals = np.bincount(rows, posterior[rows] * event.chances[:ways])
        reached = np.flatnonzero(totals > 0)
        return cls(reached, totals[reached].astype(float))

    @classmethod
    def pooled(cls, several: list["Masses"]) -> "Masses":
        """The points of several events, each of which counts alike."""
        totals = np.zeros(1 + max((one.rows.max(initial=0) for one in several), default=0))
        for rows, values in several:
            totals[rows] += values / values.sum()
        return cls(np.flatnonzero(totals), totals[totals > 0])

    def heaviest(self, count: int) -> "Masses":
        """So many of the points."""
        chosen = np.argpartition(self.values, -count)[-count:] if len(self.rows) > count else slice(None)
        return Masses(self.rows[chosen], self.values[chosen])


class Diagnosis(NamedTuple):
    """What one round shows of one event.

    Attributes
    ----------
    need
        Its claim on the sampling: its squared error over the wanted one, times the effective points that it wants.
    own, nearby
        Its points, and those of a wider event around it if too few reach it.
    """

    estimate: Estimate
    need: float
    own: Masses
    nearby: Masses | None = None


def check_bound_below(bound: float) -> None:
    """Refuse a probability that cannot be a floor."""
    if not (isinstance(bound, Real) and SMALLEST_BOUND <= float(bound) <= LARGEST_BOUND):
        raise InputError(
            f"bound_below must be a probability from {SMALLEST_BOUND:g} to {LARGEST_BOUND:g}, not {bound!r}"
        )


def diagnosis(sample: WeightedSample, event: Event) -> Diagnosis:
    """What a sample shows of an event."""
    posterior, posterior_size = sample.weights, sample.effective_size
    own = Masses.of(event, posterior, event.inside)
    value = float(own.values.sum())
    if value < 1e-140 or effective_size(shares := own.values / value) < FEWEST:
        return _bounded(posterior, posterior_size, event, own)
    variance = shares @ shares - 2 * shares @ posterior[own.rows] + 1 / posterior_size
    # An event that holds at every point may still fail at one that was not drawn.
    cov = math.sqrt(max(variance, posterior_size**-2))
    if cov > event.cov and value * (1 + 4 * cov) < event.floor:
        return Diagnosis(Estimate(event.floor, math.inf, is_bound=True), FEWEST / 4, own)
    return Diagnosis(Estimate(value, cov, settled=cov <= event.cov), cov**2 / event.cov**4, own)


def _bounded(posterior: Array, posterior_size: float, event: Event, own: Masses) -> Diagnosis:
    """Bound an event that too few points reach by the narrowest one around it that enough of them do."""
    masses = posterior[event.rows] * event.chances
    totals = np.cumsum(masses)
    sizes = totals**2 / np.maximum(np.cumsum(masses**2), 1e-300)
    enough = (sizes >= FEWEST) & (totals >= event.floor / 1e3) & (np.arange(len(masses)) >= event.inside - 1)
    if enough.any():
        last = int(np.argmax(enough))
        bound = float(totals[last] * (1 + 4 / math.sqrt(sizes[last])))
    else:
        last = len(masses)
        bound = 3 * (float(masses.sum()) + 1 / posterior_size)
    nearby = Masses.of(event, posterior, max(last + 1, event.inside + len(posterior) // 16))
    if bound <= event.floor:
        return Diagnosis(Estimate(event.floor, math.inf, is_bound=True), FEWEST / 4, own, nearby)
    return Diagnosis(Estimate.unresolved(bound), event.cov**-4 / FEWEST, own, nearby)
