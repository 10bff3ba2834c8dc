"""Judge extrapolation by the cycles that grow the crack: each level of the load, at each tip, along the whole path."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.parts import Parts
from bayesfcg.errors import imprecise, unsupported
from bayesfcg.mechanics.laws.base import Coverage, GrowthLaw, growing_span

NOTABLE = 0.02
"""As a share of parts, and as a margin on ΔK and on the stress ratio."""

_MORE_TESTS = "Add tests that cover the service conditions."
_STATIONS = 25
_MOST_CYCLES = 2**16  # parts times levels of load at a station, which bounds the memory
_MINOR = 0.05  # the share of the parts that may lie outside a range unremarked


@dataclass(frozen=True, eq=False)
class Exposure:
    """The cycles that cracks meet at stations along their paths. The first three are ``(parts, stations, kinds)``.

    Attributes
    ----------
    growth
        Each kind's share of the growth at its station. All are 0 where the crack does not grow, or never gets.
    time
        ``(parts, stations)`` shares of the life.
    """

    dk: Array
    ratio: Array
    growth: Array
    time: Array

    @classmethod
    @np.errstate(all="ignore")
    def of(cls, parts: Parts, chosen: np.ndarray) -> Self:
        """Follow the ``chosen`` parts, which grow, to their failure; under very many levels only the first of them."""
        levels = np.array(parts.load.unscaled()[0].levels(), float, order="C")
        stages, reached, rows = [], chosen, np.flatnonzero(chosen)[: max(_MOST_CYCLES // levels.shape[1], 32)]
        stage: Parts | None = parts
        while stage is not None:
            reached = reached & (stage.initial_size > 0) & (stage.initial_size < stage.final_size)
            stages.append(_stations(stage, levels, reached, rows, parts.cracks.dimensions))
            stage = stage.afterwards
        dk, ratio, growth, time = (np.concatenate(one).swapaxes(0, 1) for one in zip(*stages, strict=True))
        return cls(dk, ratio, growth, np.nan_to_num(time / time.sum(axis=1, keepdims=True)))

    def span(self, values: Array) -> tuple[Array, Array]:
        """Each part's lowest and highest of `dk` or `ratio`, but for the cycles that hardly add to the growth."""
        low, high = growing_span(values, self.growth)
        return low.min(axis=1), high.max(axis=1)

    def usual_span(self, values: Array) -> tuple[float, float]:
        """The `span` of all but a few parts."""
        low, high = self.span(values)
        return float(np.quantile(low, _MINOR, method="higher")), float(np.quantile(high, 1 - _MINOR, method="lower"))

    def share_outside(self, values: Array, low: float, high: float) -> float:
        """The mean share of the life in which the crack grows by cycles outside a range."""
        return float(np.mean(np.sum(self.time * np.sum(self.growth * ((values < low) | (values > high)), axis=2), 1)))


def _stations(
    parts: Parts, levels: Array, chosen: np.ndarray, rows: np.ndarray, tips: int
) -> tuple[Array, Array, Array, Array]:
    """The fields of `Exposure` for some ``rows``, stations first and in cycles, on a straight line in ln a and ln c."""
    cracks = replace(parts.cracks, levels=levels)
    first, last = (
        np.where(chosen[:, None], np.minimum(one, 1e9), 1.0) for one in (parts.initial_state, parts.final_state)
    )
    states = np.geomspace(first, np.maximum(last * (1 - 1e-9), first), _STATIONS)
    dk, ratio, rates = np.stack([np.array(cracks.cycles_at(state))[:, rows] for state in states], axis=1)
    speeds = rates / states[:, rows, :, None]
    total = speeds.sum(axis=(2, 3))
    reached = np.logical_and.accumulate(total > 0, axis=0) & chosen[rows]
    growth = np.where(reached[..., None, None], speeds / total[..., None, None], 0.0)
    time = np.where(reached, np.log(last / first)[rows].sum(axis=1) / total, 0.0)
    time[[0, -1]] /= 2
    padding = ((0, 0), (0, 0), (0, tips - cracks.dimensions), (0, 0))
    dk, ratio, growth = (np.pad(one, padding).reshape(*total.shape, -1) for one in (dk, ratio, growth))
    return dk, ratio, growth, time


def outside_law(text: str) -> str:
    """A warning that a part leaves the range in which its law holds."""
    return unsupported("outside-law", text, "Extend the law's table to cover it.")


def beyond_law(exposure: Exposure, law: GrowthLaw) -> list[str]:
    """Warnings about ΔK and stress ratios outside the range in which the law holds."""
    (first, last), (lowest, highest) = exposure.span(exposure.dk), exposure.usual_span(exposure.ratio)
    if not lowest <= highest:  # nothing grows
        return []
    low, high = law.valid_dk_at((lowest + highest) / 2)
    found = [
        outside_law(f"ΔK {side} {limit:.4g} MPa·√m, outside the range of the law.")
        for outside, side, limit in ((first < low, "starts below", low), (last > high, "rises beyond", high))
        if np.mean(outside) > NOTABLE
    ]
    low, high = law.valid_ratios()
    if lowest < low - NOTABLE or highest > high + NOTABLE:
        known = f"of {_range(low, high)}" if np.isfinite(low) else f"up to {high:.2g}"
        found.append(
            outside_law(
                f"The stress ratio is {_range(lowest, highest)}, outside the range of the law, which is taken to hold "
                f"for ratios {known}." + (" Cracks grow faster at a higher ratio." if highest > high else "")
            )
        )
    return found


def beyond_tests(exposure: Exposure, tests: Coverage) -> list[str]:
    """Warnings about ΔK and stress ratios that were not tested."""
    found = []
    low, high = exposure.usual_span(exposure.dk)
    if low < tests.dk_low * (1 - NOTABLE) or high > tests.dk_high * (1 + NOTABLE):
        share = exposure.share_outside(exposure.dk, tests.dk_low, tests.dk_high)
        said = (
            f"The result extrapolates: ΔK runs from {low:.3g} to {high:.3g} MPa·√m, but the tests cover "
            f"{tests.dk_low:.3g} to {tests.dk_high:.3g} MPa·√m."
        )
        if share >= 0.01:
            weight = f"On average {share:.0%} of the life from new is spent outside that range."
            found.append(unsupported("outside-tests", f"{said} {weight}", _MORE_TESTS))
        else:
            weight = "That matters little, since under 1% of the life is spent outside that range."
            found.append(imprecise("outside-tests", f"{said} {weight}"))
    low, high = exposure.usual_span(exposure.ratio)
    if low < tests.ratio_low - NOTABLE or high > tests.ratio_high + NOTABLE:
        found.append(
            unsupported(
                "outside-tests",
                f"The result extrapolates: the stress ratio is {_range(low, high)}, but the tests cover "
                f"{_range(tests.ratio_low, tests.ratio_high)}.",
                _MORE_TESTS,
            )
        )
    return found


def _range(low: float, high: float) -> str:
    return " to ".join(dict.fromkeys(f"{value:.3g}" for value in (low, high)))
