"""A load that switches between service states as a Markov chain."""

import operator
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import scipy
from scipy.special import log_ndtr, ndtr

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, number_list, parameter, setting
from bayesfcg.errors import InputError, unsafe
from bayesfcg.loads.base import Damage, Fluctuation, Load
from bayesfcg.loads.schedule import Schedule, widening_ends
from bayesfcg.reliability.simulation import whole_number

_LATER = widening_ends(1.0, 1e5, 8)  # the ends of the blocks after the last visit, in units of the visits' mean total


@dataclass(frozen=True)
class SwitchingLoad(Load):
    """The part stays in a service state for an exponential number of cycles, and then moves to another.

    It starts in a state drawn from the long-run shares.

    Parameters
    ----------
    states
        The load in each state, as an even mix of cycles with no uncertain parameter.
    durations
        The mean number of cycles of a visit to each state.
    transitions
        Row i has the probabilities of the state that follows state i, with 0 for i itself. By default all are equal.
    multiplier
        Scales the whole load. As a distribution, it is the uncertainty of its level.
    visits
        How many visits are drawn one by one. Later ones are pooled in blocks with the same mean and variance of growth.
    """

    kind: ClassVar[str] = "switching"
    proportional: ClassVar[bool] = True
    states: tuple[Load, ...] = setting()
    durations: tuple[float, ...] = setting()
    transitions: Sequence[Sequence[float]] | None = setting(default=None)
    _: KW_ONLY
    multiplier: Value = parameter(low=0, default=1.0)
    visits: int = setting(default=200)

    _u = np.zeros((0, 0))

    def __post_init__(self) -> None:
        super().__post_init__()
        vars(self).update(states=tuple(self.states), durations=number_list("durations", self.durations))
        vars(self)["visits"] = whole_number(self.visits, "visits", least=50, most=10_000)
        if len(self.states) < 2 or len(self.states) != len(self.durations):
            raise InputError("a switching load needs two or more states, and a duration for each")
        for number, state in enumerate(self.states, 1):
            if not isinstance(state, Load) or state.sequential or state.uncertain() or state.variables():
                raise InputError(f"state {number} must be a constant, block or history load, unordered and certain")
            if state.quantity != self.quantity:
                raise InputError(f"state {number} gives a {state.quantity}, but state 1 a {self.quantity}")
        vars(self).update(_levels=[state.levels()[0] for state in self.states])
        self._shares  # noqa: B018 (refuse a bad chain now)

    _levels: ClassVar[list[Array]]
    _damage = None

    @cached_property
    def _jumps(self) -> Array:
        count = len(self.states)
        if self.transitions is None:
            return (1 - np.eye(count)) / (count - 1)
        rows = [number_list("a row of transitions", row, closed=True) for row in self.transitions]
        if len(rows) != count or any(len(row) != count for row in rows):
            raise InputError(f"transitions must be {count} rows of {count} probabilities")
        for i, row in enumerate(rows):
            if row[i] or abs(sum(row) - 1) > 1e-6:
                raise InputError(f"row {i + 1} of transitions must sum to 1, with 0 for the state itself")
        if scipy.sparse.csgraph.connected_components(np.array(rows) > 0, connection="strong")[0] > 1:
            raise InputError("transitions must lead from every state to every other, directly or not")
        vars(self)["transitions"] = tuple(rows)
        return np.array(rows) / np.sum(rows, axis=1, keepdims=True)

    @cached_property
    def _visited(self) -> Array:
        """The long-run share of the visits that go to each state."""
        count = len(self.states)
        return np.linalg.solve((np.eye(count) - self._jumps + 1).T, np.ones(count)).astype(float)

    @cached_property
    def _shares(self) -> Array:
        """The long-run share of the cycles in each state."""
        return self._visited * self.durations / (self._visited @ self.durations)

    @cached_property
    def _mixes(self) -> Array:
        """Each state's shares of all the levels."""
        owner = np.repeat(np.arange(len(self.states)), [len(levels) for levels in self._levels])
        return (owner == np.arange(len(self.states))[:, None]) * np.vstack(self._levels)[:, 2]

    @property
    def quantity(self) -> str:
        return self.states[0].quantity

    @property
    def sequential(self) -> bool:
        return True

    def levels(self) -> Array:
        levels = np.tile(np.vstack(self._levels), (np.size(self.multiplier), 1, 1))
        levels[..., 0] *= np.reshape(self.multiplier, (-1, 1))
        levels[..., 2] = self._shares @ self._mixes
        return levels

    def with_compression(self) -> Self:
        states = tuple(state.with_compression() for state in self.states)
        return self if all(map(operator.is_, states, self.states)) else replace(self, states=states)

    def tuned(self, damage: Damage) -> Self:
        rates = damage(*self.at_median().levels()[0, :, :2].T)
        return self._with(_damage=rates) if np.isfinite(rates).all() and rates.any() else self

    def fluctuation(self, damage: Damage) -> Fluctuation:
        generator = (self._jumps - np.eye(len(self.states))) / np.array(self.durations)[:, None]
        slowest = np.sort(-np.linalg.eigvals(generator).real)[1]
        return Fluctuation(self.tuned(damage)._pooled()[0], float(1 / slowest))

    def variables(self) -> list[str]:
        choices = 1 if len(self.states) == 2 else self.visits
        return ["service state"] * choices + ["time in state"] * (self.visits + len(_LATER))

    def realise(self, u: Array) -> Load:
        return self._with(_u=u)

    def _pooled(self) -> tuple[float, Array]:
        """N times the squared coefficient of variation of the growth in N cycles, and the shares that double it."""
        rates = self._mixes @ (np.vstack(self._levels)[:, 0] ** 3 if self._damage is None else self._damage)
        rates, mean_visit = rates / (self._shares @ rates), self._visited @ self.durations
        generator = (self._jumps - np.eye(len(rates))) * mean_visit / np.array(self.durations)[:, None]
        deviation = self._shares[:, None] * (np.linalg.inv(self._shares - generator) - self._shares)
        covariance = mean_visit * (deviation + deviation.T) @ rates
        variance = float(rates @ covariance)
        return (variance, self._shares + covariance / variance) if variance > 1e-9 * mean_visit else (0.0, self._shares)

    def schedule(self) -> Schedule:
        choices, times, later = np.split(self._u, [-self.visits - len(_LATER), -len(_LATER)], axis=1)
        states, chances = np.empty(times.shape, np.intp), ndtr(choices)
        states[:, 0] = np.sum(chances[:, :1] > np.cumsum(self._shares)[:-1], axis=1)
        bounds = np.cumsum(self._jumps, axis=1)[:, :-1]
        for k in range(1, self.visits):
            chance = np.clip(chances[:, k : k + 1], 1e-12, 1 - 1e-12) if len(self.states) > 2 else 0.5
            states[:, k] = np.sum(chance > bounds[states[:, k - 1]], axis=1)
        ends = np.cumsum(-log_ndtr(-times) * np.array(self.durations)[states], axis=1)
        (variance, doubling), total = self._pooled(), self.visits * (self._visited @ self.durations)
        sigma = np.sqrt(np.log1p(variance / (total * np.diff(_LATER, prepend=1))))
        peaks = np.array([np.max(levels[:, 0] / (1 - levels[:, 1])) for levels in self._levels])

        def joined(visits: float | np.ndarray, pooled: float | np.ndarray, last: float) -> Array:
            blocks = np.broadcast_to(visits, times.shape), np.broadcast_to(pooled, later.shape)
            return np.column_stack([*blocks, np.full(len(times), last)])

        return Schedule.of(
            joined(ends, ends[:, -1:] + total * (_LATER - 1), np.inf),
            joined(peaks[states], peaks.max(), peaks.max()),
            0.0,
            joined(1.0, np.expm1(sigma * later - sigma**2 / 2), 0.0),
            joined(states, len(peaks), -1.0),
            np.vstack([self._mixes, doubling @ self._mixes]),
            self.multiplier,
        )

    def doubts(self, lives: Array) -> list[str]:
        rarest = int(np.argmin(self._visited))
        seen, total = self.visits * self._visited[rarest], self.visits * (self._visited @ self.durations)
        if seen >= 20 or np.quantile(lives, 0.05) < total:
            return []
        return [
            unsafe(
                "too-few-visits",
                f"The life outlasts the {self.visits} visits that are drawn one by one, of which only {seen:.2g} go to "
                f"state {rarest + 1}: too few for the later ones to be pooled. Raise visits.",
            )
        ]
