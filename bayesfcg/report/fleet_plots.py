"""Plots of a fleet."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from bayesfcg.errors import InputError, suggest
from bayesfcg.inspection.fleet import Fleet, SharedInputs
from bayesfcg.report.names import capital, plain
from bayesfcg.report.style import ACCENT, DATA, MODEL, legend, literal, prepared


def plot_fleet(fleet: Fleet, axes: Axes | None = None, *, count: int = 20) -> Axes:
    """The median and 90 % interval of the remaining life of the riskiest components."""
    axes = prepared(axes, "Cycles that remain (median and 90 %)", "Component, the riskiest first")
    table = fleet.table[fleet.table["error"] == ""].head(count)
    rows = np.arange(len(table))
    axes.hlines(rows, table["remaining_life_q05"], table["remaining_life_q95"], color=MODEL, lw=3, alpha=0.5)
    axes.plot(table["remaining_life_q50"], rows, "o", color=MODEL, ms=4)
    axes.set_yticks(rows, [literal(str(name)[:24]) for name in table["component"]], fontsize="small")
    axes.invert_yaxis()
    axes.set_xlim(left=0)
    return axes


def plot_shared(shared: SharedInputs, name: str, axes: Axes | None = None) -> Axes:
    """The posterior of a shared input over its prior. Each density is scaled to a height of 1."""
    if name not in shared.units:
        raise InputError(f"'{name}' is not a shared input; {suggest(name, shared.units)}")
    unit = shared.units[name]
    axes = prepared(axes, capital(plain(name)) + (f" ({unit})" if unit else ""), "")
    for frame, label, colour in ((shared.posterior, "Posterior", MODEL), (shared.prior, "Prior", DATA)):
        draws = frame[name].to_numpy()[np.isfinite(frame[name])]
        counts, edges = np.histogram(draws, 30, tuple(np.quantile(draws, [0.001, 0.999])) if draws.size else None)
        axes.stairs(counts / counts.max(initial=1), edges, color=colour, fill=frame is shared.posterior, label=label)
    axes.set(ylim=(0, 1.1), yticks=[])
    return legend(axes)


def plot_failures(fleet: Fleet, axes: Axes | None = None) -> Axes:
    """The probability of each number of failures, with the expected number."""
    first, last = fleet.failures_quantile(1e-4), max(fleet.failures_quantile(1 - 1e-4), 1)
    assert fleet.failures is not None
    axes, shown = prepared(axes, "Number of failures", "Probability"), fleet.failures[first : last + 1]
    axes.bar(shown.index, shown, 0.85 if len(shown) < 60 else 1, color=MODEL)
    axes.axvline(fleet.expected_failures, color=ACCENT, ls="--", label=f"Expected: {fleet.expected_failures:.3g}")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return legend(axes)
