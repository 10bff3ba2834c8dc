"""What all plots share: colours, axes, legends, units and saving."""

import io
import math
import re
from collections.abc import Callable, Sequence

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from bayesfcg._kernels import Array
from bayesfcg.errors import printable
from bayesfcg.io.usage import Usage
from bayesfcg.report.units import Units, chance, number

MODEL, DATA, ACCENT = "#1f6fb4", "#444444", "#d1495b"
SIZE = (5.2, 3.7)
BAND = (0.05, 0.5, 0.95)
_LEGEND_WIDTH = 68  # characters that fit above the axes

Draw = Callable[[Axes], object]


def prepared(axes: Axes | None, x: str, y: str) -> Axes:
    """The given or new axes, labelled.

    Draw in the standard units, and either begin a label with "Cycles" or end it with its unit in brackets.
    `convert_axes` then knows what to convert.
    """
    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(figsize=SIZE, layout="constrained")[1]
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.25)
    if x.startswith("Cycles"):
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))
        axes.locator_params(axis="x", nbins=5)
    return axes


def legend(axes: Axes) -> Axes:
    """Put the legend above the axes, where it hides no data."""
    if labels := axes.get_legend_handles_labels()[1]:
        widths = [len(label) + 6 for label in labels]
        columns = len(labels) if sum(widths) <= _LEGEND_WIDTH else max(_LEGEND_WIDTH // max(widths), 1)
        spacing = {
            "borderaxespad": 0.1,
            "borderpad": 0.1,
            "columnspacing": 1.2,
            "handlelength": 1.4,
            "handletextpad": 0.5,
        }
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=columns, frameon=False, fontsize=9, **spacing)
    return axes


def literal(text: str) -> str:
    """A user's text, so that Matplotlib does not read it as mathematics."""
    return printable(text).replace("$", r"\$")


def convert_axes(axes: Axes, units: str = "si", usage: Usage | None = None) -> Axes:
    """Show a finished plot in ``"us"`` units, and its cycles in the unit of ``usage``.

    The ticks, labels and legend change. The axes' own coordinates stay in the standard units.
    """
    shown = Units(units, usage or Usage())
    for axis in (axes.xaxis, axes.yaxis):
        _convert_axis(axis, shown)
    for text in (*axes.texts, axes.title, *(box.get_texts() if (box := axes.get_legend()) else ())):
        text.set_text(_in_units(text.get_text(), shown))
    return axes


def _in_units(text: str, units: Units) -> str:
    """The name of a unit of time is the user's own text."""
    converted = units.in_text(text)
    return text if converted == text else literal(converted.replace(r"\$", "$"))


def _convert_axis(axis: Axis, units: Units) -> None:
    label, logarithmic = axis.get_label_text(), axis.get_scale() == "log"
    unit = "cycles" if label.startswith("Cycles") else "".join(re.findall(r"\(([^()]+)\)$", label))
    if label.startswith("Cycles"):
        label = literal(units.label(unit).capitalize()) + label.removeprefix("Cycles")
    axis.set_label_text(_in_units(label.replace(f"({unit})", f"({literal(units.label(unit))})"), units))
    if logarithmic or units.label(unit) != unit:
        offset = units.value(0.0, unit)
        slope = units.value(1.0, unit) - offset
        low, high = offset + slope * np.sort(axis.get_view_interval())
        ticks = _ticks(low, high, logarithmic, most=4 if axis.axes.get_position().width < 0.4 else 7)
        axis.set_ticks((ticks - offset) / slope, _tick_labels(ticks, logarithmic))
        axis.set_minor_locator(NullLocator())


def _tick_labels(ticks: Array, logarithmic: bool) -> list[str]:
    """Plain numbers, or powers of ten where those would crowd each other."""
    labels = [(chance if logarithmic else number)(tick, 6) for tick in ticks]
    if logarithmic and len(labels) * max(map(len, labels), default=0) > 50:
        labels = [f"{tick:.3g}" for tick in ticks]
    return [re.sub(r"e\+0?", "e", label) for label in labels]


def _ticks(low: float, high: float, logarithmic: bool, most: int) -> Array:
    """Round values between the limits, about ``most`` of them at most."""
    if logarithmic and high > 5 * low:
        first, last = math.floor(math.log10(low)), math.ceil(math.log10(high))
        decades = 10.0 ** np.arange(first, last + 1, math.ceil((last - first) / most))
        ticks = np.outer(decades, [1, 2, 5] if high < 10 ** (most / 3 + 0.1) * low else [1]).ravel()
    else:
        ticks = np.asarray(MaxNLocator(most - 1, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)).round(12)
    return ticks[(ticks >= low) & (ticks <= high)]


@rc_context({"text.usetex": False})  # the labels are not LaTeX, and the machine may have none
def picture(drawing: Draw | Sequence[Draw], units: Units, comment: str = "") -> bytes:
    """Draw one plot, or a grid of small ones, without pyplot's global state. Return a PNG with the ``comment``."""
    if callable(drawing):
        figure = Figure(figsize=SIZE, dpi=140)
        drawing(figure.subplots())
    else:
        columns = 3 if len(drawing) in (3, 5, 6, 9) else 4
        rows = math.ceil(len(drawing) / columns)
        figure = Figure(figsize=(2 * SIZE[0], 2.1 * rows), dpi=110)
        for place, draw in enumerate(drawing, 1):
            draw(figure.add_subplot(rows, columns, place))
    for axes in figure.axes:
        convert_axes(axes, units.system, units.usage)
    figure.tight_layout(pad=0.6)
    figure.set_layout_engine(None)
    figure.savefig(png := io.BytesIO(), format="png", metadata={"Comment": comment}, pil_kwargs={"compress_level": 3})
    return png.getvalue()
