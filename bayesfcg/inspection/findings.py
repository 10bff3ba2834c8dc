"""What one inspection found, or what was done to the part."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass

from bayesfcg._parameters import Domain, Value, is_random, median
from bayesfcg._variables import Scope
from bayesfcg.engine.terms import Detected, Failed, Measured, Missed, Record, Restart, Span, Survived, Term, WithinRange
from bayesfcg.errors import InputError, announce, suggest, unsafe
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.prediction.component import Component

RESULTS = ("not-found", "found", "sized", "survived", "repaired", "replaced", "failed")
RESTARTS = {"repaired": Scope.CRACK, "replaced": Scope.PART}
"""The results after which a new crack starts, and the widest scope of the variables that each draws anew."""
LENGTH = Domain("length", low=0)


@dataclass(frozen=True)
class Inspection:
    """An event at ``cycles`` from new. Every result but ``failed`` also says that the part had survived until then.

    Parameters
    ----------
    result
        ``not-found`` or ``found``, with a ``pod``; ``sized``, with ``size`` and ``sizing_sd``; ``survived``;
        ``repaired`` or ``replaced``, after which a new crack starts; or, for `fit_initial_flaw`, ``failed``.
    size, sizing_sd, sizing_bias
        The reading is the true size plus the bias plus a normal error with this sd, all in mm.
    size_range
        For a ``found`` crack that was only read as within a range: ``(0, 1)`` for "<1 mm", and ``(5, math.inf)`` for
        ">5 mm". It needs ``sizing_sd``. Without a ``pod`` it is a measurement alone, as a ``sized`` result is.
    length, length_sd
        For a crack with two dimensions, whose ``size`` is the depth: a reading of its whole length on the surface, in
        place of the size or beside it. Its sd is ``sizing_sd`` unless given. It takes the bias only if alone.
    new_size
        The crack size after a repair or replacement, in mm: a number or a distribution. By default, as when new.
    """

    cycles: float
    result: str
    _: KW_ONLY
    size: float | None = None
    sizing_sd: float | None = None
    sizing_bias: float = 0.0
    pod: POD | None = None
    new_size: Value = None
    length: float | None = None
    length_sd: float | None = None
    size_range: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.result not in RESULTS:
            raise InputError(f"unknown result '{self.result}'; {suggest(str(self.result), RESULTS)}")
        if not 0 <= self.cycles < math.inf:
            raise InputError(f"cycles must be finite and at least 0, not {self.cycles:g}")
        needs = {"not-found": ["pod"], "found": ["pod"], "sized": ["size", "sizing_sd"]}.get(self.result, [])
        may = ["pod"] if self.result == "sized" else ["new_size"] if self.result in RESTARTS else []
        if self.size_range is not None and self.result == "found":
            object.__setattr__(self, "size_range", _checked_range(self.size_range))
            needs, may = ["sizing_sd"], ["pod", "size_range"]
        if self.length is not None and self.result == "sized":
            needs = ["sizing_sd"] if self.size is not None or self.length_sd is None else []
            may = ["pod", "size", "sizing_sd", "length", "length_sd"]
        for name in ("size", "sizing_sd", "pod", "new_size", "size_range", "length", "length_sd"):
            value = getattr(self, name)
            if value is None and name in needs:
                raise InputError(f"a '{self.result}' result needs a {name}")
            if value is not None and name not in needs + may:
                raise InputError(f"a '{self.result}' result takes no {name}")
            if value is not None and name not in ("pod", "size_range"):
                LENGTH.check(name, value)
        if any(map(is_random, (self.size, self.sizing_sd, self.length, self.length_sd))) or not math.isfinite(
            self.sizing_bias
        ):
            raise InputError("size, length, their sd and sizing_bias must be numbers")
        if self.sizing_bias and self.sizing_sd is None and self.length_sd is None:
            announce([unsafe("input-unused", f"A '{self.result}' result has no size, so its sizing_bias is not used.")])
        if self.pod is not None and not isinstance(self.pod, POD):
            raise InputError(f"pod must be a POD curve, not {self.pod!r}")

    @property
    def reading(self) -> tuple[float, float]:
        """A sized result's reading less its bias, and its sd."""
        assert self.size is not None and self.sizing_sd is not None
        return self.size - self.sizing_bias, self.sizing_sd

    @property
    def range_reading(self) -> tuple[float, float]:
        """The ends of the ``size_range`` less the bias. One that starts at 0 has no lower end."""
        assert self.size_range is not None
        low, high = self.size_range
        return low - self.sizing_bias if low else -math.inf, high - self.sizing_bias

    @property
    def length_reading(self) -> tuple[float, float]:
        """`reading` for the length."""
        sd = self.length_sd or self.sizing_sd
        assert self.length is not None and sd is not None
        return self.length - self._length_bias, sd

    @property
    def _length_bias(self) -> float:
        return self.sizing_bias if self.size is None else 0.0

    @property
    def sees_length(self) -> bool:
        """Whether its likelihood depends on the crack's length."""
        return self.length is not None or (self.pod is not None and self.pod.measure == "length")

    @property
    def sees_crack(self) -> bool:
        """Whether it says more of the crack than that the part was whole, or broken."""
        return self.result in ("not-found", "found", "sized")

    def check_against(self, component: Component) -> None:
        """Refuse a size that a whole part cannot have."""
        if self.sees_length:
            component.geometry.check_length(self.length_reading[0] if self.length else 0.0)
        if self.new_size is not None:
            component.geometry.check_fits("new_size", median(self.new_size))
        if (self.result == "sized" and self.size) or (self.size_range and self.size_range[0]):
            size = self.size_range[0] - self.sizing_bias if self.size_range else self.reading[0]
            critical = component.critical_size
            component.geometry.check_fits("the size", size)
            if critical is not None and size > (limit := critical.ppf(1) if is_random(critical) else critical):
                raise InputError(f"the size, {size:g} mm, is beyond the critical size of {limit:g} mm")

    def terms(self, start: float = 0.0) -> list[Term]:
        """All that it says of a crack which started so many cycles from new."""
        age = self.cycles - start
        if self.result == "failed":
            return [Failed(age)]
        found: list[Term] = [Survived(age)]
        if self.pod is not None:
            found.append((Missed if self.result == "not-found" else Detected)(age, self.pod))
        if self.size is not None and self.sizing_sd is not None:
            found.append(Measured(age, "depth", self.size, self.sizing_sd, self.sizing_bias))
        if self.length is not None:
            found.append(Measured(age, "length", self.length, self.length_reading[1], self._length_bias))
        if self.size_range and self.sizing_sd is not None:
            found.append(WithinRange(age, *self.range_reading, self.sizing_sd))
        return found


