"""Stress ranges that follow a Gaussian-copula Markov process (Altamura and Straub, 2014)."""

import math
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
from scipy.special import log_ndtr, softmax

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, is_random, median, number_list, parameter, records, setting
from bayesfcg.errors import InputError, suggest, unsafe
from bayesfcg.loads._process import GRID, BlockProcess, autoregress, block_ends, tabulate
from bayesfcg.loads.base import Damage, Fluctuation, Load, LoadCycles
from bayesfcg.loads.schedule import EXTREMES, Peaks, Schedule
from bayesfcg.reliability.simulation import whole_number

_MODELS = ("process", "mean", "random-variable")


@dataclass(frozen=True)
class MarkovLoad(Load):
    """Cycle n has the range F⁻¹(Φ(V(n))), where V is standard normal with the correlation exp(−|Δn| / z).

    Parameters
    ----------
    stress_range
        The marginal F in MPa: a frozen ``scipy.stats`` distribution, or observed ranges.
    correlation_length
        z in cycles, from 0 (independent cycles) to infinity (one range for the whole life).
    ratio
        The stress ratio of every cycle.
    limit
        The largest range in MPa, as set by a safety valve. Larger ones are cut to it.
    multiplier
        Scales every range, and the limit. As a distribution, it is the uncertainty of the load's level.
    model
        ``"process"``; or, whatever z is, the ``"mean"`` approximation or the ``"random-variable"`` model.
    resolution
        No block is longer than the cycles before it, or three correlation lengths, over this number.
    pressure
        Whether its stresses are the pressure in a cylinder.
    """

    kind: ClassVar[str] = "markov"
    memoryless: ClassVar[tuple[str, ...]] = ("largest stress",)
    discrete: ClassVar[bool] = False
    proportional: ClassVar[bool] = True
    stress_range: Value = setting("stress", repr=False)
    correlation_length: Value = parameter(low=0, closed=True)
    ratio: Value = parameter(high=1, default=0.0)
    _: KW_ONLY
    limit: float | None = setting("stress", default=None)
    multiplier: Value = parameter(low=0, default=1.0)
    model: str = setting(default="process")
    resolution: int = setting(default=24)
    pressure: bool = setting(default=False)

    # What `realise` sets: the variables, and the power to which each part raises a range over the median range.
    _u = np.zeros((0, 0))
    _power = np.ones(1)
    _cycles = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.model not in _MODELS:
            raise InputError(f"unknown model '{self.model}'; {suggest(self.model, _MODELS)}")
        if whole_number(self.resolution, "resolution", least=4) > 1000:
            raise InputError(f"resolution must be at most 1000, not {self.resolution}")
        if self.limit is not None and (is_random(self.limit) or len(number_list("limit", self.limit)) > 1):
            raise InputError("limit must be one plain number")
        if not is_random(self.stress_range):
            vars(self)["stress_range"] = number_list("stress_range", self.stress_range, closed=True)
        elif hasattr(self.stress_range, "freeze") and not self.stress_range.shapes:  # such as a histogram
            vars(self)["stress_range"] = self.stress_range.freeze()
        if not self._ranges[-1] > max(self._ranges[0], 1e-30):
            raise InputError(
                "stress_range does not vary: give a distribution or several ranges, or use a constant load"
            )
        self._ends  # noqa: B018 (copies that hold samples share it)

    @cached_property
    def _ranges(self) -> Array:
        return tabulate(self.stress_range, math.inf if self.limit is None else self.limit)

    @cached_property
    def _length(self) -> float:
        return median(self.correlation_length)

    @cached_property
    def _model(self) -> str:
        limiting = {0.0: "mean", math.inf: "random-variable"}
        return limiting.get(self._length, "process") if self.model == "process" else self.model

    @cached_property
    def _ends(self) -> Array:
        return block_ends(self._length, int(self.resolution)) if self._model == "process" else np.zeros(0)

    @cached_property
    def _process(self) -> BlockProcess:
        return BlockProcess.of(self._ranges, self._ranges**3, self._ends, self._length)

    def tuned(self, damage: Damage) -> Self:
        typical = self.at_median()
        rates = damage(self._ranges * typical.multiplier, np.asarray(typical.ratio))
        # Cycles that break the typical crack are no growth. If it hardly ever grows, other cracks matter more.
        rates = np.maximum.accumulate(np.where(np.isfinite(rates), rates, 0.0))
        usable = 0 < rates[np.searchsorted(GRID, 3.0)] > rates[0]
        process = BlockProcess.of(self._ranges, rates if usable else self._ranges**3, self._ends, self._length)
        rows = np.broadcast_arrays(np.minimum(self._ranges, process.ranges[-1]), typical.ratio, softmax(-(GRID**2) / 2))
        return self._with(_process=process, _cycles=LoadCycles(np.column_stack(rows)))

    def fluctuation(self, damage: Damage) -> Fluctuation | None:
        if self._model == "random-variable" or self._length == math.inf:
            return None
        rates = damage(self._ranges * self.multiplier, np.asarray(self.ratio))
        rates = np.maximum.accumulate(np.where(np.isfinite(rates), rates, 0.0))
        variance = (
            BlockProcess.of(self._ranges, rates, np.zeros(0), self._length).variance if rates[-1] > rates[0] else 0.0
        )
        return Fluctuation(variance, self._length)

    def variables(self) -> list[str]:
        if self._model == "random-variable":
            return ["stress_range"]
        return ["load process"] * len(self._ends) + [*self.memoryless]

    def realise(self, u: Array) -> Load:
        return self._with(_u=u)

    @property
    def quantity(self) -> str:
        return "pressure" if self.pressure else "stress"

    @property
    def sequential(self) -> bool:
        return self._model == "process"

    @property
    def _median(self) -> float:
        return float(self._ranges[len(GRID) // 2])

    def _own(self, ranges: Array) -> Array:
        """Each part's ranges before the multiplier, from those of the marginal."""
        return ranges if np.all(self._power == 1) else self._median * (ranges / self._median) ** self._power[:, None]

    def levels(self) -> Array:
        ranges, shares = self._process.ranges, self._process.shares
        if self._model == "random-variable" and len(self._u):
            ranges, shares = np.interp(self._u, GRID, self._ranges), np.ones(1)
        ranges = self._own(ranges) * np.reshape(self.multiplier, (-1, 1))
        return np.stack(np.broadcast_arrays(ranges, np.reshape(self.ratio, (-1, 1)), shares), axis=-1)

    def spectrum(self) -> LoadCycles | None:
        alike = np.ndim(self.ratio) == 0 and np.all(self._power == 1)
        return self._cycles if self._model == "mean" and alike else None

    @property
    def _lags(self) -> Array:
        """From the middle of each block to that of the one before, in correlation lengths."""
        return np.diff(self._ends - np.diff(self._ends, prepend=0) / 2, prepend=0) / self._length

    @cached_property
    def _scores(self) -> Array:
        return autoregress(np.ascontiguousarray(self._u), self._lags)

    def schedule(self) -> Schedule | None:
        if self._model == "random-variable":
            return None
        process, ratio = self._process, np.reshape(self.ratio, (-1, 1))
        if self._model == "mean":
            return Schedule.of(np.inf, self._ranges[0], ratio, weights=0.0, scale=self.multiplier)
        ranges, places = process.blocks(self._scores, self._ranges)
        stretch = np.maximum(np.reshape(self.correlation_length, (-1, 1)) / self._length, 1e-12)
        ends, weights = stretch * np.append(self._ends, np.inf), np.append(process.weights, 0.0)
        return Schedule.of(ends, self._own(ranges), ratio, weights, places, process.mixes, self.multiplier)

    def peaks(self) -> Peaks | None:
        if self._model == "random-variable":
            return None
        scores, spans = np.zeros((1, 1)), np.zeros(1)
        if self._model == "process":
            single = np.diff(self._ends, prepend=0) < 1.001
            scores, spans = self._scores, np.append(np.where(single, -1, np.where(self._lags < 0.5, self._lags, 0)), 0)
        length = self.correlation_length if self._length < math.inf else 0.0
        endurance, ln_scale = -log_ndtr(self._u[:, -1]), math.log(self._median)
        parts = records(EXTREMES, endurance=endurance, length=length, ln_scale=ln_scale, power=self._power)
        return Peaks(scores, spans, GRID, np.log(self._ranges / self._median), parts)

    def doubts(self, lives: Array) -> list[str]:
        short, usual = np.quantile(lives, [0.05, 0.5])
        if self._model == "mean" and (self._length == math.inf or self._process.variance > 0.01**2 * short):
            return [
                unsafe(
                    "load-model-unsuited",
                    "The mean approximation needs a life of very many correlation lengths or cycles, but a short one "
                    f"lasts {short / max(self._length, 1):.3g}. It leaves out scatter of over 1 % of the life, so pf "
                    "is too low.",
                    'Use model = "process".',
                )
            ]
        if self._model == "random-variable" and short > self._length / 10:
            return [
                unsafe(
                    "load-model-unsuited",
                    "The random-variable model needs a correlation length of ten lives or more, but it is "
                    f"{self._length:,.0f} cycles and the median life is {usual:,.0f}. pf may be wrong in either "
                    "direction.",
                    'Use model = "process".',
                )
            ]
        return []
