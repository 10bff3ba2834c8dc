"""A plan, as users read it."""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg.inspection.planning.assessment import PlanAssessment
from bayesfcg.inspection.planning.policy import Costs


class Alternative(NamedTuple):
    """A schedule that a search for the cheapest one tried. Its figures are rougher than the chosen plan's."""

    inspections: tuple[float, ...]
    methods: tuple[str, ...]
    expected_cost: float
    pf: float
    keeps_limits: bool


@dataclass(frozen=True, eq=False)
class InspectionPlan(Shown):
    """Future inspections, and the risk under them if each crack that is found is dealt with.

    Attributes
    ----------
    inspections, methods
        Their cycles from new, and the name of each one's method.
    interval_pf
        The probability of failure in each interval, given that the part is in service at its start. The last ends with
        the service.
    interval_cov, interval_is_bound
        The coefficient of variation of each, and whether it is only an upper bound.
    cycles, pf
        The probability of failure from now until each of these cycle counts. The counts include the inspections.
    cov, is_bound
        The coefficient of variation of the last ``pf``, and whether it is only an upper bound.
    hazard_cov, hazard_is_bound
        The same for each value of `hazard`.
    max_hazard, max_hazard_cov
        The largest probability of failure in one ``period`` of cycles, such as a flight, given survival to it.
    expected_repairs
        The mean number of repairs, replacements or retirements, false calls included.
    costs, cost_cov
        The expected discounted cost of ``"inspection"``, ``"repair"`` and ``"failure"``, and the error of their sum.
    keeps_limits
        False if a limit on the risk is exceeded by more than the simulation's error.
    evenly_spaced
        True if the inspections could not each be put as late as the limits allow, and are evenly spaced instead.
    alternatives
        The best schedule that was found for each number of inspections and each method.
    """

    inspections: tuple[float, ...]
    interval_pf: tuple[float, ...]
    cycles: Array = field(repr=False)
    pf: Array = field(repr=False)
    cov: float
    expected_repairs: float
    warnings: tuple[str, ...] = ()
    methods: tuple[str, ...] = ()
    interval_cov: tuple[float, ...] = ()
    interval_is_bound: tuple[bool, ...] = ()
    is_bound: bool = False
    hazard_cov: Array = field(repr=False, default_factory=lambda: np.empty(0))
    hazard_is_bound: np.ndarray = field(repr=False, default_factory=lambda: np.empty(0, bool))
    period: float = 1.0
    max_hazard: float = np.nan
    max_hazard_cov: float = np.nan
    costs: dict[str, float] | None = None
    cost_cov: float | None = None
    alternatives: tuple[Alternative, ...] = field(repr=False, default=())
    keeps_limits: bool = True
    _rates: Array | None = field(repr=False, default=None)
    evenly_spaced: bool = False

    @classmethod
    def of(cls, found: PlanAssessment, now: float, period: float, costs: Costs | None) -> Self:
        """The plan that an assessment describes, for a part that has ``now`` so many cycles."""
        outcomes, steps, intervals = found.outcomes, found.steps, found.interval_pf
        return cls(
            inspections=tuple(now + visit.time for visit in outcomes.schedule),
            methods=tuple(visit.method for visit in outcomes.schedule),
            interval_pf=tuple(one.value for one in intervals),
            interval_cov=tuple(one.cov for one in intervals),
            interval_is_bound=tuple(one.is_bound for one in intervals),
            cycles=now + np.array([0, *(step.time for step in steps)]),
            pf=np.cumsum([0, *(step.pf for step in steps)]).clip(max=1),
            cov=found.pf.cov,
            is_bound=found.pf.is_bound,
            expected_repairs=outcomes.repairs,
            hazard_cov=np.array([step.hazard.cov for step in steps]),
            hazard_is_bound=np.array([step.hazard.is_bound for step in steps]),
            period=period,
            max_hazard=float(-np.expm1(-found.max_hazard.value * period)),
            max_hazard_cov=found.max_hazard.cov,
            costs={name: float(outcomes.weights @ own) for name, own in outcomes.costs(costs).items()}
            if costs
            else None,
            cost_cov=outcomes.expected_cost(costs)[1] if costs else None,
            _rates=np.array([step.hazard.value for step in steps]),
        )

    @property
    def expected_cost(self) -> float | None:
        """The sum of the ``costs``."""
        return sum(self.costs.values()) if self.costs else None

    def hazard(self, cycles_per_flight: float = 1.0) -> Array:
        """The probability of failure per cycle, or per flight, given survival, between successive ``cycles``."""
        if self._rates is None:
            return np.diff(self.pf) / np.diff(self.cycles) / np.maximum(1 - self.pf[:-1], 1e-300) * cycles_per_flight
        return self._rates * cycles_per_flight
