"""A part and its record, as a likelihood over standard normal variables.

A new part is the model with an empty record. Updating, fleets and plans all take their trajectories and their weights
from here, so none of them can leave a term out.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._variables import Block, Scope, Variables
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.filtered_growth import AHEAD, FilteredGrowth, claimed_readings
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.renewal import PartModel, Renewal
from bayesfcg.engine.terms import NEW_PART, Curve, Measured, Record, Score, Span, Term, curve_blocks, curves_of
from bayesfcg.reliability.smc import FARTHEST
from bayesfcg.scatter.resistance import FIELD

_OF_THE_LIFE = ("shortfall", "life")  # the columns that need no path


class SharedPrior(NamedTuple):
    """The distribution of a fleet's shared variables, as the other parts leave it.

    The sampler's values v in their ``columns`` stand for ``place(v)``, and have the density ``exp(ln_density(v))`` over
    the standard normal one. The first so many are ``leading``.
    """

    columns: np.ndarray
    leading: int
    place: Callable[[Array], Array]
    ln_density: Callable[[Array], Array] | None = None


class _Stage(NamedTuple):
    """One crack of the record. The Kalman filter has ``claimed`` some of its terms, and the ``others`` are scored."""

    span: Span
    renewal: Renewal | None
    claimed: tuple[Measured, ...]
    others: tuple[Term, ...]

    @classmethod
    def of(cls, part: PartModel, span: Span) -> "_Stage":
        claimed = claimed_readings(part, span.terms)
        taken = set(map(id, claimed))
        others = tuple(term for term in span.terms if id(term) not in taken)
        assert len(claimed) + len(others) == len(span.terms), "each term must count once"
        return cls(span, Renewal(part, span.restart) if span.restart else None, claimed, others)


@dataclass(frozen=True, eq=False)
class ServiceModel:
    """The ``variables`` are the part's, and then those of its restarts, its filtered cracks and its POD curves."""

    part: PartModel
    record: Record
    variables: Variables
    stages: tuple[_Stage, ...]
    shared: SharedPrior | None = None

    @classmethod
    def of(cls, part: PartModel, record: Record = NEW_PART) -> Self:
        """Lay the variables out."""
        stages, variables = tuple(_Stage.of(part, span) for span in record), part.layout
        for number, stage in enumerate(stages):
            variables = variables.extended(("restart", number), stage.renewal.variables.blocks if stage.renewal else ())
            variables = variables.extended(("ahead", number), AHEAD.blocks if stage.claimed else ())
        return cls(part, record, variables, stages).with_curves(curves_of(record))

    def with_curves(self, curves: Iterable[Curve]) -> Self:
        """With the variables of those POD curves that have none yet."""
        variables = self.variables
        for curve in curves:
            if curve.dimension and not variables.has(curve.identity):
                variables = variables.extended(curve.identity, curve_blocks(curve))
        return replace(self, variables=variables)

    def for_sampling(self, shared: SharedPrior | None = None) -> Self:
        """The samplers need a variable of the part's own, so a part that has none gets an idle one."""
        idle = [] if self._own_informed.size else [Block("idle", Scope.PART)]
        return replace(self, variables=self.variables.extended("idle", idle), shared=shared)

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return self.variables.dimension

    @property
    def now(self) -> float:
        """The cycles from new at the end of the record."""
        return self.record[-1].end

    @property
    def age(self) -> float:
        """The cycles for which the present crack has grown."""
        return self.record[-1].end - self.record[-1].start

    @property
    def is_new(self) -> bool:
        """Whether nothing is known of the part, not even that it is whole."""
        return self.record == NEW_PART

    @cached_property
    def leading(self) -> np.ndarray:
        """As `Variables.leading`."""
        if self.shared is None:
            return self.variables.leading
        return np.union1d(self.variables.leading, self.shared.columns[: self.shared.leading])

    @cached_property
    def informed(self) -> np.ndarray:
        """The columns that the likelihood can depend on. Any that a fleet shares come first."""
        shared = self.shared.columns if self.shared else self.variables.columns(lambda one: one.scope == Scope.FLEET)
        return np.append(shared, self._own_informed)

    @cached_property
    def _own_informed(self) -> np.ndarray:
        """All but those stretches of the present crack's resistance field at which no term looks."""
        last, unseen = self.stages[-1], list[Hashable]()
        read_at = {0.0, *(term.cycles for term in last.claimed)}
        between = {term.cycles for term in last.others} - read_at
        if not any(cycles > max(read_at) for cycles in between):
            unseen.append(("ahead", len(self.stages) - 1))
        peaked = bool(last.claimed) and self.variables.has("peaks")  # their hazard is summed along the way
        if len(self.stages) == 1 and not peaked and all(last.claimed and one > max(read_at) for one in between):
            unseen.append("scatter")
        return self.variables.columns(
            lambda one: one.scope != Scope.FLEET and not (one.name == FIELD and one.owner in unseen)
        )

    def filled(self, informed: Array) -> Array:
        """Whole points from their `informed` columns. The others are 0."""
        u = np.zeros((len(informed), self.dimension))
        u[:, self.informed] = informed
        return u

    def ln_likelihood(self, u: Array) -> Array:
        """Of the whole record."""
        reads_sizes = any(term.reads not in _OF_THE_LIFE for stage in self.stages for term in stage.others)
        return Trajectories(self, u, reads_sizes).ln_likelihood


