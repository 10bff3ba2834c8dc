"""Signs that the tests or the law do not suit a calibration, each with its cause."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from bayesfcg._kernels import Array
from bayesfcg.errors import imprecise, unsafe
from bayesfcg.mechanics.experiment import LONG_CRACK, Experiment, mean_ratio
from bayesfcg.mechanics.geometries import CenterCrack, CompactTension, MiddleTension
from bayesfcg.mechanics.laws.base import GrowthLaw, rates
from bayesfcg.scatter.rate_bins import RateBins

_STRONGEST = 1500.0  # MPa: a yield stress that few tested metals have
_USUAL_SD, _USUAL_WEIGHT = 0.15, 4  # of ln da/dN between specimens, and the number of specimens that this counts for
_NOTABLE, _CHANCE = np.log(1.25), 0.002


def _named(names: list[str]) -> str:
    return (
        f"specimen{'s' if len(names) > 1 else ''} {', '.join(map(repr, names[:6]))}{', ...' if len(names) > 6 else ''}"
    )


def invalid_tests(tests: Experiment, yield_stress: float | None) -> Iterator[str]:
    """Warnings about cracks beyond the geometry's formula, and about ligaments that are too small."""
    outside, plastic = {}, {}
    for i, (specimen, geometry) in enumerate(zip(tests.specimens, tests.geometries, strict=True)):
        low, high = geometry.valid_sizes()
        if specimen.sizes.min() < 0.98 * low or specimen.sizes.max() > high * (1 + 1e-9):
            outside[specimen.name] = f"{low:.4g} to {high:.4g} mm"
        if (beyond := _least_yield_stress(tests, i) > (yield_stress or _STRONGEST)).any():
            plastic[specimen.name] = specimen.sizes[np.argmax(beyond)]
    if outside:
        yield (
            unsafe(
                "tests-outside-formula",
                f"The crack of {_named(list(outside))} lies outside the sizes for which the formula of the tests holds "
                f"({next(iter(outside.values()))}). Limit the fit with size_range.",
            )
        )
    if plastic:
        stress = (
            f"a yield stress of {yield_stress:g} MPa" if yield_stress else f"any yield stress up to {_STRONGEST:g} MPa"
        )
        yield (
            unsafe(
                "small-ligament",
                f"The ligament of {_named(list(plastic))} is smaller than ASTM E647 requires for {stress}, from a "
                f"crack of {min(plastic.values()):.4g} mm on. Limit the fit with size_range.",
            )
        )


def _least_yield_stress(tests: Experiment, i: int) -> Array:
    """The yield stress at which each reading just meets ASTM E647's rule for the uncracked ligament."""
    specimen, geometry, levels = tests.specimens[i], tests.geometries[i], tests.levels[i]
    ranges = specimen.changing.get(f"{geometry.driven_by}_range", levels[:, :1])
    peak = np.max(np.atleast_2d(ranges / (1 - specimen.changing.get("ratio", levels[:, 1:2]))), axis=0)
    if isinstance(geometry, CompactTension):  # W − a ≥ (4/π) (K_max / σ_ys)²
        return geometry.intensity(specimen.sizes, peak) * np.sqrt(4000 / np.pi / (geometry.width - specimen.sizes))
    if isinstance(geometry, MiddleTension | CenterCrack):  # W − 2a ≥ 1.25 P_max / (B σ_ys)
        per_width = 1000 / geometry.thickness if isinstance(geometry, MiddleTension) else geometry.width
        return 1.25 * peak * per_width / (geometry.width - 2 * specimen.sizes)
    return np.zeros(len(specimen.sizes))


