"""A calibration beside the growth rates of its tests."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from bayesfcg._kernels import Array
from bayesfcg.calibration.result import Calibration
from bayesfcg.mechanics.experiment import LONG_CRACK
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.laws.base import rates
from bayesfcg.records import ratio_groups
from bayesfcg.report.calibration_plots import MOST_NAMED, draw_specimens
from bayesfcg.report.style import BAND, MODEL, legend, prepared

_COLOURS, _MARKERS = (0, 1, 2, 3, 4, 5, 6, 8, 9), "os^vDP<>X*"


class _Points(NamedTuple):
    """One record's rates, and the median law's beside them."""

    name: str
    dk: Array
    ratios: Array
    measured: Array
    fitted: Array


def _points(fit: Calibration) -> Iterator[_Points]:
    """A specimen's rates are the secants of its rising pairs of readings."""
    tests, law = fit.model.tests, _laws(fit, median=True)
    for i, specimen in enumerate(tests.specimens):
        (sizes, dk, ratios), levels = tests.steps(i), tests.step_levels(i)
        cycles, first = np.unique(specimen.cycles, return_index=True)
        secants, unit = np.diff(specimen.sizes[first]) / np.diff(cycles), tests.geometries[i].intensity(sizes)
        fitted = np.sum(rates(law, unit[:, None] * levels[..., 0], levels[..., 1], sizes[:, None]) * levels[..., 2], 1)
        yield _Points(specimen.name, *(values[secants > 0] for values in (dk, ratios, secants, fitted)))
    for curve in (curve for curve in tests.curves if curve.rates.any()):
        columns = curve.dk, curve.ratios, curve.rates, rates(law, curve.dk, curve.ratios, LONG_CRACK)
        yield _Points(curve.name, *(values[curve.rates > 0] for values in columns))


def _laws(fit: Calibration, median: bool = False) -> GrowthLaw:
    """The law at every fourth posterior draw, or at the median of each parameter."""
    draws = fit.population.draws
    chosen = {name: np.median(one, axis=0, keepdims=True) if median else one[::4] for name, one in draws.items()}
    return fit.population.models(chosen)[0]


def _by_ratio(records: list[_Points]) -> list[tuple[float, list[_Points]]]:
    """The points at each stress ratio. Ratios that are many, or that change along a test, are rounded."""
    ratios = np.concatenate([one.ratios for one in records])
    groups = ratio_groups(ratios)
    if len(groups) > len(_COLOURS) or max(np.ptp(ratios[group]) for group in groups) > 0.1:
        groups = ratio_groups(np.round(4 * np.maximum(ratios, -1.25)) / 4)
    starts, found = np.cumsum([0, *(len(one.dk) for one in records)]), []
    for group in groups:
        own = [
            (one, group[(group >= a) & (group < a + len(one.dk))] - a) for one, a in zip(records, starts, strict=False)
        ]
        parts = [_Points(one.name, *(values[rows] for values in one[1:])) for one, rows in own if len(rows)]
        found.append((float(np.median(ratios[group])), parts))
    return found


def _draw_points(axes: Axes, groups: list[tuple[float, list[_Points]]], relative: bool) -> None:
    """At one ratio the specimens have a colour each. At several, the ratios have the colours and they the markers."""

    def heights(one: _Points) -> Array:
        return (
            one.measured / np.where((one.fitted > 0) & (one.fitted < np.inf), one.fitted, np.nan)
            if relative
            else one.measured
        )

    if len(groups) == 1:
        draw_specimens(axes, {one.name: (one.dk, heights(one)) for one in groups[0][1]}, ".")
        return
    for colour, (ratio, records) in zip(_COLOURS, groups, strict=False):
        label = f"R = {round(ratio, 2) + 0:g}" + (f" ({len(records)} specimens)" if len(records) > 1 else "")
        plot = partial(axes.plot, color=f"C{colour}", ls="", ms=3.5, mfc="none", mew=0.7)
        for marker, one in zip(cycle(_MARKERS), records):
            alpha = 0.9 if len(records) <= MOST_NAMED else 0.4
            plot(one.dk, heights(one), marker=marker, alpha=alpha, label=label * (one is records[0]))


def plot_rates(fit: Calibration, axes: Axes | None = None) -> Axes:
    """da/dN of the tests against ΔK, with the law and its 90 % credible band at each stress ratio that was tested.

    After a fit to rates, a dashed line adds the departure from the law that all the curves share.
    """
    axes, groups = prepared(axes, "ΔK (MPa·√m)", "da/dN (mm/cycle)"), _by_ratio(list(_points(fit)))
    population, law = fit.population, _laws(fit)
    for index, (colour, (ratio, records)) in enumerate(zip(_COLOURS, groups, strict=False)):
        every, shade = np.concatenate([one.dk for one in records]), MODEL if len(groups) == 1 else f"C{colour}"
        grid, size = np.geomspace(every.min(), every.max(), 120), population.reference[2]
        drawn = np.clip(rates(law, grid[:, None], ratio, size), 1e-30, 1e3)
        low, middle, high = np.quantile(drawn, BAND, axis=1, method="nearest")
        axes.loglog(grid, middle, color=shade, zorder=3, label="The fitted law" if not index else "")
        axes.fill_between(grid, low, high, color=shade, alpha=0.2, lw=0, label="90 % credible" if not index else "")
        if fit.model.tests.curves and "departure_sd" in fit.model.priors:
            chosen = np.arange(0, len(population.draws["ln_rate"]), 16)
            typical = np.zeros((len(chosen), len(population.scatter.variables(calibrated=True))))
            bent = np.quantile(
                population.ln_rates(chosen, grid, 0 * grid + ratio, size, typical), 0.5, 0, method="nearest"
            )
            axes.plot(
                grid, np.exp(bent), "--", color=shade, lw=1, zorder=3, label="With the departure" if not index else ""
            )
    _draw_points(axes, groups, relative=False)
    measured = np.concatenate([one.measured for _, records in groups for one in records])
    axes.set_ylim(measured.min() / 2, measured.max() * 2)
    return legend(axes)


def plot_residuals(fit: Calibration, axes: Axes | None = None) -> Axes:
    """Measured da/dN over the fitted law's, against ΔK."""
    axes = prepared(axes, "ΔK (MPa·√m)", "Measured over fitted da/dN")
    axes.set(xscale="log", yscale="log")
    axes.axhline(1, color=MODEL, lw=1.5, label="The law")
    _draw_points(axes, _by_ratio(list(_points(fit))), relative=True)
    return legend(axes)
