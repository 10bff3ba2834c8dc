"""The terms of a plan: how the part is inspected, what is done to a crack, what that costs, and the limits on risk."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg.errors import InputError, suggest
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.reliability.estimates import BOUND_BELOW, check_bound_below

ACTIONS = {"repair": "repaired", "replace": "replaced", "retire": None}
"""What may be done to a part in which a crack is found, and the `Inspection` result that it amounts to."""
MOST_INSPECTIONS = 100
LEAST_LIMIT = 1e-10


class Visit(NamedTuple):
    """One planned inspection: its cycles from now, and the name of its method."""

    time: float
    method: str


Schedule = tuple[Visit, ...]


@dataclass(frozen=True)
class Policy:
    """The POD of each method by its name, and the ``action`` on a crack that is found larger than ``repair_above``."""

    methods: Mapping[str, POD]
    action: str = "repair"
    new_size: Value = None
    repair_above: float = 0.0

    def __post_init__(self) -> None:
        if not self.methods or not all(isinstance(pod, POD) for pod in self.methods.values()):
            raise InputError("pod must be a POD curve, or several by the names of their methods")
        if self.action not in ACTIONS:
            raise InputError(f"unknown action '{self.action}'; {suggest(str(self.action), ACTIONS)}")
        if self.action == "retire" and self.new_size is not None:
            raise InputError("a part that is retired has no new_size")
        if not 0 <= self.repair_above < math.inf:
            raise InputError(f"repair_above must be a size of 0 mm or more, not {self.repair_above:g}")


@dataclass(frozen=True)
class Costs:
    """What each event costs, in any one currency. A failure ends the service.

    Parameters
    ----------
    inspection
        The price of one inspection, or that of each method by its name.
    repair
        The price of the plan's action on a crack that is found: a repair, a replacement or the part's retirement.
    discount_rate, cycles_per_year
        A cost t years from now counts (1 + discount_rate)^−t times. A rate above 0 needs the cycles in a year.
    """

    inspection: float | Mapping[str, float]
    repair: float
    failure: float
    discount_rate: float = 0.0
    cycles_per_year: float | None = None

    def __post_init__(self) -> None:
        prices = self.inspection.values() if isinstance(self.inspection, Mapping) else [self.inspection]
        named = [*(("inspection", price) for price in prices), ("repair", self.repair), ("failure", self.failure)]
        for name, price in named:
            if not (isinstance(price, Real) and 0 <= float(price) < math.inf):
                raise InputError(f"the cost of {name} must be a finite number, 0 or more, not {price!r}")
        if not 0 <= self.discount_rate < 1:
            raise InputError(f"discount_rate must be from 0 to below 1 (0.05 means 5 %), not {self.discount_rate:g}")
        if self.discount_rate and not 0 < (self.cycles_per_year or 0) < math.inf:
            raise InputError("discount_rate is per year, so it needs a positive number of cycles_per_year")

    def price(self, method: str) -> float:
        """The cost of one inspection by a method."""
        return self.inspection[method] if isinstance(self.inspection, Mapping) else self.inspection

    def discount(self, cycles: float | Array) -> Array:
        """The present value of 1 that is paid so many cycles from now."""
        return np.power(1 + self.discount_rate, -np.asarray(cycles) / (self.cycles_per_year or 1))


class Floors(NamedTuple):
    """A ``pf``, and a ``hazard`` per cycle, that may be given as a bound once a risk is shown to lie below it."""

    pf: float
    hazard: float


@dataclass(frozen=True)
class Limits:
    """The largest pf of any interval, and the largest ``hazard`` in a period of so many cycles. Either may be None."""

    risk: float | None = None
    hazard: float | None = None
    period: float = 1.0

    def __post_init__(self) -> None:
        for name, limit in (("risk", self.risk), ("hazard", self.hazard)):
            if limit is not None and not LEAST_LIMIT <= limit < 1:
                raise InputError(f"{name} must be at least {LEAST_LIMIT:g} and below 1, not {limit:g}")
        if not 0 < self.period < math.inf:
            raise InputError(f"a flight or another period must have a positive number of cycles, not {self.period:g}")

    def floors(self, bound_below: float | None) -> "Floors":
        """A risk that is a thousandth of its limit decides nothing, unless ``bound_below`` asks for more or less."""
        if bound_below is not None:
            check_bound_below(bound_below)
            return Floors(bound_below, 0.0)
        least = min((limit for limit in (self.risk, self.hazard) if limit), default=None)
        return Floors(least / 1000 if least else BOUND_BELOW, (self.hazard or 0.0) / 1000 / self.period)

    def __bool__(self) -> bool:
        return self.risk is not None or self.hazard is not None

    def __str__(self) -> str:
        named = (("risk", self.risk), ("hazard", self.hazard))
        return " and ".join(f"the {name} at {limit:g}" for name, limit in named if limit)
