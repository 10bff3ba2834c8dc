"""Plots of estimates that know nothing of cracks."""

import textwrap
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from bayesfcg._kernels import Array
from bayesfcg.reliability import SimulationResult
from bayesfcg.report.names import capital, plain
from bayesfcg.report.style import ACCENT, MODEL, legend, literal, prepared


def plot_samples(samples: Array, label: str, axes: Axes | None = None) -> Axes:
    """The distribution of a quantity, from equally likely values."""
    axes, shares = prepared(axes, label, "Cumulative probability"), np.linspace(0.002, 0.998, 400)
    axes.plot(np.quantile(samples, shares), shares, color=MODEL, lw=2)
    return axes


def plot_estimate(found: SimulationResult, axes: Axes | None = None) -> Axes:
    """A simulated pf with its error, and its upper bound."""
    axes = prepared(axes, "Probability of failure", "")
    if found.pf and not found.is_bound:
        axes.errorbar(found.pf, 0, xerr=2 * found.pf * found.cov, fmt="o", color=MODEL, label="pf ± 2 standard errors")
    axes.plot(found.upper_bound, 0, "<", color=ACCENT, label="95 % upper bound")
    axes.set(xlim=(0, None), yticks=[])
    return legend(axes)


def plot_shares(shares: Mapping[str, float], axes: Axes | None = None) -> Axes:
    """Each variable's share of the uncertainty."""
    return bars(prepared(axes, "Importance (%)", ""), {"": shares})


def bars(axes: Axes, series: Mapping[str, Mapping[str, float]]) -> Axes:
    """One or two series of shares by name, as bars. The largest twelve of the first are shown."""
    first = next(iter(series.values()))
    names = sorted(first, key=lambda name: -first[name])[:12]
    for (label, shares), colour, height in zip(series.items(), (MODEL, ACCENT), (0.7, 0.3), strict=False):
        axes.barh(range(len(names)), [100 * shares[name] for name in names], height, color=colour, label=label)
    axes.set_yticks(range(len(names)), [textwrap.fill(literal(capital(plain(name))), 26) for name in names])
    axes.invert_yaxis()
    return axes
