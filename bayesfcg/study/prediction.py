"""What every study with a component reports: its initial size, its life and its crack size over time."""

import numpy as np

from bayesfcg.prediction.component import Component
from bayesfcg.prediction.sampling import over_samples
from bayesfcg.report import plots
from bayesfcg.study.outcome import Outcome, quantiles


def predict(part: Component, seed: int, outcome: Outcome) -> None:
    """Add the predictions for a new part."""
    with outcome.step("Predicting life"):
        life = part.life(seed=seed)
        initial = over_samples(lambda u: part.realise(u).initial_size, part.dimension, 16_384, seed)
        outcome.results["initial_size"] = quantiles(initial, mean=True)
        outcome.results["remaining_life"] = quantiles(life.samples) | {"never_fails": life.never_fails}
        outcome.figures["life"] = lambda axes: plots.plot_life(life, axes)
        finite = life.samples[np.isfinite(life.samples)]
        if finite.size and finite.max() > 0:
            sizes = part.size(np.linspace(0, np.quantile(finite, 0.75), 200), seed=seed)
            outcome.figures["size"] = lambda axes: plots.plot_size(sizes, axes)
