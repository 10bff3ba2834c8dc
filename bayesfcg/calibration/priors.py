"""A prior given as a SciPy distribution: its density for the sampler, and its twin in PyMC."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from bayesfcg._bounds import unbound
from bayesfcg._parameters import arguments_of
from bayesfcg.errors import InputError


class _Family(NamedTuple):
    """A family at loc 0 and scale 1: the log density up to a constant with its slope, and PyMC's name and arguments."""

    density: Callable[..., tuple[float, float]]
    name: str
    arguments: Callable[..., dict[str, float]]


def _normal(y: float, *_: float) -> tuple[float, float]:
    return -y * y / 2, -y


_FAMILIES = {
    "norm": _Family(_normal, "Normal", dict),
    "halfnorm": _Family(_normal, "HalfNormal", dict),
    "truncnorm": _Family(_normal, "TruncatedNormal", lambda a, b: {"lower": a, "upper": b, "sigma": 1.0}),
    "uniform": _Family(lambda y: (0.0, 0.0), "Uniform", dict),
    "expon": _Family(lambda y: (-y, -1.0), "Exponential", lambda: {"lam": 1.0}),
    "lognorm": _Family(
        lambda y, s: (-math.log(y) - (math.log(y) / s) ** 2 / 2, -(1 + math.log(y) / s**2) / y),
        "LogNormal",
        lambda s: {"sigma": s},
    ),
    "gamma": _Family(
        lambda y, a: ((a - 1) * math.log(y) - y, (a - 1) / y - 1), "Gamma", lambda a: {"alpha": a, "beta": 1.0}
    ),
    "beta": _Family(
        lambda y, a, b: ((a - 1) * math.log(y) + (b - 1) * math.log1p(-y), (a - 1) / y - (b - 1) / (1 - y)),
        "Beta",
        lambda a, b: {"alpha": a, "beta": b},
    ),
    "weibull_min": _Family(
        lambda y, c: ((c - 1) * math.log(y) - y**c, (c - 1) / y - c * y ** (c - 1)),
        "Weibull",
        lambda c: {"alpha": c, "beta": 1.0},
    ),
    "gumbel_r": _Family(lambda y: (-y - math.exp(-y), math.exp(-y) - 1), "Gumbel", lambda: {"mu": 0.0, "beta": 1.0}),
    "t": _Family(
        lambda y, df: (-(df + 1) / 2 * math.log1p(y * y / df), -(df + 1) * y / (df + y * y)),
        "StudentT",
        lambda df: {"nu": df},
    ),
}


@dataclass(frozen=True)
class Prior:
    """A distribution, cut to the values ``low`` to ``high`` that its parameter can take."""

    distribution: Any
    low: float
    high: float
    family: _Family
    shapes: tuple[float, ...]
    loc: float
    scale: float

    @classmethod
    def of(cls, name: str, distribution: Any, low: float = -math.inf, high: float = math.inf) -> Self:
        """Take a frozen SciPy distribution as the prior of ``name``."""
        family, arguments = arguments_of(distribution)
        if family not in _FAMILIES:
            raise InputError(
                f"the prior of {name} is a {family} distribution; use one of {', '.join(_FAMILIES)}, "
                "or build a PyMC model with CalibrationModel.observe"
            )
        *shapes, loc, scale = arguments.values()
        start, end = map(float, distribution.support())
        return cls(distribution, max(low, start), min(high, end), _FAMILIES[family], tuple(shapes), loc, scale)

    def quantile(self, probability: Any) -> Any:
        """Quantiles of the cut distribution."""
        below, within = self.distribution.cdf([self.low, self.high])
        return self.distribution.ppf(below + np.asarray(probability) * (within - below))

    def free(self, value: Any) -> Any:
        """The sampler's unbounded coordinate for a value."""
        return unbound(value, self.low, self.high)

    def at(self, z: float) -> tuple[float, float, float, float]:
        """For the coordinate z: the value, its slope, and the log density of z up to a constant with its slope."""
        if self.low > -math.inf and self.high < math.inf:
            share = 1 / (1 + math.exp(-z))
            slope = (self.high - self.low) * share * (1 - share)
            x, stretch, bend = self.low + (self.high - self.low) * share, math.log(slope), 1 - 2 * share
        elif self.low > -math.inf or self.high < math.inf:
            end, slope = (self.low, math.exp(z)) if self.low > -math.inf else (self.high, -math.exp(z))
            x, stretch, bend = end + slope, z, 1.0
        else:
            x, slope, stretch, bend = z, 1.0, 0.0, 0.0
        density, rise = self.family.density((x - self.loc) / self.scale, *self.shapes)
        return x, slope, density + stretch, rise / self.scale * slope + bend

    def variable(self, name: str) -> Any:
        """Add this prior to the PyMC model in context."""
        import pymc as pm

        family, arguments = getattr(pm, self.family.name), self.family.arguments(*self.shapes)
        start, end = self.distribution.support()
        if (self.low, self.high) == (start, end):
            standard = family(f"{name}_standard", **arguments)
        else:
            cut = {"lower": self.low if self.low > start else None, "upper": self.high if self.high < end else None}
            cut = {side: (value - self.loc) / self.scale for side, value in cut.items() if value is not None}
            standard = pm.Truncated(f"{name}_standard", family.dist(**arguments), **cut)
        return self.loc + self.scale * standard

    def __str__(self) -> str:
        low, middle, high = self.quantile([0.05, 0.5, 0.95])
        return f"{self.family.name}: median {middle:.3g}, 90 % between {low:.3g} and {high:.3g}"
