"""The possible futures of a part: its present crack, and the cracks that repairs would start."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.crack_history import CrackHistory, defined
from bayesfcg.inspection.planning.policy import ACTIONS, Policy
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.inspection.updating.history import IMPOSSIBLE, History
from bayesfcg.inspection.updating.renewal import Renewal
from bayesfcg.prediction.scopes import ungrouped


@dataclass(frozen=True, eq=False)
class Outlook:
    """A part under a policy for ``horizon`` more cycles, over standard normal variables.

    The variables are those of its history, then those of one new crack, then those of POD curves not used before.
    Hazards are stated for a ``period`` of so many cycles.
    """

    history: History
    policy: Policy
    horizon: float
    period: float = 1.0

    @cached_property
    def renewal(self) -> Renewal | None:
        """How a new crack starts. None where the part is retired instead."""
        result = ACTIONS[self.policy.action]
        return Renewal.of(self.history.component, result, self.policy.new_size) if result else None

    @property
    def new_columns(self) -> slice:
        """The variables of the new crack."""
        return slice(self.history.dimension, self.history.dimension + (self.renewal.dimension if self.renewal else 0))

    @cached_property
    def pod_columns(self) -> dict[POD, slice]:
        """The variables of each curve."""
        columns, first = dict(self.history.pods), self.new_columns.stop
        for pod in self.policy.methods.values():
            if pod not in columns:
                columns[pod], first = slice(first, first + pod.dimension), first + pod.dimension
        return columns

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return max(columns.stop for columns in (self.new_columns, *self.pod_columns.values()))

    @property
    def leading(self) -> np.ndarray:
        """As `History.leading`."""
        new = self.new_columns.start + ungrouped(self.renewal.names if self.renewal else [])
        return np.concatenate([self.history.leading, new, np.arange(self.new_columns.stop, self.dimension)])


@dataclass(frozen=True, eq=False)
class Cracks:
    """One crack in each of some ``rows`` of the futures. Plans hold many, so these keep no more than their growth.

    Attributes
    ----------
    lives
        Cycles from each crack's start to failure. Those that never fail have huge ones, in order of safety.
    """

    rows: np.ndarray
    lives: Array
    _size_at: Callable[[Array], Array]
    _length_at: Callable[[Array], Array] | None

    @classmethod
    def of(cls, rows: np.ndarray, course: CrackHistory) -> "Cracks":
        """Grow the cracks."""
        size_at = course.reader("depth")
        length_at = course.reader("length") if course.parts.cracks.dimensions > 1 else None
        return cls(rows, defined(course.ranked_life), size_at, length_at)

    def sizes(self, age: float, wanted: np.ndarray, pod: POD) -> Array:
        """The sizes of the ``wanted`` cracks as a curve measures them, so many cycles after their start."""
        at = self._length_at if pod.measure == "length" else self._size_at
        assert at
        return at(np.where(wanted, age, 0.0)[:, None])[wanted]


@dataclass(frozen=True, eq=False)
class Futures:
    """The futures at the points ``u`` of an `Outlook`."""

    outlook: Outlook
    u: Array

    @cached_property
    def _courses(self) -> list[CrackHistory]:
        return self.outlook.history.courses(self.u)

    @cached_property
    def ln_likelihood(self) -> Array:
        """How well each explains the inspections so far."""
        return self.outlook.history.ln_likelihood(self.u, self._courses)

    @property
    def possible(self) -> np.ndarray:
        """Which of them the inspections so far allow."""
        return self.ln_likelihood > IMPOSSIBLE * 1e-3

    @cached_property
    def present(self) -> Cracks:
        """The crack that the part has now."""
        return Cracks.of(np.arange(len(self.u)), self._courses[-1])

    def repaired(self, rows: np.ndarray, new: Array, time: float) -> Cracks:
        """The cracks that start in some ``rows`` at a ``time`` from now, with the ``new`` variables."""
        renewal, history = self.outlook.renewal, self.outlook.history
        assert renewal
        parts = renewal.realise(history.present_variables(self.u[rows]), new, history.now + time)[1]
        return Cracks.of(rows, CrackHistory.of(parts))

    def own_repaired(self, time: float) -> Cracks:
        """The new cracks that the points themselves describe. Under a steady load the ``time`` changes nothing."""
        return self._own_at(time) if self.outlook.history.component.load.sequential else self._own

    @cached_property
    def _own(self) -> Cracks:
        return self._own_at(0.0)

    def _own_at(self, time: float) -> Cracks:
        rows = np.flatnonzero(self.possible) if self.possible.any() else np.arange(1)
        return self.repaired(rows, self.u[rows, self.outlook.new_columns], time)

    def chances(self, rows: np.ndarray, sizes: Array, method: str) -> tuple[Array, Array]:
        """The chances that an inspection leads to the policy's action on cracks of ``(n, 1)`` sizes, and that not."""
        policy = self.outlook.policy
        pod = policy.methods[method]
        found, missed = np.exp(pod.ln_chances(sizes, self.u[rows, self.outlook.pod_columns[pod]]))[..., 0]
        left = sizes[:, 0] < policy.repair_above
        return np.where(left, 0, found), np.where(left, 1, missed)
