"""A part under a plan: its present crack, and the cracks that repairs would start."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.renewal import Renewal
from bayesfcg.engine.service_model import ServiceModel, Trajectories
from bayesfcg.engine.terms import POSSIBLE, Detected, Restart
from bayesfcg.inspection.findings import RESTARTS
from bayesfcg.inspection.planning.policy import ACTIONS, Floors, Policy
from bayesfcg.prediction.component import Component

_PLANNED = "planned restart"


@dataclass(frozen=True, eq=False)
class PlanModel:
    """A part under a ``policy`` for ``horizon`` more cycles. Hazards are stated for a ``period`` of so many cycles.

    Attributes
    ----------
    service
        The model of the part and its record, with the variables of one new crack and of the policy's POD curves.
    renewal
        How that crack starts. None where the part is retired instead.
    ordered, program
        Whether the load's order matters, and if so the cycles after which it repeats, or 0.
    """

    service: ServiceModel
    renewal: Renewal | None
    policy: Policy
    horizon: float
    period: float
    floors: Floors
    ordered: bool
    program: float

    @classmethod
    def of(cls, part: Component, policy: Policy, horizon: float, period: float, floors: Floors) -> Self:
        """For a new part or an updated one."""
        service, result, load = part.belief.model.for_sampling(), ACTIONS[policy.action], part.load
        renewal = Renewal(service.part, Restart(RESTARTS[result], policy.new_size)) if result else None
        variables = service.variables.extended(_PLANNED, renewal.variables.blocks if renewal else ())
        service = replace(service, variables=variables).with_curves(policy.methods.values())
        program = load.period if load.sequential else 0.0
        return cls(service, renewal, policy, horizon, period, floors, load.sequential, program)

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self.service.dimension

    def call(self, method: str) -> Detected:
        """The term of a planned inspection that finds a crack."""
        return Detected(0.0, self.policy.methods[method])


@dataclass(frozen=True, eq=False)
class GrownCracks:
    """One crack in each of some ``rows`` of a sample. Plans hold many, so these keep only what inspections read.

    ``lives`` count from each crack's start. Those that never fail have huge ones, in order of safety.
    """

    rows: np.ndarray
    lives: Array
    readers: dict[str, Callable[[Array], Array]]

    def column(self, name: str, age: float, wanted: np.ndarray) -> Array:
        """``(n, 1)`` values of the ``wanted`` cracks, so many cycles after their start."""
        return self.readers[name](np.where(wanted, age, 0.0)[:, None])[wanted]


@dataclass(frozen=True, eq=False)
class PlannedParts:
    """The parts at the points ``u`` of a ``model``."""

    model: PlanModel
    u: Array

    @cached_property
    def trajectories(self) -> Trajectories:
        """What their record says of them."""
        return Trajectories(self.model.service, self.u)

    @property
    def possible(self) -> np.ndarray:
        """Which of them the record allows."""
        return self.trajectories.ln_likelihood > POSSIBLE

    @cached_property
    def present(self) -> GrownCracks:
        """The crack that the part has now."""
        return self._grown(np.arange(len(self.u)), self.trajectories.present.ranked_life, self.trajectories.present)

    def repaired(self, rows: np.ndarray, new: Array, time: float) -> GrownCracks:
        """The cracks that start in some ``rows`` at a ``time`` from now, with ``new`` variables, up to the horizon."""
        history = CrackHistory.of(replace(self._restarted(rows, new, time), until=self.model.horizon - time))
        return self._grown(rows, history.life, history)

    def _restarted(self, rows: np.ndarray, new: Array, time: float) -> Parts:
        assert self.model.renewal
        return self.trajectories.restarted(self.model.renewal, rows, new, self.model.service.now + time)

    def own_repaired(self, time: float) -> GrownCracks:
        """The new cracks that the points themselves describe. Under a steady load the ``time`` changes nothing."""
        return self._own_at(time) if self.model.ordered else self._own

    @cached_property
    def _own(self) -> GrownCracks:
        return self._own_at(0.0)

    def _own_at(self, time: float) -> GrownCracks:
        rows = np.flatnonzero(self.possible) if self.possible.any() else np.arange(1)
        history = CrackHistory.of(self._restarted(rows, self.model.service.variables.of(_PLANNED, self.u)[rows], time))
        return self._grown(rows, history.ranked_life, history)

    def _grown(self, rows: np.ndarray, lives: Array, history: CrackHistory) -> GrownCracks:
        columns = {self.model.call(name).reads for name in self.model.policy.methods}
        return GrownCracks(rows, lives, {name: history.reader(name) for name in columns})

    def chances(self, cracks: GrownCracks, age: float, wanted: np.ndarray, method: str) -> tuple[Array, Array]:
        """The chances that an inspection does and does not lead to the policy's action on the ``wanted`` cracks."""
        call = self.model.call(method)
        sizes, curve_u = cracks.column(call.reads, age, wanted), self.trajectories.curve_points(call.curve)
        found, missed = np.exp(call.curve.ln_chances(sizes, curve_u[cracks.rows[wanted]]))[..., 0]
        left = sizes[:, 0] < self.model.policy.repair_above
        return np.where(left, 0, found), np.where(left, 1, missed)
