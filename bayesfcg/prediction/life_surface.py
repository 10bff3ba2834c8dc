"""A component's life as a response surface, by stochastic collocation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ForwardRef

import numpy as np

from bayesfcg import reliability
from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._spread import Executor
from bayesfcg.errors import announce, reworded, unsafe, unsupported
from bayesfcg.prediction.failure import FailureProbability, design_of
from bayesfcg.prediction.forecasts import LifeDistribution, check_cycles
from bayesfcg.reliability.stochastic_collocation import fit_grids, run_grids

if TYPE_CHECKING:
    from bayesfcg.prediction.component import Component
else:
    Component = ForwardRef("Component", module="bayesfcg.prediction.component")

_ROUGH = 0.2  # the largest `error` of a surface that passes without a warning
_PF_FACTOR = 1.5


@dataclass(frozen=True, eq=False)
class LifeSurface(Shown):
    """The life of ``part`` from a few runs. ``surface`` has its moments, its density and the coarser grids."""

    part: Component
    surface: reliability.CollocationResult
    warnings: tuple[str, ...] = ()

    def lives(self, u: Array) -> Array:
        """Cycles to failure on the surface, at ``(n, dimension)`` standard normal points."""
        return np.maximum(self.surface(u), 0)

    def life(self, samples: int = 65_536, seed: int = 1) -> LifeDistribution:
        """The distribution of the cycles to failure, from quasi-random points of the surface."""
        return LifeDistribution.of(np.maximum(self.surface.sample(samples, seed), 0), self.warnings)

    def form(self, cycles: float, seed: int = 1) -> reliability.FormResult:
        """FORM on the surface."""
        g = self.surface.limit_state(check_cycles(cycles)[0])
        return reliability.form(g, reliability.StandardNormal(self.surface.dimension), seed=seed)

    def failure_probability(
        self, cycles: float, *, cov: float = 0.05, seed: int = 1, progress: Callable[[float], None] | None = None
    ) -> FailureProbability:
        """pf by subset simulation on the surface, with the design point by FORM on it.

        ``cov`` is the simulation's error alone. The surface's own is judged by simulating again without its terms of
        the highest degree, and the result counts as converged only if that changes little.
        """
        surface, space = self.surface, reliability.StandardNormal(self.surface.dimension)
        g = surface.limit_state(check_cycles(cycles)[0])
        if not surface.dimension:
            pf = float(g(np.empty((1, 0)))[0] <= 0)
            return FailureProbability(cycles, "collocation", pf, True, 1, cov=0.0, warnings=announce(self.warnings))
        found = reliability.subset_simulation(g, space, cov, seed, progress=progress)
        warnings = [] if found.converged else [found.message]
        if surface.points > 2 and found.pf:
            rough = reliability.subset_simulation(surface.truncated.limit_state(cycles), space, max(cov, 0.05), seed)
            factor = _PF_FACTOR * np.exp(2 * cov)
            if not found.pf / factor < rough.pf < found.pf * factor:
                warnings.append(
                    unsafe(
                        "collocation-not-converged",
                        f"pf is {found.pf:.2g} on the surface and {rough.pf:.2g} without its terms of the highest "
                        "degree, so it may not have converged. Use more points.",
                    )
                )
        elif surface.points == 2:
            warnings.append(
                unsafe("collocation-not-converged", "Two points cannot show the error of the surface. Use more points.")
            )
        converged, design = not warnings, self.form(cycles, seed)
        if design.converged and (far := np.abs(design.standard_point).max()) > surface.reach + 1:
            warnings.append(
                unsupported(
                    "collocation-extrapolates",
                    f"The surface extrapolates: failure lies {far:.1f} standard deviations out, "
                    f"and the grid reaches {surface.reach:.1f}.",
                    "Use more points, or check pf by simulation.",
                )
            )
        return FailureProbability(
            cycles,
            "collocation",
            found.pf,
            converged,
            surface.runs,
            found.cov,
            found.upper_bound,
            **design_of(self.part, [design] if design.converged else []),
            warnings=announce(
                [*self.warnings, *(reworded(one, f"collocation at {cycles:,.0f} cycles: {one}") for one in warnings)]
            ),
        )


def life_surface(
    part: Component, points: int | Sequence[int] = 4, sparse: bool = False, executor: Executor = None
) -> LifeSurface:
    """Interpolate ln(life) on a Gauss–Hermite grid; see `bayesfcg.reliability.collocation`."""
    grids, lives = run_grids(part.light.lives, reliability.StandardNormal(part.dimension), points, sparse, executor)
    positive = all(own.min() > 0 for own in lives)
    surface, warnings = fit_grids(grids, lives, log=positive), []
    if not positive:
        warnings.append(
            unsafe(
                "collocation-of-zero-lives",
                "The life is 0 at some collocation points, so the surface is of the life and not of its logarithm. "
                "It is poor for short lives; check it by simulation.",
            )
        )
    if surface.points > 2 and surface.error > _ROUGH:
        warnings.append(
            unsafe(
                "collocation-not-converged",
                f"Collocation may not have converged: the terms of the highest degree have {surface.error:.0%} "
                "of the surface's standard deviation. Use more points.",
            )
        )
    return LifeSurface(part, surface, announce([*part.warnings, *warnings]))
