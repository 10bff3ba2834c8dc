"""The unknowns of a calibration: which parameters are free, their priors, and how they reach the likelihood."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from bayesfcg._kernels import Array, kernel
from bayesfcg._parameters import Domain, Value, is_random
from bayesfcg.calibration.priors import Prior
from bayesfcg.errors import InputError
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.laws.base import rates
from bayesfcg.mechanics.quadrature import Quadrature, Sums, VariableLaw, ln_cycles
from bayesfcg.scatter import Scatter, rate_likelihood
from bayesfcg.scatter.rate_bins import RateBins

GAUGE = Domain("length", low=0, closed=True)
COEFFICIENTS = ("ln_rate", "ln_C", "C")
"""The forms in which the first parameter can be given."""


class Conversion(NamedTuple):
    """From a coefficient to ln C: through the law's rate at the ``reference``, or else by a change of units."""

    from_rate: bool
    offset: float
    unit_slopes: Array
    reference: Sums


class UnknownsLayout(NamedTuple):
    """What `complete` needs. ``fixed`` has NaN for each free parameter."""

    fixed: Array
    takes_log: bool
    conversion: Conversion


@dataclass(frozen=True, eq=False)
class Unknowns:
    """The parameters in the order that the likelihood takes them.

    The first is the coefficient, in the form that it was given: ``C`` or ``ln_C`` in the law's units, or by default
    ``ln_rate``, the law's ln da/dN at the ``reference`` ΔK, ratio and size, which hardly correlates with m.

    Attributes
    ----------
    given
        Each parameter's `Prior`, or its fixed value.
    """

    given: dict[str, Prior | float]
    law: GrowthLaw
    variable_law: VariableLaw
    reference: tuple[float, float, float]

    @classmethod
    def of(cls, tests: Experiment, law: GrowthLaw, scatter: Scatter, gauge_sd: Value) -> Self:
        """Fill in the default prior of every parameter that is left out."""
        coefficient = next((name for name in ("C", "ln_C") if getattr(law, name) is not None), "ln_rate")
        own = dict.fromkeys(rate_likelihood.DOMAINS if tests.curves else ())
        given = {coefficient: getattr(law, coefficient, None), **law.shape_parameters(), **own, **scatter.terms()}
        defaults = _default_priors(tests, law, scatter)
        domains = law.domains() | scatter.domains() | rate_likelihood.DOMAINS | {"gauge_sd": GAUGE, "ln_rate": Domain()}
        settled: dict[str, Prior | float] = {}
        for name, value in (given | {"gauge_sd": gauge_sd}).items():
            if value is None and name not in defaults:
                raise InputError(f"{name} has no default prior: give it a value or a distribution")
            value = defaults[name] if value is None else value
            random = is_random(value)
            settled[name] = Prior.of(name, value, domains[name].low, domains[name].high) if random else float(value)
        free = [name for name, value in settled.items() if isinstance(value, Prior)]
        return cls(settled, law, VariableLaw.of(law, free), tests.centre)

    def __getstate__(self) -> dict[str, object]:
        """Leave out what holds the address of the compiled law, which means nothing in another process."""
        return {name: value for name, value in vars(self).items() if name not in ("layout", "_conversions")}

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """The priors of the free parameters."""
        return {name: value for name, value in self.given.items() if isinstance(value, Prior)}

    @cached_property
    def fixed(self) -> dict[str, float]:
        """The values of the other parameters."""
        return {name: value for name, value in self.given.items() if not isinstance(value, Prior)}

    @cached_property
    def coefficient(self) -> str:
        """The name of the first parameter."""
        return next(iter(self.given))

    @cached_property
    def shape(self) -> slice:
        """Where the law's other parameters stand."""
        return slice(1, 1 + len(self.law.shape_parameters()))

    @cached_property
    def layout(self) -> UnknownsLayout:
        """What `complete` needs."""
        fixed = np.array([math.nan if isinstance(value, Prior) else value for value in self.given.values()])
        return UnknownsLayout(fixed, self.coefficient == "C", self._conversions[self.coefficient == "ln_rate"])

    @cached_property
    def _conversions(self) -> list[Conversion]:
        offset, slope = self.law.unit_shift()
        slopes = np.array([slope * (name == "m") for name in self.law.shape_parameters()], float)
        reference = Quadrature.at_intensity(*self.reference).arguments(self.variable_law)
        return [Conversion(from_rate, offset, slopes, reference) for from_rate in (False, True)]

    def shift(self, coefficient: str, shape: Array) -> tuple[float, Array]:
        """What turns ``ln_rate``, or ln C in the law's units, into ln C in the standard units; and its gradient."""
        return _shift(self._conversions[coefficient == "ln_rate"], shape)

    def named(self, values: Array) -> dict[str, Array]:
        """``ln_rate`` and the other free parameters, from arguments of the likelihood along the last axis."""
        free = {name: values[..., i] for i, name in enumerate(self.given) if i and name in self.priors}
        shape = {name: free[name].ravel() for name in self.law.shape_parameters() if name in free}
        unit = replace(self.law, C=1.0, ln_C=None, rate_unit="mm/cycle", k_unit="MPa*m^0.5").sampled(shape)
        ln_c = values[..., 0]
        return {"ln_rate": (ln_c.ravel() + self.ln_rates(unit)).reshape(ln_c.shape), **free}

    def ln_rates(self, law: GrowthLaw) -> Array:
        """``ln_rate`` of each sample of a law."""
        return np.log(rates(law, *self.reference))

    def values(self, free: ArrayLike) -> Array:
        """The likelihood's argument for values of the free parameters."""
        return complete(self.layout, np.array(free, float))[0]


