"""What every load provides."""

import copy
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, Value
from bayesfcg.loads.schedule import Peaks, Schedule

QUANTITIES = ("stress", "force", "pressure")

Damage = Callable[[Array, Array], Array]
"""The growth rate of a typical crack, up to a factor, under cycles of given stress ranges and ratios."""


class Fluctuation(NamedTuple):
    """How a random load scatters the growth over many cycles N.

    Attributes
    ----------
    variance
        N times the squared coefficient of variation of that growth.
    memory
        The cycles over which the load forgets its state. N must be many times this.
    """

    variance: float
    memory: float


@dataclass(frozen=True, eq=False)
class LoadCycles:
    """All kinds of cycle of a load, as ``rows`` like those of `Load.levels`. A cache knows it by its identity."""

    rows: Array


@dataclass(frozen=True)
class Load(Parametric):
    """A load, as the mix of cycles that it applies and, where that matters, their order."""

    memoryless: ClassVar[tuple[str, ...]] = ()
    """Those of the `variables` that stand for a waiting time, which starts afresh with a new crack."""

    discrete: ClassVar[bool] = True
    """Whether the `levels` are cycles that it applies, rather than the points of a rule for a distribution."""

    proportional: ClassVar[bool] = False
    """Whether it has a ``multiplier`` that scales its `levels`."""

    def __init_subclass__(cls) -> None:
        """What a parent says about its own `levels` does not hold for other ones."""
        super().__init_subclass__()
        for name in {"proportional", "spectrum"} - vars(cls).keys() if "levels" in vars(cls) else ():
            setattr(cls, name, getattr(Load, name))

    def levels(self) -> np.ndarray:
        """Return ``(samples or 1, levels, 3)``: the stress range (MPa), stress ratio and share of the cycles."""
        raise NotImplementedError

    def unscaled(self) -> tuple[Self, Value]:
        """The load without the factor on it that differs from part to part, and that factor."""
        factor = getattr(self, "multiplier", 1.0) if self.proportional else 1.0
        return (self, 1.0) if np.all(factor == 1) else (self._with(multiplier=1.0), factor)

    def spectrum(self) -> LoadCycles | None:
        """What the `levels` of an `unscaled` load stand for, if it is evenly mixed and the same in every part."""
        return None

    def power_law_levels(self, exponent: float | Array) -> np.ndarray:
        """`levels`, or fewer that give the same growth where the rate is this power of the range."""
        return self.levels()

    def with_compression(self) -> Self:
        """The load with the cycles that never reach tension, for a crack that a residual stress may hold open.

        Their ratio is above 1, and the range over 1 − R is still their maximum.
        """
        return self

    def variables(self) -> list[str]:
        """The name of each standard normal variable that one part's load takes. Names repeat within a group."""
        return []

    def realise(self, u: np.ndarray) -> "Load":
        """The load on each of a batch of parts, from its ``(parts, variables)`` standard normal variables."""
        return self

    @property
    def quantity(self) -> str:
        """What the ranges of `levels` are: ``"stress"`` or ``"pressure"`` in MPa, or ``"force"`` in kN."""
        return "stress"

    @property
    def sequential(self) -> bool:
        """Whether the cycles must be applied in the order of `schedule`."""
        return False

    @property
    def period(self) -> float:
        """The cycles after which the load repeats, or 0 if it has no program."""
        return 0.0

    def schedule(self) -> Schedule | None:
        """The blocks of a `sequential` load."""
        return None

    def peaks(self) -> Peaks | None:
        """The rare peaks of a load whose largest stress is a matter of chance."""
        return None

    def tuned(self, damage: Damage) -> Self:
        """The same load, divided into levels and blocks that suit the crack which it will grow."""
        return self

    def fluctuation(self, damage: Damage) -> Fluctuation | None:
        """The scatter of a load with `variables`, or None if that never averages out."""
        return None

    def doubts(self, lives: Array) -> list[str]:
        """Warnings about the way in which the load is modelled, given a sample of the finite lives under it."""
        return []

    def _with(self, **attributes: object) -> Self:
        changed = copy.copy(self)
        vars(changed).update(attributes)
        return changed


def damaging_range(levels: Array) -> Array:
    """The geometric mean range in each row, where cycles count by their cubes. Harmless ones leave it as it is."""
    damage = levels[..., 0] ** 3 * levels[..., 2]
    return np.exp(np.sum(damage * np.log(np.maximum(levels[..., 0], 1e-100)), axis=-1) / damage.sum(axis=-1))