def law_misfit(tests: Experiment, law: GrowthLaw) -> Iterator[str]:
    """Warnings about what the fitted ``law``, whose parameters are numbers, leaves out."""
    bins = RateBins.of(tests.curves) if tests.curves else None
    if tests.coverage.ratio_high - tests.coverage.ratio_low > 0.05:
        ratios, offsets = np.array(list(_offsets(tests, bins, law))).reshape(-1, 2).T
        yield from _ratio_misfit(law, ratios, offsets, tests.centre[0])
    for upper, extreme, end in ((False, 1e-3, "fall toward a threshold"), (True, 1e4, "rise toward fracture")):
        if bins and 0 < rates(law, extreme, 0.0, LONG_CRACK).item() < np.inf:
            steep = np.flatnonzero((bins.steepness > 3) & (bins.upper == upper))
            if len(steep):
                yield (unsafe if upper else imprecise)(
                    "law-misses-steep-end",
                    f"The rates {end} near ΔK = {np.exp(bins.ln_dk[steep[0]]):.3g} MPa·√m at R = "
                    f"{bins.ratios[steep[0]]:.2g}, which this law does not. Those points count for little, and the law "
                    f"is too {'slow' if upper else 'fast'} there. Use forman-mettu, or limit the fit with dk_range.",
                )


def _offsets(tests: Experiment, bins: RateBins | None, law: GrowthLaw) -> Iterator[tuple[float, float]]:
    """Each record's stress ratio, and ln of its rate over the law's."""
    with np.errstate(all="ignore"):
        for i, specimen in enumerate(tests.specimens):
            sizes, levels = tests.steps(i)[0], tests.step_levels(i)
            dk = tests.geometries[i].intensity(sizes)[:, None] * levels[..., 0]
            by_law = np.sum(rates(law, dk, levels[..., 1], sizes[:, None]) * levels[..., 2], axis=1)
            readings = specimen.sizes[np.unique(specimen.cycles, return_index=True)[1]]
            yield mean_ratio(levels).mean(), np.log(np.sum(np.diff(readings) / by_law) / np.ptp(specimen.cycles))
        if bins:
            misfits = bins.ln_rates - np.log(rates(law, np.exp(bins.ln_dk), bins.ratios, LONG_CRACK))
            curves = np.repeat(np.arange(len(tests.curves)), np.diff(bins.starts))
            keys = curves + 1j * np.round(bins.ratios, 1)
            for own in (keys == key for key in np.unique(keys)):
                yield bins.ratios[own].mean(), np.median(misfits[own])


def _ratio_misfit(law: GrowthLaw, ratios: Array, offsets: Array, dk: float) -> Iterator[str]:
    """Test the slope of the offsets in Walker's ln(1 − R), against the scatter about that line."""
    ratios, offsets = ratios[np.isfinite(offsets)], offsets[np.isfinite(offsets)]
    if len(ratios) < 2 or np.ptp(ratios) < 0.05:
        return
    x = np.log1p(-ratios).mean() - np.log1p(-ratios)
    slope, freedom = x @ offsets / (x @ x), len(x) - 2 + _USUAL_WEIGHT
    errors = offsets - offsets.mean() - slope * x
    sd = np.sqrt((errors @ errors + _USUAL_WEIGHT * _USUAL_SD**2) / freedom / (x @ x))
    blind = np.ptp(rates(law, dk, [ratios.min(), ratios.max()], LONG_CRACK)) == 0
    if abs(slope) * np.ptp(x) < _NOTABLE or stats.t.sf(abs(slope) / sd, freedom) > _CHANCE * (10 if blind else 1):
        return
    found = (
        f"at R = {ratios.max():.2g} cracks grew {np.exp(abs(slope) * np.ptp(x)):.2g} times "
        f"{'faster' if slope > 0 else 'slower'} than at R = {ratios.min():.2g}"
    )
    if blind:
        yield (
            unsafe(
                "law-ignores-ratio",
                f"Growth depends on the stress ratio, but this law does not: {found}. It takes that for scatter, so "
                "its lives are wrong at any one ratio. Use walker or forman-mettu, or only the tests at the part's "
                "ratio.",
            )
        )
    else:
        yield (
            unsafe(
                "ratio-misfit",
                f"The law does not follow the effect of the stress ratio: {found}, beyond what it gives. Leave its "
                "parameters free, try another law, or use only the tests near the part's ratio.",
            )
        )
