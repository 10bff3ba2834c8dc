"""The closed forms of the LDCL model, for remaining life in real time."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

from bayesfcg._kernels import Array
from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.law_curve import checked, fixed_part, law_cycles
from bayesfcg.scatter.ldcl_growth import FirstMode, ln_sd, scaled_mode

_CELLS, _BELOW = 4096, 4.0
_FIRST_MODE_ONLY = unsafe(
    "first-mode-only",
    "The closed forms have the first mode only, so their intervals are too narrow. Component and update have the "
    "residual modes too.",
)
_NODES = np.linspace(-5, 5, 81)
_WEIGHTS = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()


@dataclass(frozen=True, eq=False)
class LdclForms:
    """Crack size and life of an `LDCL` part whose size now is normal, with mean ``start`` and sd ``start_sd`` (mm).

    Make it with `of`. Cycles count from now, and every method takes numbers or arrays.
    """

    xi: float
    Qc: float
    start: float
    start_sd: float
    warnings: tuple[str, ...]
    _ln_sizes: Array = field(repr=False)
    _cycles: Array = field(repr=False)

    @classmethod
    def of(cls, component: Component) -> Self:
        """Tabulate the mean curve of a component with fixed inputs. A calibration counts with its central values."""
        parts, mode = fixed_part(component, FirstMode, "ldcl", {"first mode", "residual modes", "posterior"})
        start, end = float(parts.initial_size[0]), float(parts.final_size[0])
        edges, cycles = law_cycles(parts, start / _BELOW, end, _CELLS)
        first = np.max(np.flatnonzero(~np.isfinite(cycles)), initial=-1) + 1
        if edges[first] > start:
            raise InputError("the law does not grow this crack to failure, so it has no mean curve")
        narrow = [_FIRST_MODE_ONLY] if mode.residual_sd[0] else []
        warnings = announce([*component.warnings, *mode.warnings(parts.initial_size, parts.final_size), *narrow])
        table = np.log(edges[first:]), np.append(0, np.cumsum(cycles[first:]))
        return cls(float(mode.xi[0]), float(mode.variance[0]), start, 0.0, warnings, *table)

    def measured(self, size: float, sd: float = 0.0) -> Self:
        """Start again from a size that has just been measured, with the same ξ and Qc. Earlier growth is forgotten."""
        low, high = np.exp(self._ln_sizes[[0, -1]])
        if not (sd >= 0 and low <= size - _NODES[-1] * sd and size < high):
            raise InputError(
                f"the size must lie between {low:.4g} mm plus 5 sd and the critical {high:.4g} mm, "
                f"not at {size:g} mm with an sd of {sd:g} mm"
            )
        return replace(self, start=size, start_sd=sd)

    @cached_property
    def _starts(self) -> tuple[Array, Array, Array, Array, Array]:
        """The start sizes to average over, their weights, and the law's cycles to each, τ_f and σ."""
        end = np.exp(self._ln_sizes[-1])
        sizes, weights = (self.start + self.start_sd * _NODES, _WEIGHTS) if self.start_sd else ([self.start], [1.0])
        sizes, weights = np.array(sizes), np.array(weights)
        # The part is known not to have failed.
        sizes, weights = sizes[sizes < end], weights[sizes < end] / weights[sizes < end].sum()
        final = end / sizes - 1
        return sizes, weights, self._cycles_to(sizes), final, ln_sd(self.xi, self.Qc, final)

    def _cycles_to(self, sizes: Any) -> Array:
        return np.interp(np.log(sizes), self._ln_sizes, self._cycles)

    def _size_after(self, cycles: Array) -> Array:
        return np.exp(np.interp(cycles, self._cycles, self._ln_sizes))

    def _score(self, size: Any, cycles: Any) -> tuple[Array, Array]:
        """For each start, the standard normal value of the part that has this size then, and its slope in the size."""
        starts, _, before, final, sd = self._starts
        # Once the mean is critical the crack follows the law, so go back along the law to that time.
        late = before + cycles - self._cycles[-1]
        then = np.where(late > 0, self._size_after(self._cycles_to(size) - late), size)
        tau = np.maximum(self._size_after(before + cycles) / starts - 1, 1e-14)
        reach = starts * scaled_mode(self.xi, tau, final)
        lognormal = np.maximum(1 + (then - starts * (1 + tau)) / reach, 1e-300)
        return np.log(lognormal) / sd + sd / 2, then / (reach * lognormal * sd)

    @np.errstate(all="ignore")
    def size_cdf(self, size: ArrayLike, cycles: ArrayLike) -> Any:
        """The probability that the crack is no larger than ``size`` (mm, up to the critical) after ``cycles``."""
        return ndtr(self._score(self._sizes(size), checked("cycles", cycles)[..., None])[0]) @ self._starts[1]

    @np.errstate(all="ignore")
    def size_pdf(self, size: ArrayLike, cycles: ArrayLike) -> Any:
        """The density of `size_cdf` per mm, at counts above 0 and up to that at which the mean is critical."""
        sizes, counts = self._sizes(size), self._early(cycles)
        if not counts.all():
            raise InputError("cycles must be above 0 for a density")
        score, slope = self._score(sizes, counts)
        return (
            np.where(np.abs(score) < 37, np.exp(-(score**2) / 2) * slope / sizes, 0)
            @ self._starts[1]
            / np.sqrt(2 * np.pi)
        )

    def size_moments(self, cycles: ArrayLike) -> tuple[Any, Any]:
        """The mean (mm) and the variance (mm²) of the size, failure aside, up to when the mean is critical."""
        starts, weights, before = self._starts[:3]
        means = self._size_after(before + self._early(cycles))
        variances = self.Qc * (starts * np.expm1(self.xi * (means / starts - 1)) / self.xi) ** 2
        mean = means @ weights
        return mean, (variances + (means - mean[..., None]) ** 2) @ weights

    @np.errstate(all="ignore")
    def life_cdf(self, cycles: ArrayLike) -> Any:
        """The probability of failure within ``cycles``."""
        return self._failed(checked("cycles", cycles)[..., None])

    @np.errstate(all="ignore")
    def life_quantile(self, probability: ArrayLike) -> Any:
        """The remaining life that this share of parts does not outlast."""
        shares = checked("the probability", probability, 1)
        if not np.all((shares > 0) & (shares < 1)):
            raise InputError("the probability must be above 0 and below 1")
        longest = 2 * (self._cycles[-1] - self._starts[2][0])

        def gap(cycles: float, score: float) -> float:
            return float(max(min(ndtri(min(self._failed(cycles), 1.0)), 39), -39) - score)

        lives = [brentq(gap, 0, longest, (score,), xtol=1e-7 * longest) for score in ndtri(shares.ravel())]
        return np.reshape(lives, shares.shape)[()]

    def _failed(self, cycles: Any) -> Any:
        return ndtr(-self._score(np.exp(self._ln_sizes[-1]), cycles)[0]) @ self._starts[1]

    def _sizes(self, size: ArrayLike) -> Array:
        return np.maximum(checked("size", size, np.exp(self._ln_sizes[-1]) * (1 + 1e-12)), 1e-300)[..., None]

    def _early(self, cycles: ArrayLike) -> Array:
        return checked("cycles", cycles, self._cycles[-1] - self._starts[2][-1])[..., None]
