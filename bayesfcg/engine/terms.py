"""The terms of a record's likelihood. Each is written once, for updating, fleets, plans, initial flaws and PyMC."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import log_ndtr

from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg._variables import Block, Scope

LEAST_SHORTFALL = 1e-3
"""That of a part which fails at the very count that it had to outlive."""

IMPOSSIBLE = -1e12
"""The log likelihood per unit of shortfall of a part that has failed. Being finite, it leads tempering to survivors."""

RULED_OUT = IMPOSSIBLE * LEAST_SHORTFALL
"""The log likelihood of any other term that a part cannot have given."""

POSSIBLE = RULED_OUT / 2
"""A log likelihood above this is that of a part that can have given the record."""

LIFE_SD = 0.02
"""That of ln(cycles at a failure) about the life. It is far below any scatter of lives, yet no wall for a sampler."""


class Curve(Protocol):
    """A POD curve, as the engine uses it. Curves with equal ``identity`` are one curve, with one set of variables."""

    @property
    def identity(self) -> Hashable: ...

    @property
    def dimension(self) -> int: ...

    @property
    def measure(self) -> str: ...

    def ln_chances(self, sizes: Array, u: Array) -> tuple[Array, Array]: ...


def curve_blocks(curve: Curve) -> list[Block]:
    """The variables that stand for a curve's uncertainty."""
    return [Block("pod", Scope.MATERIAL)] * curve.dimension


class Score(NamedTuple):
    """How well each part explains some terms: with the sum of their misfits, as squared errors, and the worst."""

    ln_likelihood: Array
    misfit: Array
    worst: Array


@dataclass(frozen=True)
class Term:
    """One thing that is known of a crack, so many ``cycles`` after it started."""

    cycles: float

    @property
    def reads(self) -> str:
        """The `CrackHistory.column` that its likelihood depends on."""
        raise NotImplementedError

    @property
    def curves(self) -> tuple[Curve, ...]:
        """The POD curves whose variables it needs."""
        return ()

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        """At ``(parts, k)`` values of its column, and the ``(parts, dimension)`` variables of each of its `curves`."""
        raise NotImplementedError

    def misfit(self, values: Array, ln_likelihood: Array) -> Array:
        """How surprising it is, on the scale of a squared standard error."""
        return -2 * ln_likelihood

    @np.errstate(all="ignore")
    def score(self, values: Array, *curve_u: Array) -> Score:
        """A part that has failed by now has no finite value. `Survived` rules it out, and no other term does again."""
        whole, own = np.isfinite(values), np.fmax(self.ln_likelihood(values, *curve_u), RULED_OUT)
        misfit = np.where(whole, self.misfit(values, own), 0.0)
        return Score(np.where(whole, own, 0.0), misfit, misfit)


@dataclass(frozen=True)
class Survived(Term):
    """The part was whole."""

    reads = "shortfall"

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        return IMPOSSIBLE * values

    def score(self, values: Array, *curve_u: Array) -> Score:
        return Score(self.ln_likelihood(values), np.zeros(values.shape), np.zeros(values.shape))


@dataclass(frozen=True)
class Failed(Term):
    """The part failed. That is a reading of the crack's life, with a lognormal error of `LIFE_SD`."""

    reads = "life"

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        errors = np.log(np.maximum(values, 1e-9) / self.cycles) / LIFE_SD
        return _ln_normal(errors, LIFE_SD * self.cycles)

    def misfit(self, values: Array, ln_likelihood: Array) -> Array:
        return 2 * (_ln_normal(0.0, LIFE_SD * self.cycles) - ln_likelihood)


@dataclass(frozen=True)
class Call(Term):
    """An inspection with the POD ``curve`` called a crack, or did not."""

    curve: Curve

    @property
    def reads(self) -> str:
        return self.curve.measure or "depth"

    @property
    def curves(self) -> tuple[Curve, ...]:
        return (self.curve,)


@dataclass(frozen=True)
class Detected(Call):
    """It did."""

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        return self.curve.ln_chances(values, *curve_u)[0]


@dataclass(frozen=True)
class Missed(Call):
    """It did not."""

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        return self.curve.ln_chances(values, *curve_u)[1]


@dataclass(frozen=True)
class Measured(Term):
    """The ``measure``, depth or length, was read as ``value`` mm, with a normal error of this ``bias`` and ``sd``."""

    measure: str
    value: float
    sd: float
    bias: float = 0.0

    @property
    def reads(self) -> str:
        return self.measure

    @property
    def unbiased(self) -> float:
        """The reading less its bias."""
        return self.value - self.bias

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        return _ln_normal((self.unbiased - values) / self.sd, self.sd)

    def misfit(self, values: Array, ln_likelihood: Array) -> Array:
        return ((self.unbiased - values) / self.sd) ** 2


@dataclass(frozen=True)
class WithinRange(Term):
    """The depth, with a normal error of this ``sd``, lay between ``low`` and ``high`` mm. Either may be infinite."""

    low: float
    high: float
    sd: float
    reads = "depth"

    def ln_likelihood(self, values: Array, *curve_u: Array) -> Array:
        return ln_normal_share((self.low - values) / self.sd, (self.high - values) / self.sd)

    def misfit(self, values: Array, ln_likelihood: Array) -> Array:
        return (np.maximum(np.fmax(self.low - values, values - self.high), 0) / self.sd) ** 2


class Restart(NamedTuple):
    """A repair or a replacement, which draws the variables of a ``scope`` anew. A ``new_size`` replaces the flaw."""

    scope: Scope
    new_size: Value = None


class Span(NamedTuple):
    """One crack of a record, from ``start`` to ``end`` cycles from new, and its ``terms`` in order of time."""

    start: float = 0.0
    end: float = 0.0
    restart: Restart | None = None
    terms: tuple[Term, ...] = ()


Record = tuple[Span, ...]
"""All that is known of one part. Each crack but the first began with a restart."""

NEW_PART: Record = (Span(),)


def curves_of(record: Record) -> list[Curve]:
    """The distinct POD curves of a record."""
    return list({curve.identity: curve for span in record for term in span.terms for curve in term.curves}.values())


def has_failed(record: Record) -> bool:
    """Whether it ends with the part's failure."""
    return any(isinstance(term, Failed) for term in record[-1].terms)


def _ln_normal(errors: Array | float, sd: float) -> Array:
    return -np.square(errors) / 2 - math.log(sd * math.sqrt(2 * math.pi))


@np.errstate(all="ignore")
def ln_normal_share(low: Array, high: Array) -> Array:
    """ln P(low < Z < high), taken in the nearer tail so that it holds far out in either."""
    mirrored = low > 0
    outer, inner = log_ndtr(np.where(mirrored, -high, low)), log_ndtr(np.where(mirrored, -low, high))
    return inner + np.log1p(-np.nan_to_num(np.exp(outer - inner)))