def _checked_range(ends: tuple[float, float]) -> tuple[float, float]:
    try:
        low, high = map(float, ends)
    except (TypeError, ValueError):
        raise InputError(f"size_range must be two sizes, not {ends!r}") from None
    if not 0 <= low < high:
        raise InputError(f"size_range must rise from 0 or more, not from {low:g} to {high:g}")
    return low, high


def in_order(inspections: Iterable[Inspection]) -> tuple[Inspection, ...]:
    """Sort by cycles. Events at one count keep the order in which they are given."""
    return tuple(sorted(inspections, key=lambda one: one.cycles))


def record_of(inspections: Iterable[Inspection]) -> Record:
    """The terms of one part's results, crack by crack. A survival that a later one implies is left out."""
    spans, start, end, restart, terms = list[Span](), 0.0, 0.0, None, list[Term]()
    for one in in_order(inspections):
        if any(isinstance(term, Failed) for term in terms[-1:]):
            raise InputError("there is a result after its failure")
        if one.result == "failed" and one.cycles == start:
            raise InputError("a crack that failed at 0 cycles says nothing of its growth")
        end = one.cycles
        terms += one.terms(start)
        if one.result in RESTARTS:
            spans.append(Span(start, end, restart, _with_last_survival(terms)))
            start, restart, terms = end, Restart(RESTARTS[one.result], one.new_size), []
    return (*spans, Span(start, end, restart, _with_last_survival(terms)))


def _with_last_survival(terms: list[Term]) -> tuple[Term, ...]:
    last = next((term for term in reversed(terms) if isinstance(term, Survived)), None)
    return tuple(term for term in terms if term is last or not isinstance(term, Survived))


def check_depth_only(inspection: Inspection) -> None:
    """Refuse a term that reads more than the depth and the life, for an analysis that follows only those."""
    for name in {term.reads for term in inspection.terms()} - {"depth", "shortfall", "life"}:
        raise InputError(f"this analysis follows only the depth of a crack, so it takes no {name} and no POD of one")


def check_survivor(inspection: Inspection, component: Component) -> None:
    """Refuse a result that a part still in service cannot have."""
    if inspection.result == "failed":
        raise InputError("a part that has failed has no remaining life to update")
    inspection.check_against(component)