@kernel
def _shift(conversion: Conversion, shape: Array) -> tuple[float, Array]:
    from_rate, offset, unit_slopes, reference = conversion
    if from_rate:
        values, slopes = ln_cycles(reference, shape)
        return values[0], slopes[0]
    for i in range(len(shape)):
        offset += unit_slopes[i] * shape[i]
    return offset, unit_slopes


@kernel
def complete(layout: UnknownsLayout, free: Array) -> tuple[Array, float, Array]:
    """The likelihood's argument, and the derivatives of its ln C by the coefficient and by the law's parameters."""
    fixed, takes_log, conversion = layout
    values, count = fixed.copy(), 0
    for i in range(len(fixed)):
        if np.isnan(fixed[i]):
            values[i] = free[count]
            count += 1
    shift, slopes = _shift(conversion, values[1 : 1 + len(conversion.unit_slopes)])
    first, slope = (np.log(values[0]), 1 / values[0]) if takes_log else (values[0], 1.0)
    values[0] = first + shift
    return values, slope, slopes


def _default_priors(tests: Experiment, law: GrowthLaw, scatter: Scatter) -> dict[str, Value]:
    speeds = [np.ptp(specimen.sizes) / np.ptp(specimen.cycles) for specimen in tests.specimens]
    speeds += [np.median(curve.rates) for curve in tests.curves]
    speeds = [speed for speed in speeds if speed > 0] or [max(curve.rates.max() for curve in tests.curves)]
    defaults = {
        "ln_rate": stats.norm(math.log(np.median(speeds)), 3),
        "gauge_sd": stats.lognorm(1.5, scale=tests.span / 500) if tests.specimens else 0.0,
        **law.default_priors(tests.coverage),
        **scatter.default_priors(tests),
    }
    if not tests.curves:
        return defaults
    bins = RateBins.of(tests.curves)
    seen = np.any((bins.steepness > 1) & ~bins.upper) or not all(curve.rates.all() for curve in tests.curves)
    return defaults | law.threshold_priors(tests.coverage, bool(seen)) | rate_likelihood.default_priors(tests)
