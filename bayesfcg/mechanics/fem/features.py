"""What is cut from a plate, what holds it and what loads it. Coordinates are in mm."""

from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import Any

from bayesfcg._parameters import Parametric, Value, parameter, setting
from bayesfcg.errors import InputError
from bayesfcg.mechanics.fem._plane import Point, as_point, as_points


@dataclass(frozen=True)
class Hole(Parametric):
    """A circular hole. In a `FiniteElementGeometry`, each number may be a distribution."""

    x: Value = parameter("length")
    y: Value = parameter("length")
    radius: Value = parameter("length", low=0)


@dataclass(frozen=True)
class Placed(Parametric):
    """Acts ``at`` a point of the outline, ``along`` a straight stretch of it, or on a ``hole``, counted from 1."""

    _: KW_ONLY
    at: Any = setting("length", default=None)
    along: Any = setting("length", default=None)
    hole: int | None = setting(default=None)

    def __post_init__(self) -> None:
        if sum(place is not None for place in (self.at, self.along, self.hole)) != 1:
            raise InputError(f"a {type(self).__name__.lower()} needs exactly one of at, along and hole")
        if self.at is not None:
            object.__setattr__(self, "at", as_point("at", self.at))
        elif self.along is not None:
            object.__setattr__(self, "along", as_points("along", self.along, 2, 2))
        elif isinstance(self.hole, Integral) and self.hole >= 1:
            object.__setattr__(self, "hole", int(self.hole))
        else:
            raise InputError(f"hole must be the number of a hole, counted from 1, not {self.hole!r}")

    def points(self) -> tuple[Point, ...]:
        """The points of the outline that it names."""
        return (self.at,) if self.at else self.along or ()


@dataclass(frozen=True)
class Support(Placed):
    """Holds the displacement at zero in the directions ``fix``: ``"x"``, ``"y"`` or ``"xy"``.

    On a hole it holds the whole rim, as a bonded pin that cannot turn.
    """

    fix: str = setting(default="xy")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fix not in ("x", "y", "xy"):
            raise InputError(f"fix must be 'x', 'y' or 'xy', not {self.fix!r}")


@dataclass(frozen=True)
class Force(Placed):
    """A total ``force`` (x, y) in kN: even along a stretch, and a pin's cosine bearing pressure on a hole."""

    force: Point = setting("force")

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "force", as_point("force", self.force))


@dataclass(frozen=True)
class Traction(Placed):
    """A ``stress`` vector (x, y) in MPa ``along`` a stretch. With ``end_stress`` it changes linearly to that."""

    stress: Point = setting("stress")
    end_stress: Point | None = setting("stress", default=None)

    def __post_init__(self) -> None:
        if self.along is None:
            raise InputError("a traction needs along: the two ends of a stretch of the outline")
        super().__post_init__()
        object.__setattr__(self, "stress", as_point("stress", self.stress))
        if self.end_stress is not None:
            object.__setattr__(self, "end_stress", as_point("end_stress", self.end_stress))
