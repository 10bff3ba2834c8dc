"""Plots of a reliability analysis."""

from typing import TYPE_CHECKING

import numpy as np

from bayesfcg.prediction.life_surface import LifeSurface
from bayesfcg.report.style import MODEL, prepared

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
