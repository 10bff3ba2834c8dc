"""The one loop that samples until the errors are small: for a pf, a fleet's parts and shared inputs, and a plan.

Each round reweights fresh points from a `Mixture`, so its estimates owe nothing to the points that shaped the mixture.
Where a tail is unresolved, proposals are added. Where few points of the posterior are left, particles are tempered and
moved, and the rounds start again along their ridge. What is still unresolved then is given as an upper bound.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.reliability.adaptation import Adaptation
from bayesfcg.reliability.estimates import FEWEST, Diagnosis, Estimate, Event, diagnosis
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.weighted_sample import WeightedSample

Details = TypeVar("Details")

_YOUNG = 3  # rounds, in which the mixture gains more from adapting than from many points
_NARROWEST = 0.25  # the least factor on the points of a round, for the events that have been left
_REMEMBERED = 3  # of each event's heaviest points are kept, to test later mixtures
_LOST = 1 / 8  # of the wanted effective points: a posterior with fewer after its young rounds needs tempering


class Budget(NamedTuple):
    """The ``fewest`` and the ``most`` points of a round, and the most ``rounds``. The ``first`` may have other."""

    fewest: int
    most: int
    rounds: int
    first: int | WeightedSample | None = None


class Evaluation(NamedTuple, Generic[Details]):
    """What a model makes of some points. The ``events`` are best listed with like ones side by side.

    They must be the same in each round, unless `Sampler.forget` or `Sampler.narrow` has been called.
    """

    sample: WeightedSample
    events: Sequence[Event]
    details: Details


class Round(NamedTuple, Generic[Details]):
    """One round's ``estimates``. They are ``trusted`` once the mixture has adapted and the posterior is known."""

    number: int
    sample: WeightedSample
    estimates: list[Estimate]
    details: Details
    trusted: bool

    @property
    def settled(self) -> bool:
        """Whether every estimate has the wanted error, or lies below its floor."""
        return self.trusted and all(one.settled for one in self.estimates)


class _HeavyPoints(NamedTuple):
    """Those of earlier rounds: the event of each, the probability that it gave, and ln of its weight then."""

    u: Array
    events: np.ndarray
    masses: Array
    ln_weights: Array


class _Shown(NamedTuple):
    """The arguments of `Adaptation.after`, which wait until another round needs them."""

    sample: WeightedSample
    wanted: float
    found: list[Diagnosis]
    overlooked: list[Array]


