"""What all plots share: colours, axes and saving."""

import io
import math
import warnings
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from bayesfcg.errors import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MODEL, DATA, ACCENT = "#1f6fb4", "#444444", "#d1495b"
SIZE = (6.4, 4.2)

Drawing = Callable[[Any], Any] | Sequence[Callable[[Any], Any]]
"""A function of Matplotlib axes, or several for a grid of small ones."""


def prepared(axes: "Axes | None", x: str, y: str) -> "Axes":
    """The given or new axes, labelled."""
    from matplotlib.ticker import StrMethodFormatter

    if axes is None:
        import matplotlib.pyplot as plt

        axes = plt.subplots(figsize=SIZE, layout="constrained")[1]
    axes.set(xlabel=x, ylabel=y)
    axes.grid(alpha=0.25)
    if x.startswith("Cycles"):
        axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
        axes.locator_params(axis="x", nbins=6)
    return axes


def picture(drawing: Drawing) -> bytes:
    """Draw on new axes, without pyplot's global state, and return a PNG."""
    from matplotlib.figure import Figure

    if callable(drawing):
        figure = Figure(figsize=SIZE, layout="constrained")
        drawing(figure.subplots())
    else:
        columns = 3 if len(drawing) in (3, 6, 9) else 4 if len(drawing) < 9 else 5
        rows = math.ceil(len(drawing) / columns)
        figure = Figure(figsize=(2 * SIZE[0], 2.3 * rows), layout="constrained")
        for number, draw in enumerate(drawing, 1):
            draw(figure.add_subplot(rows, columns, number))
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script is whole in the tables
        figure.savefig(png := io.BytesIO(), format="png", dpi=130)
    return png.getvalue()


def literal(text: str) -> str:
    """A user's text, so that Matplotlib does not read it as mathematics."""
    return printable(text).replace("$", r"\$")
