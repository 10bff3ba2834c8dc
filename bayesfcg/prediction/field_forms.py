"""The normal approximations to growth through a random resistance field."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from bayesfcg._kernels import Array, kernel
from bayesfcg.errors import InputError
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.law_curve import checked, fixed_part, law_cycles
from bayesfcg.scatter._field import cell_terms
from bayesfcg.scatter.resistance import FIELD, Resistance

_CELLS, _FAR = 4096, 1e10


@dataclass(frozen=True, eq=False)
class FieldForms:
    """The cycles Z(a) = ∫ r/rate da to reach a size, taken as normal, for r with an exponential correlation.

    Make it with `of`. The forms overstate a small failure probability, often many times: for the field's own answer
    use `Component.failure_probability`. Every method takes numbers or arrays.

    Attributes
    ----------
    life_mean, life_sd
        Of the cycles to the critical size.
    """

    life_mean: float
    life_sd: float
    _cov: float = field(repr=False)
    _length: float = field(repr=False)
    _roughness: float = field(repr=False)
    _ln_sizes: Array = field(repr=False)
    _moments: Array = field(repr=False)
    _death: float = field(repr=False)

    @classmethod
    def of(cls, component: Component) -> Self:
        """Integrate along the path of a component with a law, `RandomField` scatter and fixed inputs."""
        parts, resistance = fixed_part(component, Resistance, "random-field", {FIELD})
        start, end, limit = parts.initial_size[0], parts.final_size[0], float(parts.geometry.max_size())
        edges, cycles = law_cycles(parts, start, end, _CELLS)
        if not np.isfinite(cycles).all():
            raise InputError("the law does not grow this crack to failure, so its life has no mean")
        tail = 0.0
        if end < limit:
            beyond, more = law_cycles(parts, end, min(limit, _FAR * end), _CELLS)
            edges, cycles = np.append(edges, beyond[1:]), np.append(cycles, more)
            if limit == np.inf and more[-1]:
                # Far out the rate is a power of the size, so the cells' cycles are a geometric series.
                ratio = more[-1] / more[-2]
                tail = more[-1] * ratio / (1 - ratio) if ratio < 1 - 1e-9 else np.inf
        ln_variance, length, roughness = resistance.field[0]
        cov, squares = np.sqrt(np.expm1(ln_variance)), np.cumsum(cycles**2 / np.diff(edges))
        variance = cov**2 * _double_integral(cycles, np.diff(edges) / length) + roughness * squares
        moments = np.pad([np.cumsum(cycles), variance, squares], ((0, 0), (1, 0)))
        mean, sd = float(moments[0, _CELLS]), float(np.sqrt(moments[1, _CELLS]))
        return cls(mean, sd, cov, length, roughness, np.log(edges), moments, moments[0, -1] + tail)

    def life_cdf(self, cycles: ArrayLike) -> Any:
        """The probability of failure within ``cycles``."""
        return ndtr((checked("cycles", cycles) - self.life_mean) / self.life_sd)

    @np.errstate(divide="ignore", invalid="ignore")
    def size_cdf(self, size: ArrayLike, cycles: ArrayLike) -> Any:
        """The probability that the crack is no larger than ``size`` (mm) after ``cycles``, failure aside."""
        ln_size = np.log(checked("size", size))
        mean, variance = (np.interp(ln_size, self._ln_sizes, row) for row in self._moments[:2])
        score = np.nan_to_num((mean - checked("cycles", cycles)) / np.sqrt(variance), nan=np.inf)
        return ndtr(score) * (ln_size >= self._ln_sizes[0])

    def death_probability(self, cycles: ArrayLike) -> Any:
        """The probability that the crack has become infinite, or has severed the body, within ``cycles``.

        In an infinite body it is 0 for a Paris exponent up to 2.
        """
        counts = checked("cycles", cycles)
        return ndtr((counts - self._death) / np.sqrt(self._moments[1, -1])) if self._death < np.inf else 0 * counts

    @np.errstate(divide="ignore")
    def tsurui_ishikawa_cdf(self, cycles: ArrayLike) -> Any:
        """`life_cdf` by the diffusion model of Tsurui and Ishikawa, which puts 1/r, a process in time, for the field.

        With M = 1 + cov², the mean of 1/r, it is Φ((M N − life_mean) / √(2G)). G is cov² times the correlation length
        times ∫ da/rate² up to the size that the law reaches in M N cycles.
        """
        clock = (1 + self._cov**2) * checked("cycles", cycles)
        squares = np.interp(clock, self._moments[0], self._moments[2])
        return ndtr((clock - self.life_mean) / np.sqrt((2 * self._cov**2 * self._length + self._roughness) * squares))


@kernel
def _double_integral(cycles: Array, widths: Array) -> Array:
    """The variance of the running sum of ``cycles`` times a unit field's mean over cells, in correlation lengths."""
    variances, total, carried = np.empty(len(cycles)), 0.0, 0.0
    for j in range(len(cycles)):
        decay, loading, share = cell_terms(widths[j])
        total += cycles[j] * (cycles[j] * share + 2 * loading * carried)
        variances[j], carried = total, carried * decay + cycles[j] * loading
    return variances
