"""Plots of a reliability analysis."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError
from bayesfcg.prediction.failure import FailureProbability, only_bounded
from bayesfcg.prediction.failure_curve import FailureCurve
from bayesfcg.prediction.forecasts import LifeDistribution
from bayesfcg.prediction.life_surface import LifeSurface
from bayesfcg.reliability import SobolIndices
from bayesfcg.report.estimate_plots import bars
from bayesfcg.report.names import METHODS, capital
from bayesfcg.report.style import ACCENT, DATA, MODEL, legend, prepared
from bayesfcg.report.units import number


def plot_density(found: LifeSurface, axes: Axes | None = None) -> Axes:
    """The density of the life on a response surface, and on the coarser ones."""
    axes, surface = prepared(axes, "Cycles to failure", "Probability density"), found.surface
    low, high = np.quantile(surface.sample(), [0.0005, 0.995]).clip(0)
    cycles = np.linspace(low, high, 150)
    for one in (one for one in surface.coarser if one.moments.sd > 1e-6 * one.moments.mean):
        axes.plot(cycles, one.density(cycles), "--", lw=1, label=f"{one.points} points, {one.runs:,} runs")
    label = f"{surface.points} points, {surface.runs:,} runs"
    axes.plot(cycles, surface.density(cycles), color=MODEL, lw=2, label=label)
    axes.set(ylim=(0, None), yticks=[])
    return legend(axes)


def plot_failure_curve(curve: FailureCurve, targets: Sequence[float], axes: Axes | None = None) -> Axes:
    """pf against cycles from the smallest of the ``targets`` up, with the life at each marked."""
    axes = prepared(axes, "Cycles", "Probability of failure by then")
    shares = np.geomspace(min(targets), max(0.99, *targets), 300)
    cycles = curve.life(shares)
    axes.semilogy(cycles, shares, color=MODEL, lw=2)
    for pf in targets:
        if np.isfinite(life := curve.life(pf)):
            axes.plot(life, pf, "o", label=f"pf {number(pf)}: {life:,.0f} cycles" if len(targets) <= 6 else "")
    shown = cycles[np.isfinite(cycles)]
    if shown.size and shown.max() > 10 * shown.min() > 0:
        axes.set_xscale("log")
    return legend(axes)


def plot_pf(
    estimates: Sequence[FailureProbability],
    axes: Axes | None = None,
    *,
    life: LifeDistribution | None = None,
    since: float = 0.0,
) -> Axes:
    """Estimates of pf against cycles, over the distribution of a ``life`` that starts ``since`` so many cycles."""
    axes = prepared(axes, "Cycles", "Probability of failure by then")
    if life is not None and len(life.samples) > 100:
        shares = np.geomspace(20 / len(life.samples), 0.99, 200)
        axes.plot(since + life.quantile(shares), shares, color=MODEL, lw=2, label="Sampled lives")
    drawn = [one for one in estimates if one.pf > 0 and not one.is_bound]
    for method, marker in zip(dict.fromkeys(one.method for one in drawn), "osD^v<", strict=False):
        cycles, pf = np.transpose([(one.cycles, one.pf) for one in drawn if one.method == method])
        axes.plot(
            cycles, pf, marker, color=ACCENT if marker == "o" else DATA, mfc="none", label=capital(METHODS[method])
        )
    if ranges := [(one.cycles, *one.credible_interval) for one in drawn if one.credible_interval]:
        axes.vlines(*np.transpose(ranges), color=DATA, lw=0.8, label="90 % credible")
    if bounds := [(one.cycles, one.upper_bound or 0) for one in estimates if only_bounded(one)]:
        axes.plot(*np.transpose(bounds), "v", color=ACCENT, label="Upper bound")
    axes.set_yscale("log")
    if axes.dataLim.x1 > 10 * axes.dataLim.x0 > 0:
        axes.set_xscale("log")
    return legend(axes)


def plot_importance(found: FailureProbability, axes: Axes | None = None) -> Axes:
    """FORM's importance factors."""
    if not found.importance:
        raise InputError(f"this {found.method} result has no importance factors; use form")
    return bars(prepared(axes, f"Importance at {found.cycles:,.0f} cycles (%)", ""), {"": found.importance})


def plot_sensitivity(found: SobolIndices, axes: Axes | None = None) -> Axes:
    """The Sobol indices."""
    axes = prepared(axes, "Share of the variance (%)", "")
    return legend(bars(axes, {"With its interactions": found.total, "Alone": found.first_order}))


def plot_design_load(times: Array, histories: Mapping[float, Array], axes: Axes | None = None) -> Axes:
    """The most likely failing block of load, for each number of cycles."""
    axes = prepared(axes, "Time in the block (s)", "Stress (MPa)")
    for cycles, stresses in histories.items():
        axes.plot(times, stresses, lw=0.9, label=f"Design point for {cycles:,.0f} cycles")
    return legend(axes)
