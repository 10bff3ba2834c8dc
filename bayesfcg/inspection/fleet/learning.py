"""Infer the shared variables from every part's results.

The fleet's likelihood is integrated at a design of values around the posterior. To find where that is, ever larger
random shares of the fleet go first, each at a design around the posterior of the one before. Only the last counts.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_solve

from bayesfcg._kernels import Array
from bayesfcg._spread import Executor
from bayesfcg.engine.terms import POSSIBLE, Record
from bayesfcg.inspection.fleet.evidence import (
    REPLICATES,
    Integral,
    Proposal,
    digital_shifts,
    evidence,
    jackknife_error,
    posterior_points,
    reaching,
    replicated,
)
from bayesfcg.inspection.fleet.likelihood_surface import Frame, LikelihoodSurface
from bayesfcg.inspection.fleet.posterior import SharedPosterior
from bayesfcg.inspection.fleet.records import group_of, in_batches, times_of
from bayesfcg.inspection.fleet.sharing import Sharing
from bayesfcg.reliability.mixture import Mixture

_GROWTH, _FIRST_PARTS = 4, 12  # each stage has so many times the parts of the last, from about so many
_MOST_PASSES, _MOST_DENSITY, _FEW_RECORDS = 10, 4, 32
_NARROWEST = 0.12  # posterior that a design can resolve, against the one that it was made for
_FEWEST_POINTS, _ROUGH = 32, 0.3  # in a replicate, and the error that will do before the last stage
_STEP, _MOST_RANK = 3, 9  # of the material's variables that are not faint
_PROBED, _PROBE_STEP, _FAINT = 24, 0.25, 0.05  # the fleet's information, against the prior's 1

Counts = Mapping[Record, float]


class Inference(NamedTuple):
    """What was ``learnt``, ``draws`` of θ, and each record's ``own`` share of the likelihood unless it has none."""

    learnt: SharedPosterior
    draws: Array
    own: dict[Record, Array]
    found: bool

    def disagreements(self) -> Array:
        """For each record of ``own``, the variance of its log likelihood over the posterior.

        If the model holds, these add up over the parts to the number of variables that were learnt (Watanabe, 2010).
        """
        surface = self.learnt.surface
        rows = np.reshape(list(self.own.values()), (-1, len(surface.design)))
        rows = np.clip(rows - rows[:, [surface.best]], -40, 40)
        shares = cho_solve(surface.factor, surface.basis(self.draws[:: 1 + len(self.draws) // 512]).matrix.T)
        return np.sum(rows @ np.cov(shares) * rows, axis=1)


class _Pass(NamedTuple):
    """The likelihood at one design, draws of θ from it, and whether the design ``fits`` the posterior."""

    surface: LikelihoodSurface
    jackknife: Array
    own: dict[Record, Array]
    draws: Array
    fits: bool

    @property
    def frame(self) -> Frame:
        """That of the draws."""
        return self.surface.frame.fitted(self.draws)

    def errors(self) -> tuple[float, float]:
        """Of the log posterior: that of the sampling alone, and that with the surface's."""
        basis = self.surface.basis(self.draws[:: 1 + len(self.draws) // 1024])
        changes = (basis.matrix @ self.surface.changes(self.jackknife, holes) for holes in (False, True))
        noise, whole = map(jackknife_error, changes)
        return noise, max(whole, float(np.sqrt(np.mean(basis.sd**2))) - noise)


@dataclass(eq=False)
class Learner:
    """Learns from the ``counts`` of parts with each record. ``effort`` is 1 for the usual number of samples."""

    sharing: Sharing
    counts: Counts
    effort: float
    rng: np.random.Generator
    executor: Executor
    progress: Callable[[float], None]
    _proposals: dict[Record, Proposal] = field(default_factory=dict)

    def learn(self) -> Inference:
        """Run every stage."""
        parts = sum(self.counts.values())
        faint = self._rotate() if len(self.sharing.rotation) > _STEP else 0
        frame = Frame.of_prior(self.sharing.dimension - faint)
        for stage in range(max(math.floor(math.log(parts / _FIRST_PARTS, _GROWTH)), 1), 0, -1):
            share = max(_GROWTH**-stage, min(_FIRST_PARTS / parts, 1))
            counts = self.rng.binomial(np.array(list(self.counts.values()), int), share)
            if some := {record: count for record, count in zip(self.counts, counts, strict=True) if count}:
                frame = self._stage(some, frame, last=False).frame
            self.progress(0.3 * share)
        done = self._stage(self.counts, frame, last=True)
        frame, surface = done.frame, done.surface
        error = math.hypot(done.errors()[1], surface.nugget) / math.sqrt(frame.rank)
        learnt = SharedPosterior(self.sharing, surface, frame, surface.changes(done.jackknife, holes=True), error)
        return Inference(learnt, done.draws, done.own, done.fits)

    def _stage(self, counts: Counts, frame: Frame, last: bool) -> _Pass:
        """Move the design until it fits the posterior. In the last stage, fill it until the surface is well known."""
        # A few records leave the kinks of a threshold in the likelihood, and can afford the points that resolve them.
        density = {1: 4, 2: 2}.get(frame.rank, 1) if last and len(counts) <= _FEW_RECORDS else 1
        most = max(_MOST_DENSITY, density**2)
        for _ in range(_MOST_PASSES):
            done, more = self._pass(counts, frame, density, last), 0
            if done.fits:
                noise, error = done.errors()
                if done.surface.nugget > 0.05 and frame.rank < _MOST_RANK:  # the faint variables are not so faint
                    more = min(_STEP, self.sharing.dimension - frame.rank)
                if not more:
                    if density >= most or error < (0.04 + 0.02 * frame.rank if last else _ROUGH) + 2 * noise:
                        break
                    density *= 2
            frame = frame.fitted(done.draws, more)
        return done

    def _pass(self, counts: Counts, frame: Frame, density: int, last: bool) -> _Pass:
        design = frame.design(self.sharing.dimension, density, self.rng)
        theta, radii = frame.theta(design), np.linalg.norm(design[:, : frame.rank], axis=1)
        relevance = radii ** (frame.rank - 1) * np.exp(-((radii / 0.8) ** 2) / 2)
        centre = frame.theta(np.zeros((1, self.sharing.dimension)))[0]
        integrals = self._integrals(counts, centre, frame.rank, last)
        if last and len(counts) <= _FEW_RECORDS:  # the posterior of a larger fleet lies where the ridges were fitted
            reached = in_batches(partial(reaching, self.sharing, theta), integrals, self.executor)
            # Another process returns copies, but the records are looked up as the objects that they are here.
            integrals = [
                near._replace(proposal=far.proposal, rng=far.rng) for near, far in zip(integrals, reached, strict=True)
            ]
        total, jackknife, own = np.zeros(len(design)), np.zeros((REPLICATES, len(design))), dict[Record, Array]()
        results = in_batches(partial(evidence, self.sharing, theta, relevance), integrals, self.executor)
        for number, (integral, found) in enumerate(zip(integrals, results, strict=True), 1):
            total += integral.counts @ np.nan_to_num(found.own)
            jackknife += found.jackknife
            own |= {record: row for record, row in zip(integral.records, found.own, strict=True) if row[0] <= 0}
            if last:
                self.progress(0.6 + 0.4 * number / len(integrals))
        values, flattened = _flattened(total, theta, frame)
        surface = LikelihoodSurface.fit(frame, design, values, jackknife * (not flattened))
        draws, fits = _posterior(surface, 8000 if last else 2000, self.rng)
        return _Pass(surface, jackknife, own, draws, fits and not flattened)

    def _groups(self, counts: Counts) -> list[tuple[Record, list[Record]]]:
        """The records of each integral, after the one that stands for them.

        Records on the same points have the same errors, so only where quasi-random points excel are there many.
        """
        alike = defaultdict[Record, list[Record]](list)
        for record in counts:
            alike[group.record if (group := group_of(record)) else record].append(record)
        size = {0: 1024, 1: 1024, 2: 256, 3: 128}.get(self.sharing.unshared, 16)
        for records in alike.values():
            records.sort(key=times_of)
        return [(key, records[i : i + size]) for key, records in alike.items() for i in range(0, len(records), size)]

    def _integrals(self, counts: Counts, centre: Array, rank: int, last: bool) -> list[Integral]:
        """Share out the error that is allowed. A small fleet can afford a small one, and its tails need that."""
        groups, parts = self._groups(counts), sum(counts.values())
        plenty = self.effort * 512 / rank / max(len(self.counts) / 8, 1)
        fewest = _FEWEST_POINTS // (2 if self.sharing.unshared <= 1 else 1)
        self._propose([typical for typical, _ in groups], centre, round(5 * plenty), last)
        error = min(max(0.004 * math.sqrt(parts), 0.015 * rank), 0.15) / math.sqrt(self.effort) if last else _ROUGH
        variance, integrals = error**2 * rank, []
        for (typical, records), rng in zip(groups, self.rng.spawn(len(groups)), strict=True):
            own = np.array([counts[record] for record in records], float)
            points = max(plenty if last else 0, fewest * math.sqrt(max(own.sum() / 64, 1)))
            effort = 2 ** round(math.log2(points)), round(4 * max(points, _FEWEST_POINTS) * max(self.effort, 1))
            share = (own.sum() / parts + 1 / len(groups)) / 2
            integrals.append(Integral(typical, records, own, self._proposals[typical], rng, *effort, variance * share))
        return integrals

    def _propose(self, records: list[Record], centre: Array, wanted: int, last: bool) -> None:
        """Fit a proposal to each record that has none from near the centre."""
        known = {record: self._proposals.get(record) for record in records}
        needed = [record for record, one in known.items() if not one or np.abs(one.centre - centre).max() > 1.5]
        jobs = list(zip(needed, self.rng.spawn(len(needed)), strict=True))
        results = in_batches(partial(Proposal.fit, self.sharing, centre, wanted), jobs, self.executor)
        for number, (record, proposal) in enumerate(zip(needed, results, strict=True), 1):
            self._proposals[record] = proposal
            if last:
                self.progress(0.1 + 0.5 * number / len(needed))

    def _rotate(self) -> int:
        """Turn the material's variables so that those that the findings bear on come first, and count the faint ones.

        The fleet's information is estimated from the gradients of some records in groups, and of some in none.
        """
        probed = dict[Record, float]()
        for pooled in (True, False):
            kind = [record for record in self.counts if bool(group_of(record)) == pooled]
            for i in self.rng.permutation(len(kind))[:_PROBED]:
                probed[kind[i]] = self.counts[kind[i]] * max(len(kind) / _PROBED, 1)
        integrals = self._integrals(probed, np.zeros(self.sharing.dimension), _STEP, last=False)
        probe = partial(_information, self.sharing, max(2, 16 // len(integrals)))
        information, axes = np.linalg.eigh(sum(in_batches(probe, integrals, self.executor)))
        self.sharing, self._proposals = replace(self.sharing, rotation=axes[:, ::-1]), {}
        return len(axes) - int(np.clip(np.sum(information > _FAINT), _STEP, _MOST_RANK))


@np.errstate(all="ignore")
def _information(sharing: Sharing, places: int, integral: Integral) -> Array:
    """The mean outer product of an integral's gradients in the material's variables, at so many draws from the prior.

    The two factors come from different replicates, so that noise adds nothing.
    """
    steps = (
        _PROBE_STEP
        * np.eye(sharing.dimension + 1, sharing.dimension, -1)[[0, *range(sharing.named + 1, sharing.dimension + 1)]]
    )
    theta = (integral.rng.standard_normal((places, 1, sharing.dimension)) + steps).reshape(-1, sharing.dimension)
    sums = replicated(sharing, theta, integral, digital_shifts(integral), slice(0, _FEWEST_POINTS))
    halves = np.logaddexp(sums[..., ::2], sums[..., 1::2]).reshape(len(sums), places, len(steps), 2)
    gradients = np.clip((halves[:, :, 1:] - halves[:, :, :1]) / _PROBE_STEP, -30, 30) * (halves[:, :, :1] > POSSIBLE)
    products = np.einsum("i,ipa,ipb->ab", integral.counts, gradients[..., 0], gradients[..., 1]) / places
    return (products + products.T) / 2


def _flattened(values: Array, theta: Array, frame: Frame) -> tuple[Array, bool]:
    """Temper a posterior that is far narrower than the design, which cannot resolve it, and say whether it was."""
    ln_prior = -np.sum(theta**2, axis=1) / 2
    depths = np.max(values + ln_prior) - values - ln_prior
    excess = np.quantile(depths, 1 / 3) / ((frame.radius / 3 / _NARROWEST) ** 2 / 2)
    return (-depths / excess - ln_prior, True) if excess > 1 else (values, False)


def _posterior(surface: LikelihoodSurface, wanted: int, rng: np.random.Generator) -> tuple[Array, bool]:
    """Draws of θ within the design's ball, and whether they lie well inside it and are not lost in it.

    If they press against its edge, the draws returned are spread around there, for the next design to follow.
    """
    frame, dimension, coefficients = surface.frame, surface.design.shape[1], surface.coefficients()

    def ln_likelihood(v: Array) -> Array:
        basis = surface.basis(theta := frame.theta(v))
        inside = basis.values(coefficients) + np.einsum("ij,ij->i", v - theta, v + theta) / 2
        return np.where(basis.stretch > 1, POSSIBLE, inside)

    v = posterior_points(ln_likelihood, Mixture.wide(dimension, np.arange(frame.rank)), wanted, rng)
    own = v[:, : frame.rank]
    offset = np.linalg.norm(own.mean(axis=0))
    spreads = np.sqrt(np.abs(np.linalg.eigvalsh(np.atleast_2d(np.cov(own.T)))))
    if offset > frame.radius - 2:
        own[:] = own.mean(axis=0) + 1.5 * rng.standard_normal(own.shape)
    fits = offset <= frame.radius - 2 and offset + 5 * spreads[-1] <= frame.radius + 0.5 and spreads[0] > _NARROWEST
    return frame.theta(v), bool(fits)
