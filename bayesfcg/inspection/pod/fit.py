"""Fit a POD curve to inspection trials by NUTS, with the models of MIL-HDBK-1823A."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Literal, Self

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.special import softmax

from bayesfcg._kernels import Array
from bayesfcg.calibration.sampler import Diagnostics, Settings, sample_density
from bayesfcg.errors import InputError, announce, suggest, unsafe, unsupported
from bayesfcg.inspection.pod.curves import LINKS
from bayesfcg.inspection.pod.densities import HitMiss, Signal, TrialsDensity
from bayesfcg.inspection.pod.fitted import FittedPOD
from bayesfcg.inspection.pod.misfit import hit_miss_warnings, signal_warnings
from bayesfcg.reliability.simulation import child_generator

_SAME_SIZE = 0.05  # the scatter of sizes within groups, over that of all trials, below which each is one crack


def fit_hit_miss(
    sizes: ArrayLike,
    hits: ArrayLike,
    *,
    link: str = "logit",
    log_size: bool = True,
    groups: ArrayLike | None = None,
    ceiling: float | Literal["fitted"] = 1.0,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
) -> FittedPOD:
    """Fit to trials that found (true) or missed (false) cracks of known ``sizes`` in mm.

    In units of the trials' standard deviation of x, the location has a normal prior with sd 3 about their mean, and
    the spread a lognormal one with median 0.3 and σ 1.2.

    Parameters
    ----------
    link
        ``"logit"`` or ``"probit"``.
    groups
        A label for each trial, equal for those that belong together: one disk, one inspector, or one crack that was
        seen several times. Each group has its own location, and the result is the curve of a new group. Groups that
        each have one size are cracks, and the curve then holds their scatter: it is the share of all cracks found.
    ceiling
        The chance of finding the largest cracks: a number, or ``"fitted"`` with a Beta(9, 1) prior.
    """
    if link not in LINKS:
        raise InputError(f"unknown link '{link}'; {suggest(link, LINKS)}")
    known_ceiling, trials = checked_ceiling(ceiling), _Trials.of(sizes, hits, groups, log_size)
    if not np.isin(trials.responses, (0, 1)).all():
        raise InputError("each result must be a hit (1) or a miss (0)")
    found = trials.responses == 1
    model = HitMiss(found, link == "probit", math.nan if known_ceiling is None else known_ceiling)
    posterior, diagnostics = _sample(model, trials, seed, progress)
    curve = trials.curve(posterior, link, diagnostics, seed)
    if known_ceiling is None:
        ceilings = posterior["ceiling"].to_numpy().ravel()
        curve = replace(curve, ceiling=float(np.median(ceilings)), ceilings=ceilings)
    else:
        curve = replace(curve, ceiling=known_ceiling)
    warnings = _separation_warnings(trials.x, found) or hit_miss_warnings(
        trials.standard, found, link, trials.fitted_shifts(posterior), known_ceiling
    )
    return replace(curve, warnings=announce([*warnings, *trials.warnings(curve), *diagnostics.warnings], stacklevel=3))


def fit_signal(
    sizes: ArrayLike,
    signals: ArrayLike,
    *,
    threshold: float,
    censor: tuple[float, float] = (-math.inf, math.inf),
    log_size: bool = True,
    log_signal: bool = False,
    groups: ArrayLike | None = None,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
) -> FittedPOD:
    """Fit a line with normal scatter to signal against size in mm. A crack is found above the signal ``threshold``.

    A signal at or beyond an end of ``censor`` is known only to lie there: in the noise, or saturated. ``groups`` are
    those of `fit_hit_miss`.
    """
    trials, (low, high) = _Trials.of(sizes, signals, groups, log_size), censor
    if not low < high:
        raise InputError("censor must give the noise floor and then a higher saturation level")
    side = (trials.responses >= high) * 1.0 - (trials.responses <= low)
    y = np.clip(trials.responses, low, high)
    if log_signal:
        if min(y.min(), threshold) <= 0:
            raise InputError("log_signal needs a positive threshold and positive signals; censor the others")
        y, threshold = np.log(y), math.log(threshold)
    if np.sum(side == 0) < 3 or np.cov(trials.x, y)[0, 1] <= 0:
        raise InputError("at least three signals must be uncensored, and they must rise with the size")
    y, threshold = (y - y.mean()) / y.std(), (threshold - y.mean()) / y.std()
    posterior, diagnostics = _sample(Signal(y, side, threshold), trials, seed, progress)
    curve = trials.curve(posterior, "probit", diagnostics, seed)
    warnings = signal_warnings(trials.standard - trials.fitted_shifts(posterior), y, side, threshold)
    return replace(curve, warnings=announce([*warnings, *trials.warnings(curve), *diagnostics.warnings], stacklevel=3))


def checked_ceiling(ceiling: object) -> float | None:
    """A fit's known ceiling, or None if it is to be fitted."""
    if isinstance(ceiling, str) and ceiling == "fitted":
        return None
    if isinstance(ceiling, bool) or not isinstance(ceiling, Real) or not 0 < float(ceiling) <= 1:
        raise InputError(f'the ceiling must be "fitted", or a number above 0 and at most 1, not {ceiling!r}')
    return float(ceiling)


