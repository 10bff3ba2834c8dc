"""Weighted futures of a part, and their course through inspections and repairs."""

import math
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg.inspection.pod import POD
from bayesfcg.inspection.renewal import Renewal
from bayesfcg.inspection.tails import levels
from bayesfcg.inspection.tracking import FreeCourse
from bayesfcg.inspection.updated import UpdatedComponent
from bayesfcg.mechanics.cells import CellGrowth, Cells
from bayesfcg.mechanics.growth import Growth, SmoothGrowth
from bayesfcg.reliability.simulation import child_generator

_RUNS, _LEVEL_SIZE = 8, 2048
_REPAIRS = 2  # new cracks drawn for each future; later repairs take them in turn
_STEPS = 24


@dataclass(frozen=True, eq=False)
class Futures:
    """Draws of the present crack and of the cracks after repairs, stratified so that rare short lives are many.

    Attributes
    ----------
    weights, runs
        Each future's probability, and the independent run that it comes from.
    lives
        ``(cracks, futures)`` cycles to failure: from now for the first crack, and from its repair for the others.
    ln_missed
        ``(cracks, futures, _STEPS + 1)`` ln(1 − POD) from a crack's start to its failure or the ``horizon``.
    """

    weights: Array
    runs: np.ndarray
    lives: Array
    ln_missed: Array
    horizon: float
    rarest: float

    @classmethod
    def draw(cls, part: UpdatedComponent, pod: POD, new_size: Value, horizon: float, rarest: float, seed: int) -> Self:
        """Descend by subset simulation on the shortest of the lives, until a level is as improbable as ``rarest``."""
        history, renewal = part._history, Renewal.of(part.component, "repaired", new_size)
        own, extra = history.dimension, _REPAIRS * renewal.dimension

        def growths(u: Array) -> list[tuple[Growth, float]]:
            *_, (span, course, variables) = history.courses(u[:, :own])
            repaired = [
                renewal.realise(variables, new)[1].growth for new in np.hsplit(u[:, own : own + extra], _REPAIRS)
            ]
            return [(course, span.end - span.start), *((growth, 0.0) for growth in repaired)]

        def shortest(u: Array) -> Array:
            return np.min([growth.life - age for growth, age in growths(u)], axis=0)

        strata = []
        for run in range(_RUNS):
            rng = child_generator(seed, run)
            start = part._fresh(_LEVEL_SIZE, rng)
            start = replace(start, u=np.hstack([start.u, rng.standard_normal((_LEVEL_SIZE, extra))]))
            for probability, u, found, cut in levels(start, lambda u: part._ln_likelihood(u[:, :own]), shortest, rng):
                last = probability < 10 * rarest or cut == -np.inf
                kept = np.flatnonzero(last | (found >= cut))
                # Futures that cannot fail in time matter only for the count of repairs, so few are needed.
                thinning = 8 if cut > horizon and not last else 1
                kept = kept[::thinning]
                curve = (
                    u[kept, history.pods[pod]]
                    if pod in history.pods
                    else rng.standard_normal((len(kept), pod.dimension))
                )
                tables = [_missed(growth, age, horizon, pod, curve) for growth, age in growths(u[kept])]
                weight = probability * np.mean(last | (found >= cut)) / len(kept) / _RUNS
                strata.append(
                    (np.full(len(kept), weight), np.full(len(kept), run), *map(np.array, zip(*tables, strict=True)))
                )
                if last:
                    break
        weights, runs, lives, missed = zip(*strata, strict=True)
        return cls(np.concatenate(weights), np.concatenate(runs), np.hstack(lives), np.hstack(missed), horizon, rarest)

    def missed(self, crack: int, age: float) -> Array:
        """The chance that an inspection misses this crack of each future at this age."""
        with np.errstate(divide="ignore"):
            position = _STEPS * (1 - np.sqrt(np.maximum(1 - age / np.minimum(self.lives[crack], self.horizon), 0)))
        rows, step = np.arange(len(position)), np.minimum(position.astype(int), _STEPS - 1)
        before, after = self.ln_missed[crack, rows, step], self.ln_missed[crack, rows, step + 1]
        return np.exp(before + (position - step) * (after - before))


