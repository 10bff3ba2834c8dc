"""Probability of detection (POD) against crack size."""

import copy
from collections.abc import Hashable
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from scipy.special import log_expit, log_ndtr, logit, ndtri

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, Value, identity_of, median, number_list, parameter, setting
from bayesfcg.errors import InputError, suggest
from bayesfcg.reliability import Joint

MEASURES = ("depth", "length")
LINKS = {"probit": (log_ndtr, ndtri), "logit": (log_expit, logit)}
"""For each link, the logarithm of its distribution function, and the inverse of that function."""


@dataclass(frozen=True)
class POD(Parametric):
    """A curve that rises from ``false_call``, the chance of a call where there is no crack, to ``ceiling``.

    A parameter may be a distribution. Inspections with equal curves then share one uncertain curve.

    For a crack with two dimensions, ``measure`` says whether the sizes are its ``"depth"``, as by default, or its
    ``"length"`` on the surface.
    """

    _: KW_ONLY
    ceiling: Value = parameter(low=0, high=1, closed=True, default=1.0)
    false_call: Value = parameter(low=0, high=1, closed=True, default=0.0)
    measure: str = setting(default="")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.measure not in ("", *MEASURES):
            raise InputError(f"unknown measure '{self.measure}'; {suggest(str(self.measure), MEASURES)}")
        if median(self.false_call) >= median(self.ceiling):
            raise InputError("false_call must be below the ceiling")

    def _ln_shares(self, sizes: Array) -> tuple[Array, Array]:
        """ln F and ln(1 − F) of the curve F that runs from 0 to 1."""
        raise NotImplementedError

    @property
    def dimension(self) -> int:
        """The number of standard normal variables that stand for the curve's uncertainty."""
        return len(self.uncertain())

    @cached_property
    def identity(self) -> Hashable:
        """Equal for curves that are written alike. They are one curve, with one draw of what is uncertain."""
        plain = copy.copy(self)
        vars(plain)["measure"] = self.measure or "depth"
        return identity_of(plain)

    def _drawn(self, u: Array) -> "POD":
        if not (uncertain := self.uncertain()):
            return self
        values = Joint(list(uncertain.values())).from_standard(u[:, : len(uncertain)])
        return self.sampled({name: values[:, [i]] for i, name in enumerate(uncertain)})

    @np.errstate(divide="ignore")
    def ln_chances(self, sizes: Array, u: Array) -> tuple[Array, Array]:
        """ln P(found) and ln P(not found) at ``(n, k)`` sizes, for the curves at ``(n, dimension)`` normal points."""
        curve = self._drawn(u)
        found, missed = curve._ln_shares(np.maximum(sizes, 0))
        if np.all(curve.ceiling == 1) and np.all(curve.false_call == 0):
            return found, missed
        ln_span = np.log(np.maximum(curve.ceiling - curve.false_call, 0))
        floors = np.log(curve.false_call), np.log1p(-np.asarray(curve.ceiling))
        return np.logaddexp(floors[0], ln_span + found), np.logaddexp(floors[1], ln_span + missed)

    def __call__(self, size: Any) -> Array:
        """The POD at sizes in mm, with each uncertain parameter at its median."""
        sizes = np.asarray(size, float)
        return np.exp(self.ln_chances(sizes.reshape(1, -1), np.zeros((1, self.dimension)))[0]).reshape(sizes.shape)


@dataclass(frozen=True)
class _Sigmoid(POD):
    """F = link(ln(a / a50) / sigma). Give ``sigma``, or ``a90``, where F is 0.9."""

    link: ClassVar[str]
    a50: Value = parameter("length", low=0)
    sigma: Value = parameter(low=0, default=None)
    a90: Value = parameter("length", low=0, default=None, kw_only=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.sigma is None) == (self.a90 is None):
            raise InputError("give sigma or a90, but not both")
        if self.a90 is not None and median(self.a90) <= median(self.a50):
            raise InputError("a90 must be larger than a50")

    def _ln_shares(self, sizes: Array) -> tuple[Array, Array]:
        ln_cdf, inverse = LINKS[self.link]
        sigma = np.log(self.a90 / self.a50) / inverse(0.9) if self.sigma is None else self.sigma
        score = np.log(sizes / self.a50) / np.maximum(sigma, 1e-12)
        smaller = ln_cdf(-np.abs(score))
        larger = np.log1p(-np.exp(smaller))  # which costs half as much as the link does
        return np.where(score < 0, smaller, larger), np.where(score < 0, larger, smaller)


@dataclass(frozen=True)
class LognormalPOD(_Sigmoid):
    """Φ(ln(a / a50) / sigma), with sizes in mm. Give ``sigma`` or ``a90``."""

    kind: ClassVar[str] = "lognormal"
    link: ClassVar[str] = "probit"


@dataclass(frozen=True)
class LogLogisticPOD(_Sigmoid):
    """1 / (1 + (a50 / a)^(1 / sigma)), with sizes in mm. Give ``sigma`` or ``a90``."""

    kind: ClassVar[str] = "log-logistic"
    link: ClassVar[str] = "logit"


@dataclass(frozen=True)
class ExponentialPOD(POD):
    """1 − exp(−a / scale), with sizes in mm."""

    kind: ClassVar[str] = "exponential"
    scale: Value = parameter("length", low=0)

    def _ln_shares(self, sizes: Array) -> tuple[Array, Array]:
        return np.log(-np.expm1(-sizes / self.scale)), -sizes / self.scale


@dataclass(frozen=True)
class TabulatedPOD(POD):
    """Straight lines between ``probabilities`` at rising ``sizes`` (mm): 0 below the table, its last value above."""

    kind: ClassVar[str] = "table"
    sizes: tuple[float, ...] = setting("length")
    probabilities: tuple[float, ...] = setting()

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("sizes", "probabilities"):
            object.__setattr__(self, name, number_list(name, getattr(self, name), closed=True))
        if len(self.sizes) != len(self.probabilities) or len(self.sizes) < 2:
            raise InputError("sizes and probabilities must have the same length, at least 2")
        if not (self.sizes[0] >= 0 and np.all(np.diff(self.sizes) > 0)):
            raise InputError("the sizes must rise from 0 or more")
        if not all(0 <= value <= 1 for value in self.probabilities):
            raise InputError("each probability must lie between 0 and 1")

    def _ln_shares(self, sizes: Array) -> tuple[Array, Array]:
        share = np.interp(sizes, self.sizes, self.probabilities, left=0.0)
        return np.log(share), np.log1p(-share)
