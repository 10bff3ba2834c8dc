"""A calibration beside its records of size against cycles."""

import numpy as np
from matplotlib.axes import Axes
from scipy.interpolate import make_interp_spline

from bayesfcg._kernels import Array
from bayesfcg.calibration.result import Calibration
from bayesfcg.errors import InputError
from bayesfcg.records import Specimen
from bayesfcg.report.style import ACCENT, BAND, DATA, MODEL, legend, literal, prepared

_MOST_BANDS, MOST_NAMED = 6, 8


def plot_fit(fit: Calibration, axes: Axes | None = None) -> Axes:
    """The readings, with the median and 90 % band of a new specimen's curve for each load that was tested."""
    axes, tests = prepared(axes, "Cycles", "Crack size (mm)"), fit.model.tests
    if not tests.specimens:
        raise InputError("this calibration has only rates against ΔK, which plot_rates shows")
    by_load: dict[bytes, list[Specimen]] = {}
    for i in np.argsort([np.ptp(specimen.sizes) for specimen in tests.specimens]):
        by_load.setdefault(tests.conditions[i], []).append(tests.specimens[i])
    curves, moved = dict[str, tuple[Array, Array]](), False
    for number, group in enumerate(reversed(by_load.values())):
        shifts = _draw_band(axes, fit, group, labelled=not number) if number < _MOST_BANDS else np.zeros(len(group))
        curves |= {one.name: (one.cycles + shift, one.sizes) for one, shift in zip(group, shifts, strict=True)}
        moved |= bool(np.abs(shifts).max() > 1)
    draw_specimens(axes, {one.name: curves[one.name] for one in tests.specimens}, "-")
    if moved:
        axes.set_xlabel("Cycles, with each specimen moved to start on the median")
    if len(curves) > MOST_NAMED:
        _name_extremes(axes, curves)
    return legend(axes)


def _draw_band(axes: Axes, fit: Calibration, group: list[Specimen], labelled: bool) -> Array:
    """Draw new specimens like the last of the group. Return the cycles that move each one's start onto the median."""
    longest = group[-1]
    cycles, sizes = fit.posterior_predictive(longest.name, 1000)
    grid = np.linspace(longest.sizes[0], longest.sizes.max(), 80)
    low, middle, high = np.quantile([np.interp(grid, a, n) for n, a in zip(cycles, sizes, strict=True)], BAND, axis=0)
    axes.plot(middle, grid, color=MODEL, lw=2, zorder=3, label="New specimen" if labelled else "")
    axes.fill_betweenx(grid, low, high, color=MODEL, alpha=0.2, lw=0, label="Its 90 % range" if labelled else "")
    if not (middle[-1] > middle[0] and grid[1] > grid[0]):
        return np.zeros(len(group))
    return make_interp_spline(grid, middle, k=1)([one.sizes[0] for one in group]) - [one.cycles[0] for one in group]


def draw_specimens(axes: Axes, points: dict[str, tuple[Array, Array]], style: str) -> None:
    """A few specimens each have a colour and a name. Many are grey."""
    if len(points) <= MOST_NAMED:
        for colour, (name, (x, y)) in zip((1, 2, 3, 4, 5, 6, 8, 9), points.items(), strict=False):
            axes.plot(x, y, style, color=f"C{colour}", lw=1, ms=3, label=" " + literal(name[:16]))
        return
    x, y = np.hstack([np.append(one, [[np.nan], [np.nan]], axis=1) for one in points.values()])
    alpha = 0.5 if style == "-" else float(np.clip(300 / len(x), 0.08, 0.6))
    axes.plot(x, y, style, color=DATA, lw=0.6, ms=3, alpha=alpha, label=f"{len(points)} specimens")


def _name_extremes(axes: Axes, curves: dict[str, tuple[Array, Array]]) -> None:
    """Mark the specimens that are the first and the last to reach a size that all of them reach."""
    size = min(sizes.max() for _, sizes in curves.values())
    order = sorted(curves, key=lambda name: np.interp(size, np.maximum.accumulate(curves[name][1]), curves[name][0]))
    for word, name, colour in (("Fastest", order[0], ACCENT), ("Slowest", order[-1], "C2")):
        axes.plot(*curves[name], color=colour, lw=1, label=f"{word}: {literal(name[:16])}")
