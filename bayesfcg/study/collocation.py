"""What a study reports of a life surface."""

from dataclasses import asdict

from bayesfcg import report
from bayesfcg._parameters import is_random
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.life_surface import LifeSurface
from bayesfcg.reliability import Moments
from bayesfcg.reliability.quasi_random import over_samples
from bayesfcg.study.outcome import Outcome, quantiles

_MOST_SAMPLES = 2**22


def describe_surface(found: LifeSurface, grid: str, outcome: Outcome) -> None:
    """Add the moments of the life, how they converge, and its density."""
    surface = found.surface
    outcome.results["life_moments"] = asdict(surface.moments)
    steps = [
        {"points": one.points, "runs": one.runs, **asdict(one.moments), "error": one.error if one.points > 2 else None}
        for one in (*surface.coarser, surface)
    ]
    outcome.results["collocation"] = {"grid": grid, "variables": surface.dimension, "convergence": steps}
    if surface.moments.sd > 1e-6 * surface.moments.mean:
        outcome.figures["density"] = lambda axes: report.plot_density(found, axes)


def predict_from_surface(found: LifeSurface, seed: int, outcome: Outcome) -> None:
    """Add the initial size and the life without another run of the model."""
    life, size = found.life(seed=seed), found.part.initial_size
    values = [size.mean(), *size.ppf([0.05, 0.5, 0.95]).clip(0)] if is_random(size) else [float(size)] * 4
    outcome.results["initial_size"] = dict(zip(("mean", "q05", "q50", "q95"), values, strict=True))
    outcome.results["remaining_life"] = quantiles(life.samples) | {"never_fails": life.never_fails}
    outcome.figures["life"] = lambda axes: report.plot_life(life, axes)


def add_sampled_moments(part: Component, samples: int | None, seed: int, outcome: Outcome) -> None:
    """Add the moments of the model's own lives, to set beside those of the surface."""
    lives = over_samples(part.lives, part.dimension, min(samples or 65_536, _MOST_SAMPLES), seed)
    outcome.results["collocation"]["monte_carlo"] = {"runs": len(lives), **asdict(Moments.of(lives))}
