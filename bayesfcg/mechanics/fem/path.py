"""Grow a crack in increments, each in the direction of the maximum circumferential stress."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import Domain
from bayesfcg.errors import InputError, unsafe
from bayesfcg.mechanics.fem._plane import Point, distance, length, pieces
from bayesfcg.mechanics.fem.plate import Plate
from bayesfcg.mechanics.fem.solution import Solution, check_fixed, check_number, check_refinement, solve_with

_BREAKS = 0.02  # a ligament below this share of the crack's length counts as broken
_MOST_INCREMENTS = 2000


def kink_angle(K_I: ArrayLike, K_II: ArrayLike) -> Array:
    """The anticlockwise turn in radians, θ = 2 arctan[(K_I − √(K_I² + 8 K_II²)) / (4 K_II)] (Erdogan and Sih, 1963)."""
    opening, sliding = np.asarray(K_I, float), np.asarray(K_II, float)
    return 2 * np.arctan2(-2 * sliding, opening + np.sqrt(opening**2 + 8 * sliding**2))


def equivalent_intensity(K_I: ArrayLike, K_II: ArrayLike) -> Array:
    """K_eq = cos(θ/2) (K_I cos²(θ/2) − 1.5 K_II sin θ): the mode I factor of the same circumferential stress."""
    theta = kink_angle(K_I, K_II)
    return np.cos(theta / 2) * (np.asarray(K_I) * np.cos(theta / 2) ** 2 - 1.5 * np.asarray(K_II) * np.sin(theta))


@dataclass(frozen=True, eq=False)
class CrackPath(Shown):
    """The tip at each increment, starting with the initial one.

    Attributes
    ----------
    x, y, size
        The tip, and the crack's length along its path from the mouth, mm.
    K_I, K_II, G, mismatch, overlap
        As in `Solution`, under the plate's loads.
    stop
        Why growth ended: ``"hole"``, ``"edge"``, ``"toughness"``, ``"closed"`` or ``"length"``.
    ligament
        From the last tip to the nearest hole or edge, mm.
    """

    plate: Plate
    x: Array
    y: Array
    size: Array
    K_I: Array
    K_II: Array
    G: Array
    mismatch: Array
    overlap: Array
    stop: str
    ligament: float
    refinement: float

    @property
    def K_eq(self) -> Array:
        """The equivalent mode I factor at each tip, MPa·√m."""
        return equivalent_intensity(self.K_I, self.K_II)

    @property
    def crack(self) -> tuple[Point, ...]:
        """The whole crack, from its mouth to the last tip."""
        return (*self.plate.crack[:-1], *zip(self.x.tolist(), self.y.tolist(), strict=True))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the path."""
        found, kept = [], slice(-1 if self.stop == "closed" else None)
        for size in self.size[kept][~(np.abs(self.mismatch[kept]) <= 0.02)][:1]:
            found.append(
                unsafe(
                    "mesh-too-coarse",
                    f"At a crack length of {size:.4g} mm, G and K disagree by over 2 %: raise the refinement.",
                )
            )
        for size in self.size[kept][self.overlap[kept] > 0.05][:1]:
            found.append(
                unsafe(
                    "crack-faces-overlap",
                    f"At a crack length of {size:.4g} mm the crack's faces overlap; contact is not modelled.",
                )
            )
        turns = np.degrees(np.abs(kink_angle(self.K_I, self.K_II)))
        for size in self.size[2:-1][turns[2:-1] > 15][:1]:
            found.append(
                unsafe(
                    "crack-path-turns",
                    f"At a crack length of {size:.4g} mm the path turns by over 15° at once: lower the increment.",
                )
            )
        return tuple(found)

    def __repr__(self) -> str:
        return (
            f"CrackPath({len(self.size)} tips, from {self.size[0]:.4g} to {self.size[-1]:.4g} mm, stop={self.stop!r})"
        )


