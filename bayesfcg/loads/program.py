"""Loads that repeat a known list of cycles: block programs and measured histories."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from numbers import Real
from typing import ClassVar, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, number_list, parameter, setting
from bayesfcg.errors import InputError, imprecise, unsafe
from bayesfcg.loads.base import QUANTITIES, Load, LoadCycles
from bayesfcg.loads.rainflow import rainflow
from bayesfcg.loads.retardation import Retardation
from bayesfcg.loads.schedule import Schedule

_MOST_LEVELS = 200
_FEW_PERIODS = 50
_SLIGHT_DAMAGE = 0.03  # the share that a gate may leave out


@dataclass(frozen=True, kw_only=True)
class _Program(Load):
    proportional: ClassVar[bool] = True
    multiplier: Value = parameter(low=0, default=1.0)
    ordered: bool = setting(default=False)
    retardation: Retardation | None = setting(default=None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.retardation, Retardation | None):
            raise InputError(f"retardation must be Wheeler or Willenborg, not {self.retardation!r}")
        if not self._levels[:, 0].max() > 0:
            raise InputError("the load has no cycle that reaches tension")
        self._schedule, self._cycles  # noqa: B018 (copies that hold samples share them)

    @cached_property
    def _blocks(self) -> Array:
        """Three columns, in the order of the program: the range, the ratio and the number of cycles."""
        raise NotImplementedError

    @cached_property
    def _levels(self) -> Array:
        return _gathered(self._blocks)

    @cached_property
    def _cycles(self) -> LoadCycles:
        return LoadCycles(self._blocks / [1, 1, self.period])

    @cached_property
    def _schedule(self) -> Schedule | None:
        ranges, ratios, counts = self._blocks.T
        return Schedule.of(np.cumsum(counts), ranges, ratios) if self.sequential else None

    @property
    def _keys(self) -> tuple[str, ...]:
        """The field that holds the loads, for each of the `QUANTITIES`."""
        raise NotImplementedError

    @property
    def _key(self) -> str:
        given = [key for key in self._keys if getattr(self, key) is not None]
        if len(given) != 1:
            raise InputError("give either {} or {}".format(*(given or self._keys)))
        return given[0]

    @property
    def quantity(self) -> str:
        return QUANTITIES[self._keys.index(self._key)]

    def levels(self) -> Array:
        levels = np.tile(self._levels, (np.size(self.multiplier), 1, 1))
        levels[..., 0] *= np.reshape(self.multiplier, (-1, 1))
        return levels

    def spectrum(self) -> LoadCycles | None:
        return None if self.sequential else self._cycles

    @property
    def sequential(self) -> bool:
        return self.ordered or self.retardation is not None

    @property
    def period(self) -> float:
        return float(self._blocks[:, 2].sum())

    def schedule(self) -> Schedule | None:
        return self._schedule._replace(scale=self.multiplier) if self._schedule else None

    def doubts(self, lives: Array) -> list[str]:
        periods = np.quantile(lives, 0.05) / self.period
        if self.sequential or periods > _FEW_PERIODS or len(self._levels) == 1:
            return []
        return [
            imprecise(
                "load-order-matters",
                f"The cycles of the load are taken as evenly mixed, but a short life lasts only {periods:.2g} periods "
                f"of {self.period:,.0f} cycles, and may be wrong by up to one period. Set ordered to follow their "
                "order.",
            )
        ]


@dataclass(frozen=True)
class BlockLoad(_Program):
    """A program of blocks of equal cycles, which repeats.

    Parameters
    ----------
    stress_ranges, force_ranges, pressure_ranges
        The range in each block: in MPa, or in kN for a geometry that is driven by force.
    cycles
        The number of cycles in each block.
    ratios
        The stress ratio: one for all blocks, or one for each.
    multiplier
        Scales the whole load. As a distribution, it is the uncertainty of its level.
    ordered
        Whether to apply the blocks in order. Otherwise they are evenly mixed, which errs by less than one period.
    retardation
        `Wheeler` or `Willenborg`. The cycles are then applied in order.
    """

    kind: ClassVar[str] = "blocks"
    stress_ranges: tuple[float, ...] | None = setting("stress", default=None)
    cycles: tuple[float, ...] = setting(default=())
    ratios: tuple[float, ...] | float = setting(default=0.0)
    _: KW_ONLY
    force_ranges: tuple[float, ...] | None = setting("force", default=None)
    pressure_ranges: tuple[float, ...] | None = setting("stress", default=None)

    @cached_property
    def _blocks(self) -> Array:
        name = self._key
        ranges, cycles = number_list(name, getattr(self, name), closed=True), number_list("cycles", self.cycles)
        ratios = number_list("ratios", self.ratios, low=-np.inf, high=1)
        if len(cycles) != len(ranges) or len(ratios) not in (1, len(ranges)):
            raise InputError(f"{len(ranges)} {name} need as many cycles, and one ratio or as many")
        vars(self).update({name: ranges, "cycles": cycles, "ratios": ratios})
        return np.column_stack(np.broadcast_arrays(ranges, ratios, cycles))

    @property
    def _keys(self) -> tuple[str, ...]:
        return "stress_ranges", "force_ranges", "pressure_ranges"


@dataclass(frozen=True)
class HistoryLoad(_Program):
    """A load history that repeats, counted by `rainflow` as a repeated history. Lives are in counted cycles.

    A cycle that never reaches tension is counted, but grows the crack only if a residual stress holds it open.

    Parameters
    ----------
    stresses, forces, pressures
        The load at successive times: in MPa, or in kN for a geometry that is driven by force.
    tension_only
        Whether to leave out the compressive part of each cycle. Otherwise the law gets the full range and its ratio.
    gate
        The range below which a cycle is noise and is not counted, in the unit of the loads.
    multiplier, ordered, retardation
        As in `BlockLoad`. The order of the cycles is that of their maxima.
    """

    kind: ClassVar[str] = "history"
    stresses: tuple[float, ...] | None = setting("stress", default=None, repr=False)
    _: KW_ONLY
    forces: tuple[float, ...] | None = setting("force", default=None, repr=False)
    pressures: tuple[float, ...] | None = setting("stress", default=None, repr=False)
    tension_only: bool = setting(default=False)
    gate: float | None = setting("load", default=None)

    _compression = False
    _gated_damage = 0.0

    def with_compression(self) -> Self:
        if self.tension_only or self._blocks[:, 0].all():
            return self
        whole = self._with(_compression=True)
        for cached in ("_blocks", "_levels", "_cycles", "_schedule"):
            vars(whole).pop(cached, None)
        whole._levels, whole._cycles, whole._schedule  # noqa: B018 (copies that hold samples share them)
        return whole

    @cached_property
    def _blocks(self) -> Array:
        name = self._key
        cycles = rainflow(getattr(self, name), repeated=True)
        vars(self)[name] = tuple(np.asarray(getattr(self, name), float).tolist())
        if not len(cycles.counts):
            raise InputError("the load history has no cycle: it needs two different values")
        order = np.argsort(cycles.positions)
        order = order[self._passes_gate(cycles.ranges)[order]]
        high, low = cycles.maxima[order], cycles.minima[order]
        if self._compression:
            high = np.where(high == 0, 1e-9 * low, high)  # keeps the ratio finite
        low, opens = np.maximum(low, 0) if self.tension_only else low, (high > 0) | self._compression
        ratios = np.divide(low, high, out=np.zeros(len(high)), where=opens)
        return np.column_stack([np.where(opens, high - low, 0), ratios, cycles.counts[order]])

    def _passes_gate(self, ranges: Array) -> np.ndarray:
        if self.gate is not None and not (isinstance(self.gate, Real) and 0 <= self.gate <= ranges.max()):
            raise InputError(f"gate must lie between 0 and the largest range, {ranges.max():g}, not {self.gate!r}")
        passes = ranges >= (self.gate or 0.0) * (1 - 1e-9)
        vars(self)["_gated_damage"] = float(np.sum(ranges[~passes] ** 3) / np.sum(ranges**3))
        return passes

    def doubts(self, lives: Array) -> list[str]:
        said = f"The cycles below the load's gate do {self._gated_damage:.0%} of its damage, by the cube of their range"
        warning = unsafe("gate-too-high", f"{said}, and were left out. Unless they are noise, lower the gate.")
        return super().doubts(lives) + ([warning] if self._gated_damage > _SLIGHT_DAMAGE else [])

    @property
    def _keys(self) -> tuple[str, ...]:
        return "stresses", "forces", "pressures"


def _gathered(blocks: Array) -> Array:
    """The levels of a program. Where they are many, those within 5 % in range and 10 % in 1 − R become one.

    Each such level keeps the mean cubed range of its cycles, and the cycle with the highest peak stays as it is.
    """
    ranges, ratios, counts = blocks.T
    keys, groups = np.unique(ranges + 1j * ratios, return_inverse=True)
    if len(keys) <= _MOST_LEVELS:
        return np.column_stack([keys.real, keys.imag, np.bincount(groups, counts) / counts.sum()])
    peaks, ln_span, compressive = ranges / (1 - ratios), np.log(np.abs(1 - ratios)), ratios > 1
    bins = np.floor(np.log(np.maximum(ranges / ranges.max(), 1e-3)) / 0.05) + 1j * np.floor(ln_span / 0.1)
    bins += 0.5j * compressive
    bins[np.argmax(peaks)] = 1
    groups, damage = np.unique(bins, return_inverse=True)[1], counts * ranges**3
    total, cubes = np.bincount(groups, counts), np.bincount(groups, damage)
    span = np.exp(np.bincount(groups, damage * ln_span) / np.maximum(cubes, 1e-300))
    sign = np.where(np.bincount(groups, compressive) > 0, -1, 1)
    sizes = np.minimum(np.cbrt(cubes / total), np.where(sign > 0, peaks.max() * span, np.inf))
    return np.column_stack([sizes, 1 - sign * span, total / counts.sum()])