def group_numbers(groups: ArrayLike, count: int) -> np.ndarray:
    """Number the groups of ``count`` trials from 0."""
    import pandas as pd

    if np.shape(groups) != (count,):
        raise InputError("there must be one group label for each trial")
    numbers, labels = pd.factorize(np.asarray(groups, object))
    for i in np.flatnonzero(numbers < 0):
        raise InputError(f"trial {i + 1} has no group")
    if len(labels) == 1:
        raise InputError("all trials are in one group, which cannot show how groups differ")
    if len(labels) == count:
        raise InputError("each trial is in a group of its own; give the same label to trials that belong together")
    return numbers


@dataclass(frozen=True)
class _Trials:
    """Checked trials: x is the size in mm or its logarithm, and ``groups`` holds each trial's group number."""

    x: Array
    responses: Array
    groups: np.ndarray | None
    log_size: bool

    @classmethod
    def of(cls, sizes: ArrayLike, responses: ArrayLike, groups: ArrayLike | None, log_size: bool) -> Self:
        x, y = np.asarray(sizes, float), np.asarray(responses, float)
        if x.ndim != 1 or x.shape != y.shape:
            raise InputError("there must be one result for each size")
        for i in np.flatnonzero(~((x > 0) & np.isfinite(x) & np.isfinite(y))):
            given = f"{x[i]:g} and {y[i]:g}"
            raise InputError(f"trial {i + 1}: the size must be positive and the result a number, not {given}")
        if len(np.unique(x)) < 2:
            raise InputError("the trials must cover more than one size")
        return cls(np.log(x) if log_size else x, y, None if groups is None else group_numbers(groups, len(x)), log_size)

    @property
    def standard(self) -> Array:
        """x with a mean of 0 and a standard deviation of 1."""
        return (self.x - self.x.mean()) / self.x.std()

    def fitted_shifts(self, posterior: xr.Dataset) -> Array | float:
        return 0.0 if self.groups is None else posterior["shifts"].mean(("chain", "draw")).to_numpy()[self.groups]

    def curve(self, posterior: xr.Dataset, link: str, diagnostics: Diagnostics, seed: int) -> FittedPOD:
        """The curve in the units of x. A new group departs from the true mean, as does the mean of those tried."""
        location, spread = (self.x.std() * posterior[name].to_numpy().ravel() for name in ("location", "spread"))
        curve = FittedPOD(self.x.mean() + location, spread, link, self.log_size, diagnostics)
        if self.groups is None:
            return curve
        sd = self.x.std() * posterior["group_sd"].to_numpy().ravel()
        variance = 1 / (self.groups.max() + 1)
        if self.groups_are_cracks:
            curve = replace(curve, spread=_over_all_cracks(spread, sd, link))
        else:
            variance += 1
        departure = sd * math.sqrt(variance) * child_generator(seed, 1).standard_normal(len(sd))
        return replace(curve, location=curve.location + departure, group_sd=float(np.median(sd)))

    @property
    def groups_are_cracks(self) -> bool:
        """Whether the trials of each group are of one size, but for rounding."""
        assert self.groups is not None
        means = np.bincount(self.groups, self.standard) / np.bincount(self.groups)
        return bool(np.std(self.standard - means[self.groups]) < _SAME_SIZE)

    def warnings(self, curve: FittedPOD) -> list[str]:
        """What the trials are too few or too narrow to tell."""
        sizes, warnings = np.exp(self.x) if self.log_size else self.x, []
        if math.isinf(curve.a90_95):
            warnings.append(
                unsafe(
                    "no-a90-95",
                    "There is no a90/95: the POD's ceiling may be 0.9 or less, so no size is found that surely.",
                )
            )
        elif not sizes.min() <= curve.a90_95 <= sizes.max():
            warnings.append(
                unsupported(
                    "a90-95-extrapolates",
                    "a90/95 lies outside the sizes in the POD trials, so it is an extrapolation.",
                    "Add trials of such sizes.",
                )
            )
        if self.groups is not None and self.groups.max() < 2:
            warnings.append(
                unsupported(
                    "few-pod-groups",
                    "Two groups of POD trials say little of a new one, so the curve rests on its prior. Add groups.",
                )
            )
        return warnings


