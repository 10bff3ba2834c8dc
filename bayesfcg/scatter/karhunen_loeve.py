"""The Karhunen–Loève analysis of crack size against cycles."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.records import Specimen
from bayesfcg.reliability.simulation import whole_number
from bayesfcg.scatter.paths import Path


@dataclass(frozen=True, eq=False)
class KarhunenLoeve:
    """The principal components of each specimen's size over its start size.

    Attributes
    ----------
    cycles
        The counts since the first reading at which the specimens are compared.
    mean, variance
        Of size over start size, at each count.
    shares
        Each mode's eigenvalue over the sum of all, largest first.
    modes
        ``(modes, counts)`` unit eigenvectors.
    """

    cycles: Array = field(repr=False)
    mean: Array = field(repr=False)
    variance: Array = field(repr=False)
    shares: Array
    modes: Array = field(repr=False)


def karhunen_loeve(specimens: Sequence[Specimen], points: int = 40) -> KarhunenLoeve:
    """Analyse replicate tests at ``points`` equally spaced cycle counts, up to the end of the shortest record."""
    points, paths = whole_number(points, "points", 2), [Path.of(i, one) for i, one in enumerate(specimens)]
    if len(paths) < 3:
        raise InputError(f"a Karhunen–Loève analysis needs at least 3 specimens, not {len(paths)}")
    if len({(one.stress_range, one.ratio) for one in specimens}) > 1:
        raise InputError("a Karhunen–Loève analysis needs replicate tests, but these specimens differ in load")
    cycles = min(np.ptp(path.cycles) for path in paths) * np.arange(1, points + 1) / points
    growth = np.array([relative_sizes(path, cycles) for path in paths])
    if not np.ptp(growth, axis=0).any():
        raise InputError("the specimens do not differ before the shortest record ends")
    _, singular, modes = np.linalg.svd(growth - growth.mean(axis=0), full_matrices=False)
    modes *= np.where(modes[:, -1:] < 0, -1, 1)
    return KarhunenLoeve(cycles, growth.mean(axis=0), growth.var(axis=0, ddof=1), singular**2 / sum(singular**2), modes)


def relative_sizes(path: Path, cycles: Array) -> Array:
    """The readings over the first, at counts since the first. The reciprocal of a size is nearly linear in cycles."""
    return 1 / np.interp(cycles, path.cycles - path.cycles[0], path.readings[0] / path.readings)
