"""One sample of parts, on which many similar records are judged."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.service_model import Trajectories
from bayesfcg.engine.terms import Record, Score, Term

Value = TypeVar("Value")
_MOST_KEPT = 2**23  # numbers, which is 64 MB for each array that a kept value holds


class CommonSample:
    """The ``trajectories`` of the record that stands for a group. They grow once, and each term is scored once."""

    def __init__(self, trajectories: Trajectories) -> None:
        self.trajectories, self._known = trajectories, dict[Hashable, Any]()

    def column(self, name: str, cycles: float) -> Array:
        """`CrackHistory.column` at one count."""
        return self._kept((name, cycles), lambda: self.trajectories.present.column(name, np.array([cycles]))[:, 0])

    def order_of_sizes(self, cycles: float) -> np.ndarray:
        """The parts from the smallest crack at these cycles to the largest."""
        return self._kept(("order", cycles), lambda: np.argsort(self.column("depth", cycles)))

    def scores(self, record: Record) -> list[Score]:
        """As `Trajectories.scores`, for one of the group's records."""
        (span,) = record
        return [self._score(term) for term in span.terms]

    def ln_likelihood(self, record: Record) -> Array:
        """That of the record's own terms."""
        return sum((one.ln_likelihood for one in self.scores(record)), np.zeros(len(self.trajectories.u)))

    def _score(self, term: Term) -> Score:
        return self._kept(term, lambda: self.trajectories.score(term, self.column(term.reads, term.cycles)))

    def _kept(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        if (value := self._known.get(key)) is None:
            if len(self._known) * len(self.trajectories.u) > _MOST_KEPT:
                self._known.clear()
            value = self._known[key] = compute()
        return value
