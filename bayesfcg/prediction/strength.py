"""The crack size at which a part breaks: under its own load, and under any other."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._parameters import median
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.loads import ConstantLoad
from bayesfcg.mechanics.laws import Paris
from bayesfcg.prediction.component import Component
from bayesfcg.reliability.quasi_random import over_samples

_SHARES = (0.05, 0.5, 0.95)
_FACTORS = np.geomspace(0.4, 25, 48)  # on the largest level of the part's own load


class ResidualStrength(NamedTuple):
    """The 5 %, median and 95 % crack ``sizes`` (mm) that each of the ``loads`` breaks, as ``(3, loads)``.

    A size is NaN where the load breaks the initial crack, or none that the part can hold. The loads and the part's own
    ``peak`` are a stress in MPa or a force in kN, as ``quantity`` says.
    """

    loads: Array
    sizes: Array
    peak: float
    quantity: str


def critical_sizes(part: Component, seed: int = 1) -> tuple[float, float, float] | None:
    """The 5 %, median and 95 % size in mm at which new parts fail.

    None if hardly any fails, or if cracks go on beyond the far face, where their depth no longer tells their state.
    """

    def ends(u: Array) -> Array:
        history = CrackHistory.of(part.realise(u), with_sizes=False)
        if history.parts.afterwards is not None:
            return np.full(len(u), np.nan)
        return np.where(history.life < np.inf, history.final_size, np.nan)

    sizes = over_samples(ends, part.dimension, 256, seed)
    if np.isfinite(sizes).mean() < 0.1:
        return None
    low, middle, high = map(float, np.quantile(sizes[np.isfinite(sizes)], _SHARES))
    return low, middle, high


def residual_strength(part: Component, largest: float, seed: int = 1) -> ResidualStrength | None:
    """The strength of a new part from its median initial size to the ``largest``; None if no load breaks it there.

    A crack is grown under each load until it fails, so its shape and the criteria are those of a life.
    """
    typical = part.realise(np.zeros((1, part.dimension)))
    if typical.strength is None and np.all(np.minimum(typical.toughness, typical.law.instability()) == np.inf):
        return None
    levels, start = typical.load.levels()[0], median(part.initial_size)
    peak = float(np.max(levels[:, 0] / (1 - levels[:, 1])))
    if part.peak_stress is not None:
        peak = max(peak, median(part.peak_stress))
    steady = ConstantLoad(**{f"{part.load.quantity}_range": peak})

    def broken_at(u: Array) -> Array:
        parts = part.realise(np.repeat(u, len(_FACTORS), axis=0))
        loaded = replace(
            parts,
            variation=None,
            retardation=None,
            peaks=None,
            law=Paris(C=1e-8, m=3.0),
            load=steady,
            overload=np.tile(_FACTORS, len(u)),
            initial_size=column(start, len(parts.initial_size)),
            critical_size=largest,
            toughness=np.minimum(parts.toughness, parts.law.instability()),
        )
        return np.where(loaded.modes == 0, np.inf, loaded.final_size).reshape(len(u), -1)

    sizes = np.quantile(over_samples(broken_at, part.dimension, 64, seed), _SHARES, axis=0, method="inverted_cdf")
    sizes = np.where((sizes > start * (1 + 1e-6)) & (sizes < np.inf), sizes, np.nan)
    return (
        ResidualStrength(peak * _FACTORS, sizes, peak, part.load.quantity) if np.isfinite(sizes[1]).sum() > 1 else None
    )
