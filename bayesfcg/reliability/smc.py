"""Sequential Monte Carlo over standard normal variables: tempering toward a posterior, and moves that keep it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import scipy

from bayesfcg._kernels import Array, on_threads
from bayesfcg.reliability.simulation import Progress
from bayesfcg.reliability.transport import Transport

Function = Callable[[Array], Array]
_MOST_MOVES, _MOST_STAGES = 30, 150
_DEGREES = 6
_CHUNK = 4096  # points
FARTHEST = 37.0
"""The largest standard normal value whose tail probability is still a floating-point number."""


@dataclass(frozen=True, eq=False)
class Particles:
    """Equally weighted points with their log likelihood.

    Attributes
    ----------
    step
        The size of move that last suited them, from 0 to 1.
    memory
        How much of their position survived the last round of moves: near 0 where they mix well.
    """

    u: Array
    ln_likelihood: Array
    step: float = 1.0
    memory: float = 0.0

    def __getitem__(self, rows: np.ndarray | slice) -> Self:
        return replace(self, u=self.u[rows], ln_likelihood=self.ln_likelihood[rows])

    def moved(self, ln_likelihood: Function, rng: np.random.Generator, power: float = 1, forget: float = 0.3) -> Self:
        """Apply Metropolis moves that keep prior × likelihood^power, until little of the old position remains.

        Each half is moved with what the other half shows of the distribution: a particle that guided its own move
        would drift inward, and tails would come out too small. So copies of one particle must be neighbours.
        """
        first, second = self[: len(self.u) // 2], self[len(self.u) // 2 :]
        first = first._guided(second.u, ln_likelihood, rng, power, forget)
        second = second._guided(first.u, ln_likelihood, rng, power, forget)
        joined = np.vstack([first.u, second.u]), np.append(first.ln_likelihood, second.ln_likelihood)
        return type(self)(*joined, second.step, max(first.memory, second.memory))[rng.permutation(len(self.u))]

    def _guided(
        self, guide: Array, ln_likelihood: Function, rng: np.random.Generator, power: float, forget: float
    ) -> Self:
        chains = Chains(self, guide, ln_likelihood, rng, power)
        first = chains.bearings()
        for _ in range(_MOST_MOVES):
            chains.move()
            if (memory := _correlation(first, chains.bearings())) < forget:
                break
        return type(self)(chains.u, chains.ln_likelihood, chains.step, memory)


class Chains:
    """Metropolis chains that keep prior × likelihood^power, guided by points of about that distribution.

    The moves are Crank–Nicolson steps in the variables of a `Transport`, so they work in any dimension. Along its axes
    they keep a Student's t rather than a normal law, so that no chain sticks in a tail.
    """

    def __init__(
        self, start: Particles, guide: Array, ln_likelihood: Function, rng: np.random.Generator, power: float = 1
    ) -> None:
        self.u, self.ln_likelihood, self.step = start.u.copy(), start.ln_likelihood.copy(), start.step
        self._function, self._rng, self._power = ln_likelihood, rng, power
        self._transport = Transport.fit(guide[:: 1 + len(guide) // 8192])
        self._freedom = _DEGREES + self._transport.axes.shape[1]
        self._z = self._transport.to_normal(self.u)
        self._gap = self._gap_of(self.u, self._z)

    def move(self) -> np.ndarray:
        """Try one move in each chain, and return which were taken."""
        rng, axes, count = self._rng, self._transport.axes, len(self.u)
        size = np.minimum(self.step * np.exp(rng.uniform(-1, 0.7, (count, 1))), 1)
        widening = np.sqrt((_DEGREES + _squares(self._z @ axes)) / rng.chisquare(self._freedom, count))
        noise = rng.standard_normal(self._z.shape)
        noise += (widening[:, None] - 1) * (noise @ axes) @ axes.T
        z = np.sqrt(1 - size**2) * self._z + size * noise
        u = self._transport.from_normal(z)
        values, gap = self._function(np.clip(u, -FARTHEST, FARTHEST)), self._gap_of(u, z)
        with np.errstate(invalid="ignore"):
            taken = -rng.standard_exponential(count) < self._power * (values - self.ln_likelihood) + gap - self._gap
        for old, new in ((self.u, u), (self._z, z), (self.ln_likelihood, values), (self._gap, gap)):
            old[taken] = new[taken]
        self.step = min(self.step * np.exp(2 * (taken.mean() - 0.3)), 2.0)
        return taken

    def bearings(self) -> Array:
        """Each informed coordinate and the distance, bounded so that a few far chains do not stand for all."""
        along = self._z @ self._transport.axes
        return np.column_stack([np.clip(along, -4, 4), np.log1p(_squares(along))])

    def _gap_of(self, u: Array, z: Array) -> Array:
        """ln of the prior over the law that the moves keep."""
        radius = _squares(z @ self._transport.axes)
        return (self._freedom * np.log1p(radius / _DEGREES) + _squares(z) - radius - _squares(u)) / 2


@dataclass(frozen=True, eq=False)
class Posterior:
    """Standard normal variables given a likelihood, known by ``particles``. ``leading`` is as in a `Mixture`."""

    particles: Particles
    ln_likelihood: Function
    leading: np.ndarray

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Points that are all but independent of the particles, and of each other."""
        rows = np.sort(rng.integers(len(self.particles.u), size=max(count, 256)))
        pieces = np.array_split(rng.permutation(len(rows)), 1 + len(rows) // 16_384)
        moved = [self.particles[rows[np.sort(some)]].moved(self.ln_likelihood, rng, forget=0.15).u for some in pieces]
        return np.vstack(moved)[:count]


def in_chunks(function: Function, u: Array) -> Array:
    """A function's values at many points, with the memory that a few thousand take."""
    if len(u) <= 2 * _CHUNK:
        return function(u)
    return np.concatenate(on_threads(function, np.array_split(u, 2 * math.ceil(len(u) / _CHUNK / 2))))


def _squares(x: Array) -> Array:
    return np.einsum("ij,ij->i", x, x)


def _correlation(before: Array, after: Array) -> float:
    a, b = before - before.mean(axis=0), after - after.mean(axis=0)
    return float(np.max((a * b).mean(axis=0) / np.maximum(a.std(axis=0) * b.std(axis=0), 1e-300)))


def resample(weights: Array, count: int, rng: np.random.Generator) -> np.ndarray:
    """Rows by systematic resampling, with copies side by side."""
    edges = np.cumsum(weights)
    return np.searchsorted(edges, (np.arange(count) + rng.uniform()) / count * edges[-1], "right")


def effective_size(weights: Array) -> float:
    """The number of equally weighted points that is worth as much."""
    return float(weights.sum() ** 2 / (weights @ weights))


def temper(
    prior: Particles,
    ln_likelihood: Function,
    count: int,
    rng: np.random.Generator,
    hopeless: Callable[[Particles, float], bool] = lambda particles, power: False,
    progress: Progress = lambda _: None,
) -> Particles:
    """Carry draws from the prior to ``count`` draws from the posterior.

    Where the likelihood is mild, that is one reweighting. Otherwise its power rises in stages that each keep half of
    the effective sample, so that a precise or surprising observation cannot collapse it (Del Moral and others, 2006).
    It ends early, with a ``memory`` of 1, if the particles at some power are ``hopeless``.
    """
    working = min(count, 4096)
    # Systematic resampling would alias with the order of quasi-random points.
    particles, power, memory = prior[rng.permutation(len(prior.u))], 0.0, 0.0
    powers = list[float]()
    for stage in range(_MOST_STAGES):
        gaps = particles.ln_likelihood - particles.ln_likelihood.max()
        if not stage and effective_size(np.exp(gaps)) >= count / 2:
            order = np.argsort(gaps)
            return particles[rng.permutation(order[resample(np.exp(gaps[order]), count, rng)])]
        rise = _largest_rise(gaps, 1 - power, working / 2)
        if rise == 1 - power:
            final = particles[resample(np.exp(rise * gaps), count, rng)]
            final = final.moved(ln_likelihood, rng, forget=0.3 * np.sqrt(working / count))
            return replace(final, memory=max(final.memory, memory))
        powers.append(power := power + rise)
        progress(0.7 * (1 - math.log(power) / math.log(powers[0])))  # the power grows by about a factor in each stage
        particles = particles[resample(np.exp(rise * gaps), working, rng)].moved(ln_likelihood, rng, power, 0.5)
        memory = max(memory, particles.memory - 0.1)
        if hopeless(particles, power):
            break
    return replace(particles[resample(np.ones(working), count, rng)], memory=1.0)


def _largest_rise(gaps: Array, most: float, wanted: float) -> float:
    def excess(ln_rise: float) -> float:
        return effective_size(np.exp(np.exp(ln_rise) * gaps)) - wanted

    return (
        most
        if excess(np.log(most)) >= 0
        else float(np.exp(scipy.optimize.brentq(excess, -60, np.log(most), xtol=0.02)))
    )
