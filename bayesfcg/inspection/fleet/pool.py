"""One sample of parts, on which many like records are judged."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.crack_history import defined
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.fleet.records import Record
from bayesfcg.inspection.updating.history import IMPOSSIBLE, History, Score

Key = TypeVar("Key")
Value = TypeVar("Value")
_MOST_KEPT = 2**22  # numbers of each kind


class Pool:
    """The parts at points ``u`` of the ``history`` of a `Likeness`. They grow once, and each result is scored once."""

    def __init__(self, history: History, u: Array) -> None:
        self.history, self.u, self.course = history, u, history.present(u)
        self.lives = defined(self.course.ranked_life)
        self._sizes, self._orders = dict[float, Array](), dict[float, np.ndarray]()
        self._scores = dict[Inspection, Score]()

    def sizes(self, cycles: float) -> Array:
        """Each crack's size at these cycles."""
        if not cycles:
            return self.course.parts.initial_size
        return self._kept(self._sizes, cycles, lambda: self.course.size_at(np.array([cycles]))[:, 0])

    def order_of_sizes(self, cycles: float) -> np.ndarray:
        """The parts from the smallest crack at these cycles to the largest."""
        return self._kept(self._orders, cycles, lambda: np.argsort(self.sizes(cycles)))

    def score(self, inspection: Inspection) -> Score:
        """Of one result, and of survival to it."""
        return self._kept(self._scores, inspection, lambda: self._score(inspection))

    def ln_likelihood(self, record: Record) -> Array:
        """As `History.ln_likelihood`."""
        return sum((self.score(one).ln_likelihood for one in record), np.zeros(len(self.u)))

    @np.errstate(all="ignore")
    def _score(self, inspection: Inspection) -> Score:
        own = misfit = np.zeros((len(self.u), 1))
        if inspection.pod:
            curves = self.history.pod_variables(self.u, inspection.pod)
            lengths = self.course.length_at(np.array([inspection.cycles])) if inspection.sees_length else None
            own, misfit = inspection.scores(self.sizes(inspection.cycles)[:, None], curves, lengths)
        total = np.where(self.lives > inspection.cycles, np.fmax(own[:, 0], IMPOSSIBLE), IMPOSSIBLE)
        return Score(total, misfit[:, 0], misfit[:, 0])

    def _kept(self, known: dict[Key, Value], key: Key, compute: Callable[[], Value]) -> Value:
        if (value := known.get(key)) is None:
            if len(known) * len(self.u) > _MOST_KEPT:
                known.clear()
            value = known[key] = compute()
        return value
