"""Plots of a calibration and of predictions."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.interpolate import make_interp_spline

from bayesfcg.mechanics.laws.base import rates
from bayesfcg.prediction.forecasts import LifeDistribution, SizeForecast
from bayesfcg.records import Specimen
from bayesfcg.report.style import ACCENT, DATA, MODEL, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from bayesfcg.calibration.result import Calibration

_BAND = (0.05, 0.5, 0.95)
_MOST_BANDS = 6


def plot_fit(fit: "Calibration", axes: "Axes | None" = None) -> "Axes":
    """The readings, with the median and 90 % band of a new specimen's curve for each load that was tested."""
    axes, tests = prepared(axes, "Cycles", "Crack size (mm)"), fit.model._tests
    by_load: dict[bytes, list[Specimen]] = {}
    for i in np.argsort([np.ptp(specimen.sizes) for specimen in tests.specimens]):
        by_load.setdefault(tests.levels[i].tobytes(), []).append(tests.specimens[i])
    label = "Readings"
    for number, group in enumerate(reversed(by_load.values())):
        shifts, longest = np.zeros(len(group)), group[-1]
        if number < _MOST_BANDS:
            cycles, sizes = fit.posterior_predictive(longest.name, 1000)
            grid = np.linspace(longest.sizes[0], longest.sizes.max(), 80)
            reached = [np.interp(grid, a, n) for n, a in zip(cycles, sizes, strict=True)]
            low, middle, high = np.quantile(reached, _BAND, axis=0)
            band = axes.fill_betweenx(grid, low, high, color=MODEL, alpha=0.25, lw=0)
            median = axes.plot(middle, grid, color=MODEL, lw=2, zorder=3)[0]
            if middle[-1] > middle[0] and grid[1] > grid[0]:
                starts = make_interp_spline(grid, middle, k=1)([one.sizes[0] for one in group])
                shifts = starts - [one.cycles[0] for one in group]
                label = "Readings, moved to start on the median" if np.abs(shifts).max() > 1 else label
        for one, shift in zip(group, shifts, strict=True):
            readings = axes.plot(one.cycles + shift, one.sizes, color=DATA, lw=0.6, alpha=0.5)[0]
    axes.legend([readings, median, band], [label, "New specimen, median", "New specimen, 90 %"], loc="upper left")
    return axes


def plot_rates(fit: "Calibration", axes: "Axes | None" = None) -> "Axes":
    """Secant da/dN of the readings against ΔK, with the law and its 90 % credible band at the tests' mean ratio."""
    from matplotlib.ticker import LogFormatter

    axes, tests = prepared(axes, "ΔK (MPa·√m)", "da/dN (mm/cycle)"), fit.model._tests
    points = []
    for specimen, stress in zip(tests.specimens, tests.typical_ranges, strict=True):
        growth, cycles = np.diff(specimen.sizes), np.diff(specimen.cycles)
        grew = (growth > 0) & (cycles > 0)
        points.append(
            [tests.geometry.intensity(specimen.sizes[1:] - growth / 2, stress)[grew], growth[grew] / cycles[grew]]
        )
    dk, secants = np.concatenate(points, axis=1)
    alpha = float(np.clip(300 / len(dk), 0.08, 0.6))
    axes.loglog(dk, secants, ".", color=DATA, ms=3, alpha=alpha, label="Secants of rising readings", rasterized=True)
    population, grid = fit.population, np.geomspace(dk.min(), dk.max(), 60)
    law = population.models({name: draws[::4] for name, draws in population.draws.items()})[0]
    low, middle, high = np.quantile(
        rates(law, grid[:, None], *population.reference[1:]), _BAND, axis=1, method="nearest"
    )
    axes.fill_between(grid, low, high, color=MODEL, alpha=0.3, lw=0, label="90 % credible band")
    axes.plot(grid, middle, color=MODEL, label=f"{type(fit.model.law).__name__} law")
    for which in (axes.xaxis.set_major_formatter, axes.xaxis.set_minor_formatter):
        which(LogFormatter(minor_thresholds=(2, 0.5)))
    axes.legend(loc="upper left")
    return axes


def plot_life(life: LifeDistribution, axes: "Axes | None" = None, *, since: float = 0.0) -> "Axes":
    """pf against cycles, with the 5, 50 and 95 % lives marked, counted ``since`` some cycles."""
    label = f"Cycles after the inspection at {since:,.0f}" if since else "Cycles to failure"
    axes = prepared(axes, label, "Probability of failure by then")
    shares = np.linspace(0.001, 0.999, 500)
    cycles = life.quantile(shares)
    axes.plot(cycles, shares, color=MODEL, lw=2)
    for share, value in zip(_BAND, life.quantile(_BAND), strict=True):
        if np.isfinite(value):
            axes.plot(value, share, "o", color=ACCENT)
            axes.annotate(f"{value:,.0f}", (value, share), (8, -8), textcoords="offset points")
    shown = cycles[np.isfinite(cycles) & (cycles > 0)]
    if shown.size and shown.max() > 30 * shown.min():
        axes.set_xscale("log")
    if life.never_fails:
        axes.set_title(f"The life is infinite with probability {life.never_fails:.3g}", fontsize="medium")
    axes.set_ylim(0, min(1.1 * (1 - life.never_fails), 1) or 1)
    return axes


def plot_size(forecast: SizeForecast, axes: "Axes | None" = None) -> "Axes":
    """The median and 90 % band of the crack size against cycles. Each edge ends where that share has failed."""
    axes = prepared(axes, "Cycles", "Crack size (mm)")
    low, middle, high = forecast.quantile(_BAND)
    top = np.max(np.nan_to_num([low, middle, high], posinf=0))
    axes.fill_between(forecast.cycles, low, np.minimum(high, top), color=MODEL, alpha=0.25, lw=0, label="90 %")
    axes.plot(forecast.cycles, middle, color=MODEL, lw=2, label="Median")
    axes.legend(loc="upper left")
    return axes
