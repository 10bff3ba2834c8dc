"""A part's inspection history as a likelihood over standard normal variables."""

import math
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._shortcuts import Shortcut
from bayesfcg.engine.crack_history import CrackHistory, defined
from bayesfcg.engine.filtered_growth import FilteredGrowth
from bayesfcg.errors import InputError, unsafe
from bayesfcg.inspection.findings import RESTARTS, Inspection, in_order
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.inspection.updating.renewal import Renewal
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.scopes import ungrouped
from bayesfcg.scatter.resistance import CELLS, Resistance

IMPOSSIBLE = -1e12
"""The log likelihood per unit of shortfall of a part that has failed. Being finite, it leads tempering to survivors."""

_PRECISE = 0.05  # a reading's sd over its size, up to which the filter's linearisation holds


class Score(NamedTuple):
    """How well each part explains some results: with the sum of their misfits, as squared errors, and the worst."""

    ln_likelihood: Array
    misfit: Array
    worst: Array


@dataclass(eq=False)
class _Span:
    """The time of one crack, from ``start`` to ``end`` cycles, and the columns of its own variables."""

    start: float
    end: float
    renewal: Renewal | None = None
    renewal_columns: slice | None = None
    events: list[Inspection] = field(default_factory=list)
    readings: Array | None = None
    track_columns: slice | None = None

    def shortfall(self, course: CrackHistory) -> Array:
        """As `CrackHistory.shortfall_at`. A crack that has only just started may be critical."""
        if self.renewal and self.end == self.start and not self.events:
            return np.zeros(len(course.parts.initial_size))
        return course.shortfall_at(np.array([self.end - self.start]))[:, 0]


@dataclass(frozen=True, eq=False)
class History:
    """The component's variables come first, then those of restarts, of tracked cracks and of uncertain POD curves.

    Attributes
    ----------
    informed
        The columns that the likelihood can depend on.
    """

    component: Component
    inspections: tuple[Inspection, ...]
    spans: list[_Span]
    pods: dict[POD, slice]
    dimension: int
    informed: np.ndarray

    @classmethod
    def of(cls, component: Component, inspections: Iterable[Inspection], shared: Collection[str] = ()) -> Self:
        """Check and sort the inspections, and lay the variables out. The ``shared`` inputs outlast every restart."""
        given = list(inspections)
        for number, one in enumerate(given, 1):
            try:
                check_survivor(one, component)
            except InputError as error:
                raise InputError(f"inspection {number}: {error}") from None
        ordered, dimension = in_order(given), component.dimension

        def take(count: int) -> slice:
            nonlocal dimension
            dimension += count
            return slice(dimension - count, dimension)

        spans = [_Span(0, 0)]
        for one in ordered:
            spans[-1].end = one.cycles
            if one.result in RESTARTS:
                renewal = Renewal.of(component, one.result, one.new_size, shared)
                spans.append(_Span(one.cycles, one.cycles, renewal, take(renewal.dimension)))
            elif one.result != "survived":
                spans[-1].events.append(one)
        for span in spans if Shortcut.KALMAN_FILTER.on and _trackable(component) else ():
            readings = [(one.cycles - span.start, *one.reading) for one in span.events if _precise(one)]
            if readings and readings[-1][0] > 0:
                span.readings, span.track_columns = np.array(readings, float), take(1 + CELLS)
                span.events = [one for one in span.events if not _precise(one)]
        pods = {pod: take(pod.dimension) for pod in dict.fromkeys(one.pod for one in ordered) if pod is not None}
        take(int(not dimension))
        informed, last = np.ones(dimension, bool), spans[-1]
        in_field = np.flatnonzero(np.array(component.variables, str) == "resistance field")
        if last.readings is not None and last.track_columns:
            tracked_to = last.start + last.readings[-1, 0]
            informed[last.track_columns][1:] = last.end > tracked_to
            informed[in_field] = len(spans) > 1 or any(0 < one.cycles < tracked_to for one in last.events)
        elif last.end == 0:
            informed[in_field] = False
        return cls(component, ordered, spans, pods, dimension, np.flatnonzero(informed))

    @property
    def now(self) -> float:
        """The cycles at the last event."""
        return self.spans[-1].end

    @property
    def age(self) -> float:
        """The cycles for which the present crack has grown."""
        return self.spans[-1].end - self.spans[-1].start

    def courses(self, u: Array) -> list[CrackHistory]:
        """Each crack in turn."""
        own, found = u[:, : self.component.dimension], list[CrackHistory]()
        for span in self.spans:
            if span.renewal:
                own, parts = span.renewal.realise(own, u[:, span.renewal_columns], span.start)
            else:
                parts = self.component.realise(own)
            if span.readings is None:
                found.append(CrackHistory.of(parts))
            else:
                ahead = u[:, span.track_columns]
                found.append(CrackHistory(parts, FilteredGrowth(parts, span.readings, ahead[:, 0], ahead[:, 1:])))
        return found

    def present(self, u: Array) -> CrackHistory:
        """The crack that the part has now."""
        return self.courses(u)[-1]

    def present_variables(self, u: Array) -> Array:
        """The component's variables as the repairs and replacements have left them."""
        own = u[:, : self.component.dimension]
        for span in self.spans:
            own = span.renewal.variables(own, u[:, span.renewal_columns]) if span.renewal else own
        return own

    def pod_variables(self, u: Array, pod: POD | None) -> Array:
        """Those that stand for the uncertainty of a curve, if it has any."""
        return u[:, self.pods[pod] if pod and pod.dimension else slice(0)]

    @np.errstate(all="ignore")
    def ln_likelihood(self, u: Array, courses: list[CrackHistory] | None = None) -> Array:
        """Of all the results, and of survival to the last. The `courses` at these points may be known."""
        if not self.inspections:
            return np.zeros(len(u))
        courses = courses or self.courses(u)
        total = sum((score.ln_likelihood for score in self._scores(u, courses)), np.zeros(len(u)))
        spans = zip(self.spans, courses, strict=True)
        shortfall = defined(np.sum([span.shortfall(course) for span, course in spans], axis=0))
        return np.where(shortfall > 0, IMPOSSIBLE * shortfall, np.fmax(total, IMPOSSIBLE * 1e-3))

    def _scores(self, u: Array, courses: list[CrackHistory]) -> Iterator[Score]:
        for span, course in zip(self.spans, courses, strict=True):
            if course.filtered:
                yield Score(*course.filtered.scores)
            if not span.events:
                continue
            cycles = np.array([one.cycles - span.start for one in span.events], float)
            start = np.repeat(course.parts.initial_size[:, None], len(cycles), axis=1)
            sizes = course.size_at(cycles) if cycles[-1] > 0 else start
            lengths = course.length_at(cycles) if any(one.sees_length for one in span.events) else sizes
            for i, one in enumerate(span.events):
                own, error = one.scores(sizes[:, [i]], self.pod_variables(u, one.pod), lengths[:, [i]])
                yield Score(own[:, 0], error[:, 0], error[:, 0])

    def inherited_warnings(self) -> list[str]:
        """Those of its POD curves, of forecasts from its readings, and of the cracks that its repairs start."""
        renewals = dict.fromkeys(span.renewal for span in self.spans if span.renewal)
        curves = [warning for pod in self.pods for warning in getattr(pod, "warnings", ())]
        population, sized = self.component.population, any(one.result == "sized" for one in self.inspections)
        scatter = population.scatter if population else self.component.scatter
        forecasts = scatter.forecast_doubts if scatter and sized else ()
        return [*curves, *forecasts, *(warning for renewal in renewals for warning in renewal.warnings())]

    @np.errstate(all="ignore")
    def warnings(self, u: Array) -> list[str]:
        """Whether the model finds these results plausible, judged at equally likely points of the posterior."""
        scores = list(self._scores(u[:128], self.courses(u[:128])))
        return implausibility(u[:, self.informed], scores, len(self.inspections))

    @cached_property
    def leading(self) -> np.ndarray:
        """The columns that each stand for a quantity of their own, not for a share of a field or a posterior."""
        names = [*self.component.variables, *[""] * (self.dimension - self.component.dimension)]
        for number, span in enumerate(self.spans):
            if span.renewal and span.renewal_columns:
                names[span.renewal_columns] = [f"{name} {number}" for name in span.renewal.names]
            if span.track_columns:
                names[span.track_columns.start] = f"size {number}"
        for number, columns in enumerate(self.pods.values()):
            names[columns] = [f"POD {number}, {i}" for i in range(columns.stop - columns.start)]
        return ungrouped(names)

    def sizes(self, u: Array, cycles: Array, length: bool = False) -> Array:
        """``(n, counts)`` sizes at rising ``cycles`` from new. At a restart it is the new crack's."""
        sizes = np.empty((len(u), len(cycles)))
        for span, course in zip(self.spans, self.courses(u), strict=True):
            if (during := cycles >= span.start).any():
                sizes[:, during] = (course.length_at if length else course.size_at)(cycles[during] - span.start)
        return sizes


