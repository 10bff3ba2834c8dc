"""An importance-sampling density that is a mixture of transported Student's t laws."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, on_threads
from bayesfcg.reliability.simulation import child_generator
from bayesfcg.reliability.smc import FARTHEST
from bayesfcg.reliability.transport import Transport
from bayesfcg.reliability.weighted_sample import WeightedSample

_DEGREES = 8
_WIDE = 2.5  # the scale of the component that explores; it puts one point in fifty beyond 6 standard deviations
_DEFENSIVE = np.array([0.04, 0.08])  # the least shares of the prior's shape, and of that wide one
_LEAST_SHARE, _MOST_COMPONENTS = 1e-3, 48
_CHUNK = 2**17  # numbers, so that the work stays in the cache


@dataclass(frozen=True, eq=False)
class Mixture:
    """Components with their ``shares``. The first two never leave, and keep every weight bounded.

    Attributes
    ----------
    leading
        The columns that each stand for a quantity of their own. The sampling reaches far out along all of them.
    base
        If given, the components are in its variables, in which a posterior's thin ridge is wide and straight.
    """

    components: tuple[Transport, ...]
    shares: Array
    leading: np.ndarray
    base: Transport | None = None

    @classmethod
    def wide(cls, dimension: int, leading: np.ndarray, base: Transport | None = None) -> Self:
        """The prior, and the prior spread out along the ``leading`` columns."""
        axes, centre = np.eye(dimension)[:, leading], np.zeros(len(leading))
        components = Transport.plain(axes, centre, 1.0), Transport.plain(axes, centre, _WIDE)
        return cls(components, np.array([0.4, 0.6]), leading, base)

    @classmethod
    def around(cls, particles: Array, leading: np.ndarray) -> Self:
        """As `wide`, but along the ridge that a posterior's ``particles`` show."""
        return cls.wide(particles.shape[1], leading, Transport.fit(particles[:8192], leading).straightening())

    @property
    def dimension(self) -> int:
        """The number of variables."""
        return len(self.components[0].axes)

    def draw(self, count: int, rng: np.random.Generator) -> WeightedSample:
        """Independent points."""
        edges = np.append(0, np.cumsum(rng.multinomial(count, self.shares)))
        u, ln_weights = np.empty((count, self.dimension)), np.empty(count)
        origins = np.empty((len(self.shares), count), np.float32)

        def fill(chunk: tuple[int, int]) -> None:
            first, stop = chunk[0], min(chunk[0] + rows, count)
            z = self._drawn(np.diff(np.clip(edges, first, stop)), child_generator(chunk[1], 0))
            own = self.base.from_normal(z) if self.base else z
            ln_weights[first:stop], origins[:, first:stop] = self._weights(own, z)
            np.clip(own, -FARTHEST, FARTHEST, out=u[first:stop])

        rows = int(np.clip(_CHUNK // self.dimension, 1024, 16_384))
        on_threads(fill, [(first, int(rng.integers(2**62))) for first in range(0, count, rows)])
        return WeightedSample(u, ln_weights, origins)

    def _drawn(self, counts: np.ndarray, rng: np.random.Generator) -> Array:
        """So many points from each component."""
        z, ends = rng.standard_normal((counts.sum(), self.dimension)), np.cumsum(counts)
        stretches = np.sqrt(_DEGREES / rng.chisquare(_DEGREES, len(z)))
        for number in np.flatnonzero(counts):
            component, some = self.components[number], slice(ends[number] - counts[number], ends[number])
            along = component.axes.T @ z[some].T
            z[some] += (component.placed(stretches[some] * along) - along).T @ component.axes.T
        return z

    def straightened(self, u: Array) -> Array:
        """Points in the variables of the components."""
        return self.base.to_normal(u) if self.base else u

    def weighted(self, u: Array) -> WeightedSample:
        """Points with the weights that they would have if this mixture had drawn them."""
        return WeightedSample(u, *self._weights(u, self.straightened(u)))

    @cached_property
    def _all_axes(self) -> tuple[Array, np.ndarray]:
        """Those of every component as rows, and where each component's end."""
        axes = [one.axes.T for one in self.components]
        return np.vstack(axes), np.cumsum([len(one) for one in axes])

    def _weights(self, u: Array, z: Array) -> tuple[Array, np.ndarray]:
        """The ``ln_weights`` and the ``origins`` of points, which are ``z`` in the variables of the components."""
        axes, ends = self._all_axes
        ratios = np.array([*map(_ln_over_prior, self.components, np.split(axes @ z.T, ends[:-1]))])
        ratios += np.log(self.shares)[:, None]
        largest = ratios.max(axis=0)
        ratios = np.exp(np.maximum(ratios - largest, -60).astype(np.float32))
        total = ratios.sum(axis=0)
        ln_weights = -largest - np.log(total)
        if self.base:
            ln_weights += self.base.ln_jacobian + (np.einsum("ij,ij->i", z, z) - np.einsum("ij,ij->i", u, u)) / 2
        return ln_weights, ratios / total

    def reshared(self, origins: np.ndarray, variances: Array) -> "Mixture":
        """Give more to the components that draw the points with the largest ``variances``, and drop the idle ones."""
        shares = np.sqrt(self.shares * (origins @ variances.astype(np.float32)))
        return self._with(self.components, shares / shares.sum()) if shares.sum() > 0 else self

    def extended(self, components: list[Transport], share: float) -> "Mixture":
        """Add components, which have a ``share`` between them."""
        if not components:
            return self
        shares = np.append((1 - share) * self.shares, np.full(len(components), share / len(components)))
        return self._with((*self.components, *components), shares)

    def _with(self, components: tuple[Transport, ...], shares: Array) -> "Mixture":
        shares[:2] = np.maximum(shares[:2], _DEFENSIVE)
        least = max(_LEAST_SHARE, np.sort(shares)[-_MOST_COMPONENTS:][0])
        kept = np.flatnonzero(shares >= min(least, _DEFENSIVE[0]))
        return replace(self, components=tuple(components[i] for i in kept), shares=shares[kept] / shares[kept].sum())


def _ln_over_prior(component: Transport, along: Array) -> Array:
    z, rank = component.scores(along), len(along)
    constant = math.lgamma((_DEGREES + rank) / 2) - math.lgamma(_DEGREES / 2) - rank / 2 * math.log(_DEGREES / 2)
    student = constant - (_DEGREES + rank) / 2 * np.log(1 + np.einsum("ij,ij->j", z, z) / _DEGREES)
    return student - component.ln_jacobian + np.einsum("ij,ij->j", along, along) / 2
