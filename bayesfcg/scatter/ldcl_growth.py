"""Growth under the LDCL model.

Its exponentials overflow for a long crack path, so η is scaled by exp(ξτ_f) and the mode by the inverse of that. The
scaled η, ``excess``, is a lognormal of mean 1, less 1: the part's relative excess of growth rate at τ_f.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import unsafe
from bayesfcg.mechanics.cells import Cells
from bayesfcg.mechanics.cracks import Cracks
from bayesfcg.mechanics.growth import SmoothGrowth, per_crack
from bayesfcg.scatter.ldcl_residual import RESIDUAL_CELLS, ResidualGrowth

_WIDEST = 2.0  # σ; beyond it most of the variance Qc comes from the fastest part in a hundred


def ln_sd(xi: Array | float, variance: Array | float, final: Array) -> Array:
    """σ of the lognormal, from σ² = ln(1 + Qc exp(2ξτ_f))."""
    return np.sqrt(np.logaddexp(0, np.log(variance) + 2 * xi * final))


def scaled_mode(xi: Array | float, tau: Array, final: Array) -> Array:
    """exp(−ξτ_f) (exp(ξτ) − 1)/ξ."""
    return -np.exp(xi * (tau - final)) * np.expm1(-xi * tau) / xi


@dataclass(frozen=True, eq=False)
class FirstMode:
    """The `Variation` of LDCL parts: ξ, Qc and a standard normal value of each, and the start sizes of any tests.

    With ``(parts, RESIDUAL_CELLS)`` ``residual_normals`` the parts have the residual modes too.
    """

    xi: Array
    variance: Array
    normal: Array
    tested_starts: Array | None
    residual_sd: Array
    residual_normals: Array

    @np.errstate(all="ignore")
    def grow(self, cracks: Cracks, start: Array, end: Array) -> "LdclGrowth | ResidualGrowth":
        """Grow the cracks about their mean curves."""
        final = np.where((start > 0) & (start < end) & (end < np.inf), end / start - 1, 0.0)
        sd = ln_sd(self.xi, self.variance, final)
        growth = LdclGrowth(SmoothGrowth(cracks, start, end), self.xi, final, np.expm1(sd * self.normal - sd**2 / 2))
        if not self.residual_normals.shape[1]:
            return growth
        cells = Cells.along(cracks, start, end, RESIDUAL_CELLS)
        return ResidualGrowth.of(growth, cells, self.residual_sd, self.residual_normals)

    @np.errstate(all="ignore")
    def warnings(self, start: Array, end: Array) -> list[str]:
        """Where these crack paths are not like those that ξ and Qc describe."""
        found, typical = [], np.median(start)
        if self.tested_starts is not None and not 0.9 * min(self.tested_starts) < typical < 1.1 * max(
            self.tested_starts
        ):
            found.append(
                unsafe(
                    "ldcl-other-start",
                    f"The LDCL parameters belong to cracks that start near {np.median(self.tested_starts):.3g} mm, "
                    f"but this one starts at {typical:.3g} mm. Its scatter may be far off; a random field has no such "
                    "limit.",
                )
            )
        if (sd := np.median(ln_sd(self.xi, self.variance, end / start - 1))) > _WIDEST:
            found.append(
                unsafe(
                    "ldcl-degenerates",
                    f"The LDCL model degenerates over so long a crack path (σ = {sd:.3g}): nearly all parts get the "
                    "same life, so the scatter is understated.",
                )
            )
        return found


@dataclass(frozen=True, eq=False)
class LdclGrowth:
    """`Growth` about the law's curve ``mean``, which is critical at τ = ``final``."""

    mean: SmoothGrowth
    xi: Array
    final: Array
    excess: Array

    @cached_property
    def _rest(self) -> SmoothGrowth:
        """The growth that is left when the mean is critical."""
        reached = self.mean.start * (1 + self.final + self.excess * scaled_mode(self.xi, self.final, self.final))
        return SmoothGrowth(self.mean.cracks, reached, self.mean.end)

    @cached_property
    def life(self) -> Array:
        xi, final, excess = self.xi, self.final, np.maximum(self.excess, 0)
        with np.errstate(divide="ignore"):
            # The size is convex in τ and this lies above the root, so Newton's method falls straight to it.
            tau = np.fmin(final, final + np.log(np.exp(-xi * final) + xi * final / np.maximum(excess, 1e-200)) / xi)
        for _ in range(60):
            step = (tau + excess * scaled_mode(xi, tau, final) - final) / (1 + excess * np.exp(xi * (tau - final)))
            tau = tau - step
            if not np.any(np.abs(step) > 1e-12 * final):
                break
        end = np.where(tau < final, self.mean.start * (1 + tau), self.mean.end)
        return SmoothGrowth(self.mean.cracks, self.mean.start, end).life + np.where(self.excess < 0, self._rest.life, 0)

    @np.errstate(all="ignore")
    def size_at(self, cycles: Array) -> Array:
        cycles = per_crack(cycles, len(self.xi))
        start, handover = self.mean.start[:, None], self.mean.life[:, None]
        tau = np.nan_to_num(self.mean.size_at(cycles) / start - 1, posinf=0)
        sizes = start * (1 + tau + self.excess[:, None] * scaled_mode(self.xi[:, None], tau, self.final[:, None]))
        if np.any(cycles >= handover):
            sizes = np.where(cycles < handover, sizes, self._rest.size_at(np.maximum(cycles - handover, 0)))
        return np.where(cycles < self.life[:, None], sizes, np.inf)
