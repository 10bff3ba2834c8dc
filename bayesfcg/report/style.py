"""What all plots share: colours, axes and saving."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bayesfcg.io.atomic import atomic_path

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MODEL, DATA, ACCENT = "#1f6fb4", "#444444", "#d1495b"
SIZE = (6.4, 4.2)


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


def save_figure(draw: Callable[[Any], Any], path: Path) -> None:
    """Draw on new axes, without pyplot's global state, and write the picture."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=SIZE, layout="constrained")
    draw(figure.subplots())
    with atomic_path(path) as temporary:
        figure.savefig(temporary, dpi=130)


def literal(text: str) -> str:
    """A user's text, so that Matplotlib does not read it as mathematics."""
    return text.replace("$", r"\$")
