"""The record of one crack-growth test."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayesfcg.errors import InputError

OWN_LOAD = ("stress_range", "ratio", "force_range")


@dataclass(frozen=True, eq=False)
class Specimen:
    """Crack size against cycles for one specimen.

    Parameters
    ----------
    name
        The specimen's label.
    cycles
        Cycle counts. The readings are sorted by them. A count may repeat.
    sizes
        The size read at each count, in mm. A reading may repeat or fall.
    stress_range, ratio, force_range
        This specimen's own stress range (MPa), stress ratio and force range (kN), where they differ from the tests'.
    """

    name: str
    cycles: NDArray[np.float64]
    sizes: NDArray[np.float64]
    stress_range: float | None = None
    ratio: float | None = None
    force_range: float | None = None

    def __post_init__(self) -> None:
        cycles, sizes = np.asarray(self.cycles, float), np.asarray(self.sizes, float)
        where = f"specimen '{self.name}'"
        if cycles.ndim != 1 or cycles.shape != sizes.shape or not cycles.size:
            raise InputError(f"{where}: cycles and sizes must be two lists of the same length")
        for label, values, good in (("cycle count", cycles, cycles >= 0), ("size", sizes, sizes > 0)):
            bad = np.flatnonzero(~(good & np.isfinite(values)))
            if bad.size:
                raise InputError(f"{where}, reading {bad[0] + 1}: {values[bad[0]]:g} is not a possible {label}")
        for label, size in (("stress", self.stress_range), ("force", self.force_range)):
            if size is not None and not 0 < size < np.inf:
                raise InputError(f"{where}: the {label} range must be positive, not {size:g}")
        if self.ratio is not None and not -np.inf < self.ratio < 1:
            raise InputError(f"{where}: the stress ratio must be below 1, not {self.ratio:g}")
        order = np.lexsort((sizes, cycles))
        object.__setattr__(self, "name", str(self.name))
        object.__setattr__(self, "cycles", cycles[order])
        object.__setattr__(self, "sizes", sizes[order])

    @property
    def own_load(self) -> dict[str, float | None]:
        """``stress_range``, ``ratio`` and ``force_range`` by name."""
        return {name: getattr(self, name) for name in OWN_LOAD}
