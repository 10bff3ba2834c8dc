"""Whether a POD model fits its trials: likelihood-ratio tests against models that have one more parameter."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtri, expit, log_expit, log_ndtr

from bayesfcg._kernels import Array
from bayesfcg.errors import unsafe
from bayesfcg.inspection.pod.curves import LINKS

_FALSE_ALARMS = 0.001
"""The share of sound sets of trials that each test may warn of. The test for missed large cracks may warn of 1 %."""
_LIMIT = chdtri(1, _FALSE_ALARMS) / 2
_CEILING_LIMIT = chdtri(1, 2 * 0.01) / 2  # one-sided, since no ceiling lies above 1


def _best(ln_likelihood: Callable[..., float], start: dict[str, float]) -> tuple[float, dict[str, float]]:
    """The largest log likelihood over the keywords in ``start``, and where it is."""

    def loss(values: Array) -> float:
        return -ln_likelihood(**dict(zip(start, values, strict=True)))

    found = minimize(loss, list(start.values()), method="L-BFGS-B", bounds=[(-25, 25)] * len(start))
    return -found.fun, dict(zip(start, found.x, strict=True))


def _gains(ln_likelihood: Callable[..., float], base: dict[str, float], extras: dict[str, float]) -> dict[str, float]:
    """How far the log likelihood rises when each of ``extras`` is fitted beside ``base``."""
    plain, fitted = _best(ln_likelihood, base)
    return {
        name: max(_best(ln_likelihood, start | {name: value})[0] for start in (base, fitted)) - plain
        for name, value in extras.items()
    }


def _hit_miss_likelihood(
    x: Array,
    found: Array,
    link: str,
    shifts: Array | float,
    *,
    location: float,
    ln_spread: float,
    top: float,
    floor: float = -np.inf,
    bend: float = 0.0,
) -> float:
    """``top`` and ``floor`` are logits. The fit's prior on the spread keeps a step from explaining a few trials."""
    score = (x + bend * x**2 - location - shifts) / np.exp(ln_spread)
    ln_share = LINKS[link][0](np.where(found, score, -score))
    ln_ends = np.where(found, log_expit(top) + log_expit(floor), log_expit(-top))
    ln_chances = np.logaddexp(ln_ends, log_expit(top) + log_expit(-floor) + ln_share)
    return ln_chances.sum() - 0.5 * ((ln_spread - np.log(0.3)) / 1.2) ** 2


def hit_miss_warnings(x: Array, found: Array, link: str, shifts: Array | float, ceiling: float | None) -> list[str]:
    """Warnings on a fit to hits and misses.

    ``x`` is the standardised size, ``shifts`` moves the curve for each trial's group, and a fitted ``ceiling`` is None.
    """
    base, extras = {"location": 0.0, "ln_spread": -1.5}, {"floor": -3.0, "bend": 0.0}
    likelihood = partial(_hit_miss_likelihood, x, found, link, shifts)
    if ceiling is None:
        base["top"] = 3.0
    else:
        likelihood = partial(likelihood, top=np.inf if ceiling == 1 else np.log(ceiling / (1 - ceiling)))
        extras["top"] = 2.5
    gains = _gains(likelihood, base, extras)
    if gains.get("top", 0) > _CEILING_LIMIT and ceiling is not None and ceiling < 1:
        return [
            unsafe(
                "pod-misfit", f'The POD trials show a lack of fit to a ceiling of {ceiling:g}. Use ceiling = "fitted".'
            )
        ]
    if gains.get("top", 0) > _CEILING_LIMIT:
        return [
            unsafe(
                "pod-misfit",
                "The POD curve shows a lack of fit: more large cracks were missed in the trials than it allows, so it "
                'overstates the chance of finding a large crack. Fit it with ceiling = "fitted".',
            )
        ]
    if gains["floor"] > _LIMIT:
        return [
            unsafe(
                "pod-misfit",
                "The POD curve shows a lack of fit: more of the smallest cracks were found than it allows. Check those "
                "trials for false calls, or try the other log_size.",
            )
        ]
    shape = unsafe(
        "pod-misfit",
        "The POD curve shows a lack of fit: the trials follow another shape. Try the other log_size or link.",
    )
    return [shape] if gains["bend"] > _LIMIT else []


def _signal_likelihood(
    x: Array,
    y: Array,
    side: Array,
    threshold: float,
    *,
    start: float,
    slope: float,
    ln_noise: float,
    bend: float = 0.0,
    fanning: float = 0.0,
    lost: float = -np.inf,
) -> float:
    """``lost`` is the logit of the share of cracks of any size whose signal lies anywhere below the threshold."""
    ln_sd = ln_noise + fanning * x / 4
    score = (y - start - slope * x - bend * x**2) / np.exp(ln_sd)
    ln_line = np.where(side, log_ndtr(-side * score), -0.5 * (score**2 + np.log(2 * np.pi)) - ln_sd)
    in_noise = 0.5 * np.any(side < 0)
    outlying = np.where(side < 0, in_noise, (y <= threshold) * (1 - in_noise) / max(threshold - y.min(), 0.1))
    with np.errstate(divide="ignore"):
        return np.logaddexp(log_expit(-lost) + ln_line, np.log(expit(lost) * outlying)).sum()


def signal_warnings(x: Array, y: Array, side: Array, threshold: float) -> list[str]:
    """Warnings on a line through standardised signals. ``side`` is −1 in the noise, 1 at saturation and otherwise 0."""
    base, extras = {"start": 0.0, "slope": 1.0, "ln_noise": -1.0}, {"lost": -3.0, "bend": 0.0, "fanning": 0.0}
    gains = _gains(partial(_signal_likelihood, x, y, side, threshold), base, extras)
    worst = max(gains, key=gains.__getitem__)
    causes = {
        "lost": "some large cracks gave so small a signal that they were missed, which it does not allow for. "
        'Fit the trials as hits and misses, with ceiling = "fitted".',
        "bend": "the signals do not follow a straight line. Try the other log_size or log_signal, or censor the "
        "signals that lie in the noise or at saturation.",
        "fanning": "the signals' scatter changes with the size. Try the other log_signal, or fit hits and misses.",
    }
    return (
        [unsafe("pod-misfit", f"The POD curve shows a lack of fit: {causes[worst]}")] if gains[worst] > _LIMIT else []
    )