def _over_all_cracks(spread: Array, sd: Array, link: str) -> Array:
    """The spread that gives the a90 of the mean curve over cracks whose locations have this sd.

    For a probit that is the mean curve itself. For a logit its tails are a little heavier, which is on the safe side.
    """
    (ln_cdf, inverse), scores = LINKS[link], np.linspace(-5, 5, 81)
    weights, low, high = softmax(-(scores**2) / 2), np.zeros(len(sd)), 4 * (spread + sd)
    for _ in range(20):
        middle = (low + high) / 2
        above = np.exp(ln_cdf((middle[:, None] - sd[:, None] * scores) / spread[:, None])) @ weights > 0.9
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return high / inverse(0.9)


def _separation_warnings(x: Array, found: np.ndarray) -> list[str]:
    hit, missed = x[found], x[~found]
    if not hit.size or not missed.size or missed.max() <= hit.min():
        return [
            unsupported(
                "pod-trials-separated",
                "The POD trials are perfectly separated: no crack that was missed is larger than one that was found. "
                "They do not fix the curve's slope, which rests on its prior.",
                "Add trials near the size at which misses end.",
            )
        ]
    if hit.mean() <= missed.mean():
        return [
            unsafe(
                "pod-trials-reversed",
                "In the POD trials the cracks that were found are no larger than those missed; check the coding.",
            )
        ]
    return []


def _sample(
    model: HitMiss | Signal, trials: _Trials, seed: int, progress: Callable[[float], None] | None
) -> tuple[xr.Dataset, Diagnostics]:
    """The posterior and its diagnostics, from a second and more careful run if the first has faults."""
    density = TrialsDensity(model, trials.standard, trials.groups)
    first, dims = Settings(draws=2500, tune=1000, target_accept=0.97, seed=seed), ("chain", "draw", "group")
    for settings in (first, first.longer()):
        points, statistics = sample_density(density, density.dimension, settings, progress)
        posterior = xr.Dataset({name: (dims[: values.ndim], values) for name, values in density.named(points).items()})
        judged = [name for name in ("location", "spread", "ceiling", "group_sd") if name in posterior]
        diagnostics = Diagnostics.of(posterior[judged], statistics)
        if not diagnostics.warnings:
            break
    return posterior, diagnostics