def grow(
    plate: Plate,
    increment: float,
    *,
    max_length: float | None = None,
    toughness: float | None = None,
    refinement: float = 1.0,
) -> CrackPath:
    """Follow the crack, with a new mesh at each increment, until it reaches a hole or an edge, or closes.

    Parameters
    ----------
    increment
        The longest step, mm. A step is at most a third of the distance to the nearest hole or edge.
    max_length
        Stop at this length of the whole crack, mm.
    toughness
        Stop at the first tip where K_eq under the plate's loads reaches this, MPa·√m.
    refinement
        Divides the size of every element.
    """
    check_fixed(plate)
    check_growth(plate, increment, max_length, refinement)
    if toughness is not None:
        check_number("toughness", toughness, Domain(low=0))
    crack, size, rows, limit = list(plate.crack), plate.size, [], max_length or np.inf
    for _ in range(_MOST_INCREMENTS):
        tip = solve_with(plate, crack, refinement)
        rows.append((*crack[-1], size, tip.K_I, tip.K_II, tip.G, tip.mismatch, tip.overlap))
        ligament, obstacle = _nearest(plate, crack)
        if stop := _stop(tip, toughness, obstacle if ligament < _BREAKS * size else None, size >= limit):
            return path_of(plate, refinement, rows, stop, ligament)
        step, left = min(increment, ligament / 3), limit - size
        last = left <= step * (1 + 1e-9)
        step = left if last else min(step, left / 2)  # so that the last step is no sliver
        dx, dy = np.subtract(crack[-1], crack[-2])
        heading = np.arctan2(dy, dx) + kink_angle(tip.K_I, tip.K_II)
        crack.append((crack[-1][0] + step * np.cos(heading), crack[-1][1] + step * np.sin(heading)))
        size = limit if last else size + step
    raise InputError(f"the crack is only {size:.4g} mm long after {_MOST_INCREMENTS:,} increments: raise the increment")


def path_of(plate: Plate, refinement: float, rows: Any, stop: str, ligament: float) -> CrackPath:
    """A path from one row for each tip. Its arrays are read-only, since paths are shared."""
    table = np.array(rows, float)
    table.flags.writeable = False
    x, y, size, opening, sliding, release, mismatch, overlap = table.T
    return CrackPath(plate, x, y, size, opening, sliding, release, mismatch, overlap, stop, ligament, refinement)


def check_growth(plate: Plate, increment: float, max_length: float | None, refinement: float) -> None:
    """Refuse what `grow` cannot follow."""
    check_number("increment", increment, Domain(low=0))
    check_refinement(refinement)
    if plate.mouth is None:
        gap = plate.clearances(plate.crack[0]).min()
        raise InputError(f"only an edge crack can grow, but this one starts {gap:.3g} mm from the nearest edge or hole")
    if max_length is not None:
        check_number("max_length", max_length, Domain(low=0))
        if max_length <= plate.size * 1.001:
            raise InputError(f"max_length is {max_length:g} mm, but the crack is already {plate.size:g} mm long")
    reach = min(float(length(np.ptp(plate.outline, axis=0))), (max_length or np.inf) - plate.size)
    if increment < (least := max(reach / _MOST_INCREMENTS, 10 * plate.tolerance)):
        raise InputError(f"an increment of {increment:g} mm is too small for this plate: give at least {least:.2g} mm")


def _nearest(plate: Plate, crack: list[Point]) -> tuple[float, str]:
    """The ligament, and what lies beyond it. The crack's own faces are an edge where the tip has turned to them."""
    tip, (starts, ends) = np.array(crack[-1]), pieces(crack)
    facing = ((starts - tip) @ (tip - crack[-2]) > 0) & (np.arange(len(starts)) < len(starts) - 2)
    clearances = plate.clearances(tip)
    clearances[0] = min(clearances[0], distance(tip, (starts[facing], ends[facing])))
    return float(clearances.min()), "hole" if clearances.argmin() else "edge"


def _stop(tip: Solution, toughness: float | None, reached: str | None, long_enough: bool) -> str | None:
    if -0.01 * abs(tip.K_II) >= tip.K_I:  # the margin lets pure mode II, where K_I is noise, kink
        return "closed"
    if toughness is not None and equivalent_intensity(tip.K_I, tip.K_II) >= toughness:
        return "toughness"
    return reached or ("length" if long_enough else None)