def _missed(growth: Growth, age: float, horizon: float, pod: POD, curve: Array) -> tuple[Array, Array]:
    """A crack's life and its table of ln(1 − POD), in steps that shorten toward the end, where it grows fastest."""
    life = growth.life - age
    shares = (1 - (1 - np.arange(_STEPS + 1) / _STEPS) ** 2) * (1 - 1e-9)
    if isinstance(smooth := growth.parts.growth if isinstance(growth, FreeCourse) else growth, SmoothGrowth):
        # Solving for each size would take most of a plan's time, and a POD needs no six digits.
        growth = CellGrowth.resisted(Cells.along(smooth.cracks, smooth.start, smooth.end, 32), np.zeros(32))
    sizes = growth.size_at(age + np.outer(np.clip(growth.life - age, 0, horizon), shares))
    return life, np.maximum(pod.ln_chances(np.minimum(sizes, 1e9), curve)[1], -60)


@dataclass(eq=False)
class Service:
    """The futures, carried through inspections in turn. Times count from now.

    Nothing is drawn: an inspection splits each future's probability between a crack that is missed and one repaired.
    """

    futures: Futures
    inspections: list[float] = field(default_factory=list)
    repairs: float = 0.0

    def __post_init__(self) -> None:
        # Each cohort is a crack's number, its start, and the probability that it is in service in each future.
        self._cohorts = [(0, 0.0, self.futures.weights.copy())]
        self._past: list[tuple[Array, Array, np.ndarray]] = []

    @property
    def time(self) -> float:
        """The time of the last inspection."""
        return self.inspections[-1] if self.inspections else 0.0

    def _failures(self, until: float) -> tuple[Array, Array, np.ndarray]:
        """The time, probability and run of each failure from the last inspection ``until`` a time, in order."""
        found = []
        for crack, start, mass in self._cohorts:
            rows = np.flatnonzero((start + self.futures.lives[crack] <= until) & (mass > 0))
            found.append((start + self.futures.lives[crack, rows], mass[rows], self.futures.runs[rows]))
        times, masses, runs = map(np.concatenate, zip(*found, strict=True))
        order = np.argsort(times)
        return times[order], masses[order], runs[order]

    def inspect(self, time: float) -> None:
        """Remove what fails before ``time``, and repair what is found then."""
        self._past.append(self._failures(time))
        repaired = np.zeros((_REPAIRS, len(self.futures.weights)))
        for crack, start, mass in self._cohorts:
            mass[start + self.futures.lives[crack] <= time] = 0
            missed = mass * self.futures.missed(crack, time - start)
            repaired[crack % _REPAIRS] += mass - missed
            mass[:] = missed
        self._cohorts += [(i + 1, time, mass) for i, mass in enumerate(repaired) if mass.any()]
        self.inspections.append(time)
        self.repairs += float(repaired.sum())

    def time_to_risk(self, risk: float) -> float:
        """The latest time up to which the pf since the last inspection, given survival to it, is at most ``risk``."""
        times, masses, _ = self._failures(self.futures.horizon)
        alive = sum(mass.sum() for *_, mass in self._cohorts)
        first = np.searchsorted(np.cumsum(masses), risk * alive, side="right")
        return float(times[first]) * (1 - 1e-9) if first < len(times) else math.inf

    def _all_failures(self) -> list[np.ndarray]:
        return [np.concatenate(part) for part in zip(*self._past, self._failures(self.futures.horizon), strict=True)]

    def pf(self, times: Array) -> Array:
        """The probability of failure by each time."""
        when, masses, _ = self._all_failures()
        return np.append(0, np.cumsum(masses))[np.searchsorted(when, times, side="right")]

    def final_pf(self) -> tuple[float, float]:
        """The probability of failure by the horizon, and its coefficient of variation from the spread between runs."""
        _, masses, runs = self._all_failures()
        estimates = _RUNS * np.bincount(runs, masses, _RUNS)
        pf = float(estimates.mean())
        return pf, float(estimates.std(ddof=1)) / math.sqrt(_RUNS) / pf if pf else math.inf
