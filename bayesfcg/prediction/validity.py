"""Find where a component leaves what its tests, its law and its geometry cover."""

from dataclasses import replace

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.engine.parts import Parts
from bayesfcg.errors import imprecise, unsafe, unsupported
from bayesfcg.mechanics.laws import GrowthCurve
from bayesfcg.mechanics.laws.base import Coverage, rates
from bayesfcg.mechanics.profiles import ResidualProfile
from bayesfcg.prediction.extrapolation import NOTABLE, Exposure, beyond_law, beyond_tests, outside_law
from bayesfcg.prediction.unit_errors import life_unit_errors, rate_unit_errors
from bayesfcg.reliability.quasi_random import over_samples

_LATE = " That matters little, since it is so only in the last 5 % of the life."


def usual_points(dimension: int) -> Array:
    """Standard normal points, enough for `warnings_about` the parts at them."""
    return over_samples(lambda u: u, dimension, 256, seed=0)


def warnings_about(parts: Parts, coverage: Coverage | None) -> list[str]:
    """Warnings about equally likely parts, whose law was calibrated on tests of this ``coverage``, if any."""
    history = CrackHistory.of(parts, with_sizes=False)
    start, end = parts.initial_size, history.final_size
    if parts.peaks is not None and parts.cracks.dimensions == 1:  # what follows a breaking peak does not matter
        parts = replace(parts, critical_size=np.minimum(parts.critical_size, end))
    found = [*getattr(parts.geometry, "warnings", ())]
    found += _low_peaks(parts) + _huge_residual(parts)
    if (share := np.mean(start >= end)) > NOTABLE:
        found.append(
            unsafe(
                "critical-when-new",
                f"The crack is already critical when new in {share:.0%} of parts, whose life is 0.",
                "Check the initial size against the critical size and the toughness.",
            )
        )
    grows = (start > 0) & (start < end) & (end < np.inf)
    if not grows.any():
        return found
    # A crack with two dimensions is bound to race through the end of its formula's range.
    late = 0.95 * np.nan_to_num(history.life, posinf=1e15) if parts.cracks.dimensions > 1 else None
    found += _beyond_geometry(parts, grows, late) + _about_law(parts, grows)
    lives = history.life[grows]
    if np.isfinite(lives).any():
        found += parts.load.doubts(lives[np.isfinite(lives)]) + life_unit_errors(lives[np.isfinite(lives)])
    found += (
        [] if coverage or isinstance(parts.law, GrowthCurve) else rate_unit_errors(parts.law, "C, rate_unit and k_unit")
    )
    if own := getattr(parts.variation, "warnings", None):
        found += own(start, end)
    if coverage or (parts.law.valid_dk(), parts.law.valid_ratios()) != ((0, np.inf), (-np.inf, np.inf)):
        exposure = Exposure.of(parts, grows)
        found += beyond_law(exposure, parts.law) + (beyond_tests(exposure, coverage) if coverage else [])
    return found


def _low_peaks(parts: Parts) -> list[str]:
    if parts.peaks is None:
        return []
    usual, peaks = np.median(parts.cracks.peak), parts.peaks.distribution
    if np.exp(peaks.ln_hazard(np.asarray(usual))) * peaks.period > 1e-6:
        return []
    return [
        unsafe(
            "unit-error",
            f"The peak_stress stays below the {usual:.4g} MPa that the load itself reaches, so it has no effect. "
            "It is the whole stress, and not an addition to the load. This may be a unit error.",
        )
    ]


def _huge_residual(parts: Parts) -> list[str]:
    if parts.strength is None or (given := parts.residual_stress) is None:
        return []
    stresses = np.abs(given.stresses).max() * given.multiplier if isinstance(given, ResidualProfile) else given
    if (largest := np.median(np.abs(stresses))) < 1.2 * np.median(parts.strength[1]):
        return []
    return [
        unsafe(
            "unit-error",
            f"A residual stress of {largest:.4g} MPa is beyond the tensile strength. This may be a unit error.",
        )
    ]


def _beyond_geometry(parts: Parts, grows: np.ndarray, late: Array | None, subject: str = "The crack") -> list[str]:
    """Where the formula does not hold. If that is only after so many ``late`` cycles, it matters little."""
    at_first, at_last = (_faults(parts, state) for state in (parts.initial_state, parts.final_state))
    by_then = at_last if late is None else _faults(parts, parts.state_at(np.maximum(late, 0)))
    started = grows if late is None else grows & (late > 0)
    found: list[str] = []
    for text in at_first:
        if np.mean((at_first[text] | at_last[text]) & grows) > NOTABLE:
            said = f"{subject} {text}, outside the range of the geometry's formula."
            if np.mean((at_first[text] | by_then[text]) & started) <= NOTABLE:
                found.append(imprecise("outside-formula", said + _LATE))
            else:
                found.append(unsupported("outside-formula", said, "Narrow the sizes, or use another geometry."))
    if late is not None and (then := parts.afterwards) is not None:
        lasts = grows & (then.initial_size > 0) & (then.growth.life > 0.01 * parts.growth.life)
        late = np.where(lasts, late - parts.marched.life, 0.0)
        found += _beyond_geometry(then, lasts, late, "After breaking through, the crack")
    return found


def _faults(parts: Parts, state: Array) -> dict[str, Value]:
    (low, high), a = parts.geometry.valid_sizes(), state[:, 0]
    sizes = {f"starts below {np.median(low):.4g} mm": a < low, f"grows beyond {np.median(high):.4g} mm": a > high}
    if isinstance(parts.residual_stress, ResidualProfile):
        known = parts.residual_stress.known_to
        sizes[f"grows beyond the residual stress's last depth of {known:.4g} mm"] = a > known
    return sizes | parts.geometry.out_of_range(a, state[:, -1])


def _about_law(parts: Parts, grows: np.ndarray) -> list[str]:
    found, (low, high) = [], parts.law.valid_sizes()
    if np.mean(grows & (parts.initial_size < low)) > 0.5:
        found.append(
            outside_law(
                f"Most cracks start below {low:.4g} mm, outside the range of the law. Its first step is continued."
            )
        )
    if np.mean(grows & (parts.final_size >= high) & (parts.critical_size > high * (1 + 1e-6))) > NOTABLE:
        found.append(
            outside_law(
                f"The life ends at {high:.4g} mm, before any criterion does: more is outside the range of the law."
            )
        )
    if parts.residual_stress is not None:
        if getattr(parts.load, "tension_only", False):
            found.append(
                unsafe(
                    "tension-only-with-residual-stress",
                    "tension_only cuts the load off at 0, but a residual stress may hold the crack open below that. "
                    "Leave it out, so that the whole stress decides.",
                )
            )
        dk = np.geomspace(2, 60, 8)[:, None]
        if np.array_equal(rates(parts.law, dk, 0.0, 1.0), rates(parts.law, dk, 0.5, 1.0)):
            found.append(
                unsafe(
                    "law-ignores-ratio",
                    "The law ignores the stress ratio, so the residual stress changes the rate only where it closes "
                    "the crack. Use constants for a high ratio, or a law such as Walker's.",
                )
            )
    return found
