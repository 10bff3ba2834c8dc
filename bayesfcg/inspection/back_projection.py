"""The likelihood of a part's findings as a function of its initial size, with its growth averaged out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import roots_hermitenorm

from bayesfcg._kernels import Array, column
from bayesfcg.inspection._filter import interpolate_rows
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.renewal import SHARED
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.sampling import over_samples

_DRAWS, _NODES, _BINS, _SMALLEST = 256, 96, 200, 1e-4


@dataclass(frozen=True, eq=False)
class BackProjection:
    """Draws of a component's growth, each as its remaining life against the crack size.

    Attributes
    ----------
    ln_sizes, clock
        ``(draws, nodes)``: ln a, and −ln(remaining life + ``slack``), which rises with it and stays finite at failure.
    edges
        The edges in ln a of the bins of the initial size.
    """

    ln_sizes: Array
    clock: Array
    slack: Array
    edges: Array
    seed: int

    @classmethod
    def of(cls, component: Component, seed: int) -> Self:
        """Draw what differs between parts. What all parts share stays at its median."""
        u = over_samples(lambda points: points, component.dimension, _DRAWS, seed)
        u[:, np.isin(component.variables, SHARED)] = 0
        parts = replace(component.realise(u), initial_size=column(_SMALLEST, len(u)))
        ends = np.clip(parts.final_size, 2 * _SMALLEST, 1e6)
        # The nodes crowd toward failure, where the remaining life changes fastest.
        shares = 1 - np.linspace(1, 0, _NODES) ** 1.5
        ln_sizes = np.log(_SMALLEST) + np.outer(np.log(ends / _SMALLEST), shares)
        lives = np.column_stack([replace(parts, initial_size=np.exp(x)).growth.life for x in ln_sizes.T])
        lives = np.minimum.accumulate(np.minimum(lives, 1e250), axis=1)
        slack = np.clip(lives[:, [-12]], 1e-6, 1e12)
        return cls(
            ln_sizes, -np.log(lives + slack), slack, np.linspace(ln_sizes[0, 0], ln_sizes.max(), _BINS + 1), seed
        )

    def _remaining(self, ln_sizes: Array) -> Array:
        return np.exp(-interpolate_rows(ln_sizes, self.ln_sizes, self.clock)) - self.slack

    def _ln_size(self, remaining: Array) -> Array:
        return interpolate_rows(-np.log(np.maximum(remaining, 0) + self.slack), self.clock, self.ln_sizes)

    def _grown(self, ln_sizes: Array, cycles: float) -> Array:
        """ln a after ``cycles``, which may be negative. A crack that hardly grows keeps its size."""
        remaining = self._remaining(ln_sizes)
        return np.where(abs(cycles) < 1e-9 * remaining, ln_sizes, self._ln_size(remaining - cycles))

    def likelihood(self, history: Sequence[Inspection], speed: float) -> tuple[Array, float]:
        """The mean likelihood in each bin with all growth ``speed`` times as fast, and the draws that it rests on.

        A failure or a size reading is too sharp for a grid, so the initial sizes are projected back from it.
        """
        draws, width = len(self.clock), self.edges[1] - self.edges[0]
        sized = [one for one in history if one.result == "sized"]
        anchor = (
            history[-1] if history[-1].result == "failed" else min(sized, key=lambda one: one.reading[1], default=None)
        )
        if anchor is None:
            start = np.tile(self.edges[:-1] + width / 2, (draws, 1))
            weights = np.ones(start.shape)
        elif anchor.result == "failed":
            start, earlier = (self._ln_size(np.full((draws, 1), speed * anchor.cycles * f)) for f in (1, 1.01))
            weights = (start - earlier) / (0.01 * anchor.cycles * width)
        else:
            (reading, sd), (nodes, shares) = anchor.reading, roots_hermitenorm(9)
            sizes = np.tile(np.maximum(reading + sd * nodes, _SMALLEST), (draws, 1))
            start, larger = (self._grown(np.log(sizes) + step, -speed * anchor.cycles) for step in (0, 0.01))
            weights = (larger - start) / (0.01 * sizes * width) * shares / shares.sum() * (sizes > _SMALLEST)
        rng = np.random.default_rng(self.seed)
        curves = {
            pod: rng.standard_normal((draws, pod.dimension)) for pod in dict.fromkeys(one.pod for one in history) if pod
        }
        if history[-1].result != "failed":
            weights = weights * (self._remaining(start) > speed * history[-1].cycles + 1e-9 * self.slack)
        for one in history:
            if one.pod or (one.result == "sized" and one is not anchor):
                sizes, curve = np.exp(self._grown(start, speed * one.cycles)), curves.get(one.pod, np.empty((draws, 0)))  # type: ignore[arg-type]
                alone = Inspection(one.cycles, "found", pod=one.pod) if one is anchor else one
                weights = weights * np.exp(alone.scores(sizes, curve)[0])
        position = np.clip((start - self.edges[0]) / width - 0.5, 0, _BINS - 1 - 1e-9)
        low, totals = position.astype(int), weights.sum(axis=1)
        bins = np.bincount(low.ravel(), (weights * (1 - position + low)).ravel(), _BINS)
        bins += np.bincount(low.ravel() + 1, (weights * (position - low)).ravel(), _BINS)
        return bins / draws, float(totals.sum() ** 2 / max(totals @ totals, 1e-300) / draws)