@dataclass(eq=False)
class Sampler:
    """Adaptive importance sampling. ``posterior_size`` is the effective points that the posterior itself should have.

    It keeps its ``mixture`` from one call to the next, so that related questions start from what it has learnt.
    """

    mixture: Mixture
    rng: np.random.Generator
    posterior_size: float = 200
    _heavy: _HeavyPoints | None = field(default=None, repr=False)
    _shown: _Shown | None = field(default=None, repr=False)
    _rounds: int = field(default=0, repr=False)
    _shortfall: float = field(default=1.0, repr=False)
    _focus: float = field(default=1.0, repr=False)

    @np.errstate(all="ignore")  # the sampling reaches absurdly far out
    def refine(
        self,
        evaluate: Callable[[WeightedSample], Evaluation[Details]],
        budget: Budget,
        is_enough: Callable[[Round[Details]], bool] = lambda last: last.settled,
        temper: Callable[[Round[Details]], Array | None] | None = None,
    ) -> Round[Details]:
        """Sample in rounds until one ``is_enough`` or the budget is spent, and return the last.

        If that is not enough, or the posterior is lost on the way, ``temper`` may give equally likely points of it.
        """
        self.forget()
        size = min(budget.fewest, budget.most)
        for number in range(1, budget.rounds + 1):
            asked = budget.first if number == 1 and budget.first else size
            last = self._round(number, evaluate(asked if isinstance(asked, WeightedSample) else self.draw(asked)))
            if is_enough(last):
                return last
            if temper and number > _YOUNG and last.sample.effective_size < _LOST * self.posterior_size:
                break
            if self._rounds >= _YOUNG:  # few points while the mixture is young, then as many as the errors call for
                growth = self._focus * np.clip(1.25 * self._shortfall, 1.5, 3)
                size = min(max(round(size * growth), budget.fewest), budget.most)
        if not temper or (particles := temper(last)) is None:
            return last
        self.mixture, self._shown, self._rounds = Mixture.around(particles, self.mixture.leading), None, 0
        return self.refine(evaluate, budget._replace(first=None), is_enough)

    def draw(self, count: int) -> WeightedSample:
        """At least so many new points, from the mixture as the last round has improved it."""
        if self._shown:
            self.mixture, self._shown = self._adaptation.after(*self._shown), None
        return self.mixture.draw(max(count, 8 * self._adaptation.elite), self.rng)

    def visit(self, points: Array) -> None:
        """Send a share of the sampling to where these equally weighted points lie."""
        self.mixture = self._adaptation.toward(points)

    def forget(self) -> None:
        """Keep the mixture, but go on to other events."""
        self._heavy = None

    def narrow(self, kept: np.ndarray) -> None:
        """Go on with only the events of the last round that are ``kept``, which takes fewer points."""
        assert self._shown and self._heavy
        needs = np.array([one.need for one in self._shown.found])
        self._focus = max(needs[kept].sum() / needs.sum(), _NARROWEST)
        self._shown = self._shown._replace(found=list(itertools.compress(self._shown.found, kept)))
        known = _HeavyPoints(*(values[kept[self._heavy.events]] for values in self._heavy))
        self._heavy = known._replace(events=np.cumsum(kept)[known.events] - 1)

    @property
    def _adaptation(self) -> Adaptation:
        return Adaptation(self.mixture, self.rng)

    def _round(self, number: int, evaluation: Evaluation[Details]) -> Round[Details]:
        sample, events, details = evaluation
        trusted = (number > 1 or not events) and sample.effective_size >= self.posterior_size
        return Round(number, sample, self._estimates(sample, events), details, trusted)

    def _estimates(self, sample: WeightedSample, events: Sequence[Event]) -> list[Estimate]:
        self._rounds, self._shortfall, self._focus = self._rounds + 1, 1.0, 1.0
        if (size := sample.effective_size) < FEWEST:
            self._shown = _Shown(sample, self.posterior_size, [], [])
            return [Estimate.unresolved() for _ in events]
        found = [diagnosis(sample, event) for event in events]
        overlooked = self._overlooked(found, len(sample.u))
        self._remember(sample, found)
        # The error of the posterior's own total is a part of that of each event.
        covs = [(one.estimate.cov, e.cov) for e, one in zip(events, found, strict=True) if not one.estimate.settled]
        wanted = max([self.posterior_size, *(2 / aim**2 for _, aim in covs)])
        self._shortfall = max([self.posterior_size / size, *((cov / aim) ** 2 for cov, aim in covs if cov < math.inf)])
        self._shown = _Shown(sample, wanted, found, overlooked)
        return [one.estimate for one in found]

    def _remember(self, sample: WeightedSample, found: list[Diagnosis]) -> None:
        if not found:
            return
        heaviest = [one.own.heaviest(_REMEMBERED) for one in found]
        rows, masses = map(np.concatenate, zip(*heaviest, strict=True))
        events = np.repeat(np.arange(len(found)), [len(own.rows) for own in heaviest])
        new = _HeavyPoints(sample.u[rows], events, masses, sample.ln_weights[rows] - math.log(len(sample.u)))
        old = self._heavy
        self._heavy = _HeavyPoints(*map(np.concatenate, zip(old, new, strict=True))) if old else new

    def _overlooked(self, found: list[Diagnosis], count: int) -> list[Array]:
        """Withdraw each estimate whose proposal has lost a failure region that an earlier round found.

        Return the points of those regions.
        """
        if not (known := self._heavy):
            return []
        values = np.array([one.estimate.value for one in found])[known.events]
        rise = self.mixture.weighted(known.u).ln_weights - math.log(count) - known.ln_weights
        unseen = (known.masses > 0.1 * values) & (known.masses * np.exp(np.minimum(rise, 200)) > 0.3 * values)
        for event, mass in zip(known.events[unseen], known.masses[unseen], strict=True):
            found[event] = found[event]._replace(estimate=Estimate.unresolved(3 * (found[event].estimate.value + mass)))
        return list(known.u[unseen])
