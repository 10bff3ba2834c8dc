"""How well sampled forecasts met the truth."""

import numpy as np
import pandas as pd

from bayesfcg._kernels import Array


def crps(samples: Array, truth: float) -> float:
    """The continuous ranked probability score, E|X − y| − E|X − X′|/2 (Gneiting and Raftery, 2007)."""
    if not np.isfinite(samples).all():
        return np.inf
    ordered, count = np.sort(samples), len(samples)
    return float(np.abs(ordered - truth).mean() - ordered @ (2 * np.arange(count) + 1 - count) / count**2)


def score(lives: Array, truth: float) -> dict[str, float]:
    """One forecast's quantiles and scores."""
    low, middle, high = np.quantile(lives, [0.05, 0.5, 0.95], method="inverted_cdf")
    return {
        **{"truth": truth, "q05": low, "q50": middle, "q95": high, "pit": float(np.mean(lives <= truth))},
        **{"crps": crps(lives, truth), "log_crps": crps(np.log1p(lives), np.log1p(truth))},
    }


def summarise(forecasts: pd.DataFrame) -> dict[str, float]:
    """The means over rows of `score`."""
    truth = forecasts["truth"]
    return {
        "forecasts": len(forecasts),
        "coverage": truth.between(forecasts["q05"], forecasts["q95"]).mean(),
        "too_long": (truth < forecasts["q05"]).mean(),
        "median_error": (forecasts["q50"] / truth - 1).abs().mean(),
        "crps": forecasts["crps"].mean(),
        "log_crps": forecasts["log_crps"].mean(),
    }
