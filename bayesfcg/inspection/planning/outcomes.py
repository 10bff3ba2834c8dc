"""What a schedule leads to, as sums over a weighted sample."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.inspection.planning.cohorts import Interval
from bayesfcg.inspection.planning.hazard import WINDOW, rates_at
from bayesfcg.inspection.planning.policy import Costs, Limits, Schedule
from bayesfcg.reliability.estimates import Event


@dataclass(frozen=True, eq=False)
class ScheduleOutcomes:
    """The ``intervals`` of a schedule, over a sample whose rows have the probabilities ``weights``.

    It may be several samples, one after another, which start at the ``offsets``. Each interval then rests on one of
    them, and nothing happens to the others in it.
    """

    schedule: Schedule
    intervals: list[Interval]
    weights: Array
    offsets: tuple[int, ...] = (0,)

    @classmethod
    def spliced(cls, sources: list["ScheduleOutcomes"]) -> "ScheduleOutcomes":
        """Take each interval from its own source."""
        samples = list(dict.fromkeys(sources))
        edges, intervals = np.cumsum([0, *(len(one.weights) for one in samples)]), []
        for number, source in enumerate(sources):
            own, place = source.intervals[number], samples.index(source)
            margins = edges[place], edges[-1] - edges[place + 1]
            by_row = np.pad(own.in_service, margins), np.pad(own.repairs, margins)
            ways = own.failures.shifted(edges[place]), own.of_new_cracks.shifted(edges[place])
            intervals.append(Interval(own.start, own.end, *by_row, *ways))
        return cls(sources[0].schedule, intervals, np.concatenate([one.weights for one in samples]), tuple(edges[:-1]))

    def error(self, shares: Array) -> float:
        """The standard error of a sum to which each row adds a share."""
        samples = zip(np.split(shares, self.offsets[1:]), np.split(self.weights, self.offsets[1:]), strict=True)
        return math.hypot(*(np.linalg.norm(own - own.sum() * weights) for own, weights in samples))

    def failures(self, interval: Interval) -> Array:
        """The probability of each way to fail within an interval."""
        return interval.failures.masses(self.weights, interval.end)

    @cached_property
    def pf(self) -> float:
        """The probability of failure by the horizon."""
        return float(sum(self.failures(one).sum() for one in self.intervals))

    @property
    def repairs(self) -> float:
        """The mean number of repairs."""
        return float(sum(self.weights @ one.repairs for one in self.intervals))

    def costs(self, costs: Costs) -> dict[str, Array]:
        """The discounted cost of inspections, of repairs and of failure in each row."""
        inspection, repair, failure = np.zeros((3, len(self.weights)))
        for interval, visit in itertools.zip_longest(self.intervals, self.schedule):
            count = interval.failures.number_by(interval.end)
            rows = interval.failures.rows[:count]
            times, chances = interval.failures.times[:count], interval.failures.chances[:count]
            failure += costs.failure * np.bincount(rows, chances * costs.discount(times), len(failure))
            repair += costs.repair * costs.discount(interval.start) * interval.repairs
            if visit:
                whole = interval.in_service - np.bincount(rows, chances, len(failure))
                inspection += costs.price(visit.method) * costs.discount(visit.time) * whole
        return {"inspection": inspection, "repair": repair, "failure": failure}

    def expected_cost(self, costs: Costs) -> tuple[float, float]:
        """The mean of the whole cost, and its coefficient of variation."""
        total = np.sum([*self.costs(costs).values()], axis=0)
        mean = float(self.weights @ total)
        return mean, self.error(self.weights * total) / mean if mean else 0.0

    def excess(self, limits: Limits) -> float:
        """The largest ratio of a risk to its limit."""
        ratios = [0.0]
        for one in self.intervals:
            if limits.risk:
                in_service = max(float(self.weights @ one.in_service), 1e-300)
                ratios.append(self.failures(one).sum() / in_service / limits.risk)
            if limits.hazard:
                rates = rates_at(one, self.weights, np.linspace(one.start, one.end, 5)[1:]).values
                ratios.append(rates.max() * limits.period / limits.hazard)
        return float(max(ratios))


def window(interval: Interval, after: float, until: float, cov: float) -> Event:
    """Failure between two times of an interval. A crack that starts critical fails at the interval's very start."""
    ways = interval.failures
    first = ways.number_by(after) if after > interval.start else 0
    return Event(ways.rows[first:], ways.chances[first:], ways.number_by(until) - first, cov)


def last_window(interval: Interval, cov: float) -> Event:
    """Failure in the stretch that the hazard at the end of an interval is fitted to."""
    return window(interval, interval.end - WINDOW * (interval.end - interval.start), interval.end, cov)
