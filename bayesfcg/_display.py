"""How results show themselves. Their views lie in the outermost layer, so the package hands them in as it starts."""

from collections.abc import Callable
from typing import Any, ClassVar

from bayesfcg._lazy import matplotlib, pd


class Shown:
    """A result that shows its numbers, in a terminal and in a notebook. They are in the standard units."""

    _view_of: ClassVar[Callable[[object], Any]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "__repr__" not in vars(cls):  # a dataclass would write its own, in the place of an inherited one
            cls.__repr__ = Shown.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        return str(Shown._view_of(self).text())

    def _repr_html_(self) -> str:
        return str(Shown._view_of(self).html())

    def to_frame(self) -> "pd.DataFrame":
        """The result's table."""
        return Shown._view_of(self).frame.copy()

    def plot(self, axes: "matplotlib.axes.Axes | None" = None) -> "matplotlib.axes.Axes":
        """Draw the result on the given or new Matplotlib axes, and return them."""
        return Shown._view_of(self).plot(axes)


def use_views(view_of: Callable[[object], Any]) -> None:
    """Say which function gives a result's view, with its ``text``, ``html``, ``frame`` and ``plot``."""
    Shown._view_of = staticmethod(view_of)