@dataclass(frozen=True, eq=False)
class Trajectories:
    """What becomes of the part at each of the points ``u``. ``with_sizes`` is as in `CrackHistory.of`."""

    model: ServiceModel
    u: Array
    with_sizes: bool = True

    @property
    def present(self) -> CrackHistory:
        """The crack that the part has now."""
        return self.histories[-1]

    @property
    def histories(self) -> list[CrackHistory]:
        """Each crack in turn."""
        return self._followed[0]

    @cached_property
    @np.errstate(all="ignore")  # a sampler tries points that are absurdly far out
    def ln_likelihood(self) -> Array:
        """Of the whole record, and with the density that a fleet's other parts give to what they share."""
        total, shared = sum((one.ln_likelihood for one in self.scores()), np.zeros(len(self.u))), self.model.shared
        return total + shared.ln_density(self.u[:, shared.columns]) if shared and shared.ln_density else total

    def scores(self) -> Iterator[Score]:
        """One for all the terms that a filter has claimed of a crack, and one for each other term."""
        for stage, history in zip(self.model.stages, self.histories, strict=True):
            if history.filtered:
                yield history.filtered.score
            by_column = defaultdict[str, list[Term]](list)
            for term in stage.others:
                by_column[term.reads].append(term)
            for name, terms in by_column.items():
                values = history.column(name, np.array([term.cycles for term in terms], float))
                yield from (self.score(term, values[:, i]) for i, term in enumerate(terms))

    def score(self, term: Term, values: Array) -> Score:
        """Of one term, where its column has these values."""
        return Score(*(one[:, 0] for one in term.score(values[:, None], *map(self.curve_points, term.curves))))

    def curve_points(self, curve: Curve) -> Array:
        """The variables of one of the model's POD curves."""
        learnt = self.model.part.layout.has(curve.identity)
        return self.model.variables.of(curve.identity, self._dependent if learnt else self._placed)

    def column(self, name: str, cycles: Array) -> Array:
        """`CrackHistory.column` at rising ``cycles`` from new. At a restart it is the new crack's."""
        values = np.empty((len(self.u), len(cycles)))
        for span, history in zip(self.model.record, self.histories, strict=True):
            if (during := cycles >= span.start).any():
                values[:, during] = history.column(name, cycles[during] - span.start)
        return values

    def restarted(self, renewal: Renewal, rows: np.ndarray, new: Array, cycles: float) -> Parts:
        """The cracks that a further restart, so many cycles from new, gives to some ``rows`` with ``new`` variables."""
        return renewal.realise(renewal.renewed(self._followed[1][rows], new), new, cycles)

    @cached_property
    def _placed(self) -> Array:
        if (shared := self.model.shared) is None:
            return self.u
        placed = self.u.copy()
        placed[:, shared.columns] = np.clip(shared.place(self.u[:, shared.columns]), -FARTHEST, FARTHEST)
        return placed

    @cached_property
    def _dependent(self) -> Array:
        return self.model.variables.dependent(self._placed)

    @cached_property
    def _followed(self) -> tuple[list[CrackHistory], Array]:
        """The histories, and the part's variables as the restarts have left them."""
        model, histories = self.model, []
        own = model.part.layout.within(self._placed)
        for number, stage in enumerate(model.stages):
            if stage.renewal:
                new = model.variables.of(("restart", number), self._placed)
                own = stage.renewal.renewed(own, new)
                parts = stage.renewal.realise(own, new, stage.span.start)
            else:
                parts = model.part.realise(own)
            histories.append(self._history(parts, stage, number))
        return histories, own

    def _history(self, parts: Parts, stage: _Stage, number: int) -> CrackHistory:
        if not stage.claimed:
            return CrackHistory.of(parts, self.with_sizes)
        ahead = self.model.variables.of(("ahead", number), self._placed)
        return CrackHistory(parts, FilteredGrowth.of(parts, stage.claimed, ahead))