def implausibility(u: Array, scores: list[Score], count: int) -> list[str]:
    """The `History.warnings` of so many results, from their ``scores`` and the posterior's informed variables."""
    total, largest = np.sum([one.misfit for one in scores], axis=0), np.max([one.worst for one in scores], 0, initial=0)
    misfit, worst = (float(np.sort(values, axis=None)[np.size(values) // 2]) for values in (total, largest))
    mean = u.mean(axis=0)
    shift = max(float(mean @ mean) - 3 * len(mean) / len(u), 0.0)
    # Twice the expected misfit is allowed, and then as much as a 1 in 100,000 chance adds.
    if shift > 20 or worst > 100 or shift + misfit - worst * (count > 10) > 23 + 2 * count:
        return [
            unsafe(
                "implausible-record",
                "The model finds this inspection history nearly impossible: it needs a part "
                f"{math.sqrt(shift):.1f} standard deviations from the typical one, and one result still lies "
                f"{math.sqrt(worst):.1f} off. Check the records, their units, the sizing error and the priors.",
            )
        ]
    if worst > 36:
        return [
            unsafe(
                "outlying-result",
                f"One result lies {math.sqrt(worst):.1f} standard deviations from what the others imply. "
                "Check it; measured cracks do pause and jump more than the model's.",
            )
        ]
    return []


def check_survivor(inspection: Inspection, component: Component) -> None:
    """Refuse a result that a part still in service cannot have."""
    if inspection.result == "failed":
        raise InputError("a part that has failed has no remaining life to update")
    inspection.check_against(component)


def _precise(inspection: Inspection) -> bool:
    return inspection.result == "sized" and inspection.reading[1] <= _PRECISE * inspection.reading[0]


def _trackable(component: Component) -> bool:
    if "resistance field" not in component.variables:
        return False
    parts = component.realise(np.zeros((1, component.dimension)))
    return isinstance(parts.variation, Resistance) and parts.steady
