"""Plots of a reliability analysis."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.prediction.failure_curve import FailureCurve
from bayesfcg.prediction.life_surface import LifeSurface
from bayesfcg.report.style import ACCENT, MODEL, prepared

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_density(found: LifeSurface, axes: "Axes | None" = None) -> "Axes":
    """The density of the life on a response surface, and on the coarser ones."""
    axes, surface = prepared(axes, "Cycles to failure", "Probability density (1/cycle)"), found.surface
    low, high = np.quantile(surface.sample(), [0.0005, 0.995]).clip(0)
    cycles = np.linspace(low, high, 150)
    for one in (one for one in surface.coarser if one.moments.sd > 1e-6 * one.moments.mean):
        axes.plot(cycles, one.density(cycles), "--", lw=1, label=f"{one.points} points, {one.runs:,} runs")
    label = f"{surface.points} points, {surface.runs:,} runs"
    axes.plot(cycles, surface.density(cycles), color=MODEL, lw=2, label=label)
    axes.set_ylim(bottom=0)
    axes.legend()
    return axes


def plot_failure_curve(curve: FailureCurve, targets: Sequence[float], axes: "Axes | None" = None) -> "Axes":
    """pf against cycles from the smallest of the ``targets`` up, with the life at each marked."""
    axes = prepared(axes, "Cycles", "Probability of failure by then")
    shares = np.geomspace(min(targets), max(0.99, *targets), 300)
    cycles = curve.life(shares)
    axes.semilogy(cycles, shares, color=MODEL, lw=2)
    for pf in targets:
        if np.isfinite(life := curve.life(pf)):
            axes.plot(life, pf, "o", color=ACCENT)
            axes.annotate(f"{life:,.0f}", (life, pf), (8, -4), textcoords="offset points")
    shown = cycles[np.isfinite(cycles)]
    if shown.size and shown.max() > 10 * shown.min() > 0:
        axes.set_xscale("log")
    return axes


def plot_design_load(times: Array, histories: Mapping[float, Array], axes: "Axes | None" = None) -> "Axes":
    """The most likely failing block of load, for each number of cycles."""
    axes = prepared(axes, "Time in the block (s)", "Stress (MPa)")
    for cycles, stresses in histories.items():
        axes.plot(times, stresses, lw=0.9, label=f"Design point for {cycles:,.0f} cycles")
    axes.margins(y=0.15)
    axes.legend(loc="upper left")
    return axes
