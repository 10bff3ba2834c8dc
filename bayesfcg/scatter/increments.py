"""Lay the specimens' increments out as the arrays that the likelihood's kernel takes."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from bayesfcg._kernels import Array, kernel
from bayesfcg.loads.base import damaging_range
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import Quadrature, VariableLaw, ln_cycles
from bayesfcg.scatter._field import cell_terms
from bayesfcg.scatter._kalman import (
    AFTER,
    BEFORE,
    KNOWN,
    NOISE_AFTER,
    NOISE_BEFORE,
    RESOLVED,
    RESOLVED_AT,
    UNRESOLVED,
    WIDTH,
)
from bayesfcg.scatter.load_scatter import load_variances
from bayesfcg.scatter.paths import Path


@dataclass(frozen=True, eq=False)
class Increments:
    """The arguments of `marginal`, for paths grouped by their cells and load.

    A reading is the true size plus an error. To first order in the true size's distance from the path's estimate,
    that adds ``before * (error at the start) − after * (error at the end)`` to a cell's log cycles, where each factor
    is dN/da at that end over the cell's cycles. So a reading that repeats or falls is data like any other.
    """

    members: list[list[Path]]
    groups: np.ndarray
    cells: Array
    observed: Array
    quadrature: Quadrature
    ln_dk: Array

    @classmethod
    def of(
        cls, tests: Experiment, paths: list[Path], law: VariableLaw, shape: Array, local: Array, in_time: bool = False
    ) -> Self:
        """Linearise at the law's parameters ``shape`` and at the last four of the scatter's parameters, ``local``.

        With ``in_time`` the field runs along the cycles, and multiplies the rate where it would divide it.
        """
        alike: dict[bytes, list[Path]] = {}
        for path in paths:
            key = path.sizes.tobytes() + path.noise.tobytes() + tests.conditions[path.specimen]
            alike.setdefault(key + (path.cycles.tobytes() if in_time else b""), []).append(path)
        members = list(alike.values())
        leaders = [group[0] for group in members]
        lengths, counts = np.array([len(path.sizes) - 1 for path in leaders]), np.array([len(g) for g in members])
        groups = np.cumsum(np.vstack([[0, 0, 0], np.column_stack([lengths, counts, lengths * counts])]), axis=0)
        specimens = np.repeat([path.specimen for path in leaders], lengths)
        low, high = (np.concatenate([path.sizes[end] for path in leaders]) for end in (np.s_[:-1], np.s_[1:]))

        levels = np.concatenate([tests.step_levels(path.specimen) for path in leaders])
        quadrature = Quadrature.between(tests, specimens, low, high, levels)
        whole = ln_cycles(quadrature.arguments(law), shape)[0]
        cells = np.zeros((len(low), 9))
        cells[:, WIDTH] = np.concatenate([np.diff(path.cycles) for path in leaders]) if in_time else high - low
        for factor, noise, sizes, end in (
            (BEFORE, NOISE_BEFORE, low, np.s_[:-1]),
            (AFTER, NOISE_AFTER, high, np.s_[1:]),
        ):
            with np.errstate(invalid="ignore"):
                cells[:, factor] = np.exp(
                    ln_cycles(Quadrature.at(tests, specimens, sizes, levels).arguments(law), shape)[0] - whole
                )
            cells[:, noise] = np.concatenate([path.noise[end] for path in leaders])
        if tests.load.variables():
            spans = [np.mean([np.ptp(path.cycles) for path in group]) for group in members]
            cycles = np.exp(whole) * np.repeat(spans / np.add.reduceat(np.exp(whole), groups[:-1, 0]), lengths)
            random = np.array([load is tests.load for load in tests.loads])[specimens]
            cells[:, KNOWN] = random * load_variances(tests, law, shape, np.sqrt(low * high), cycles)
        _resolve(cells, np.log1p(local[0] ** 2), local[1], local[2] ** 2, local[3] ** 2)
        cells[:, UNRESOLVED], cells[:, RESOLVED_AT] = 1 - cells[:, RESOLVED], np.log1p(local[0] ** 2)
        cells[:, [RESOLVED, UNRESOLVED]] *= -1 if in_time else 1

        blocks = []
        for group, first, stop in zip(members, groups[:-1, 0], groups[1:, 0], strict=True):
            gaps = np.array([path.readings - path.sizes for path in group])
            shift = cells[first:stop, BEFORE] * gaps[:, :-1] - cells[first:stop, AFTER] * gaps[:, 1:]
            blocks.append((np.log(np.diff([path.cycles for path in group])) + shift).T.ravel())
        ln_dk = np.log(tests.intensity(specimens, np.sqrt(low * high)) * damaging_range(levels)) - tests.dk_offset
        return cls(members, groups, cells, np.concatenate(blocks), quadrature, ln_dk)

    @property
    def paths(self) -> list[Path]:
        """The paths in the kernel's order."""
        return [path for group in self.members for path in group]

    @property
    def weights(self) -> Array:
        """How many specimens cross each cell."""
        return np.repeat(np.diff(self.groups[:, 1]), np.diff(self.groups[:, 0])).astype(float)

    def gauge_errors(self, d_observed: Array, gauge_sd: float) -> list[Array]:
        """The posterior mean error of each path's readings, from the likelihood's derivative by ``observed``."""
        errors = []
        for group, (c0, _, r0), (c1, _, r1) in zip(self.members, self.groups[:-1], self.groups[1:], strict=True):
            for path, slope in zip(group, d_observed[r0:r1].reshape(c1 - c0, -1).T, strict=True):
                pull = np.append(0, self.cells[c0:c1, AFTER] * slope) - np.append(self.cells[c0:c1, BEFORE] * slope, 0)
                errors.append(gauge_sd**2 * path.noise * pull)
        return errors


@kernel
def _resolve(cells: Array, variance: float, length: float, roughness: float, noise: float) -> None:
    """Fill in the share of each cell's own variance that shows through the gauge noise, by Wiener's formula."""
    edges = np.pi * np.linspace(0, 1, 33) ** 3
    for j in range(len(cells)):
        h = cells[j, WIDTH] / length
        decay, _, share = cell_terms(h)
        white = np.log1p(roughness / cells[j, WIDTH]) + cells[j, KNOWN]
        blur = noise * cells[j, BEFORE] * cells[j, AFTER] * (cells[j, NOISE_BEFORE] + cells[j, NOISE_AFTER])
        seen = total = 1e-300
        for k in range(32):
            wave = 2 * np.sin((edges[k] + edges[k + 1]) / 4) ** 2
            signal = white + variance * share * (1 - decay**2) / ((1 - decay) ** 2 + 2 * decay * wave)
            total += (edges[k + 1] - edges[k]) * signal
            seen += (edges[k + 1] - edges[k]) * signal**2 / (signal + blur * wave + 1e-300)
        cells[j, RESOLVED] = seen / total
