"""The unknowns of a calibration: which parameters are free, their priors, and how they reach the likelihood."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy import stats

from bayesfcg._kernels import Array
from bayesfcg._parameters import Domain, Value, is_random
from bayesfcg.calibration.priors import Prior
from bayesfcg.errors import InputError
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.quadrature import Quadrature, VariableLaw
from bayesfcg.scatter import Scatter

GAUGE = Domain("length", low=0, closed=True)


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
        reference, ln_rate = _typical_growth(tests)
        coefficient = next((name for name in ("C", "ln_C") if getattr(law, name) is not None), "ln_rate")
        given = {coefficient: getattr(law, coefficient, None), **law.shape_parameters(), **scatter.terms()}
        defaults = {"ln_rate": stats.norm(ln_rate, 3), "gauge_sd": stats.lognorm(1.5, scale=tests.span / 500)}
        defaults |= law.default_priors(tests.coverage) | scatter.default_priors(tests)
        domains = law.domains() | scatter.domains() | {"gauge_sd": GAUGE, "ln_rate": Domain()}
        settled: dict[str, Prior | float] = {}
        for name, value in (given | {"gauge_sd": gauge_sd}).items():
            if value is None and name not in defaults:
                raise InputError(f"{name} has no default prior: give it a value or a distribution")
            value = defaults[name] if value is None else value
            random = is_random(value)
            settled[name] = Prior.of(name, value, domains[name].low, domains[name].high) if random else float(value)
        free = [name for name, value in settled.items() if isinstance(value, Prior)]
        return cls(settled, law, VariableLaw.of(law, free), reference)

    @cached_property
    def priors(self) -> dict[str, Prior]:
        """The priors of the free parameters."""
        return {name: value for name, value in self.given.items() if isinstance(value, Prior)}

    @cached_property
    def coefficient(self) -> str:
        """The name of the first parameter."""
        return next(iter(self.given))

    @cached_property
    def shape(self) -> slice:
        """Where the law's other parameters stand."""
        return slice(1, 1 + len(self.law.shape_parameters()))

    @cached_property
    def free(self) -> np.ndarray:
        """Where the free parameters stand."""
        return np.flatnonzero([name in self.priors for name in self.given])

    @cached_property
    def _fixed(self) -> Array:
        return np.array([math.nan if isinstance(value, Prior) else value for value in self.given.values()])

    @cached_property
    def _at_reference(self) -> Quadrature:
        return Quadrature.at_intensity(*self.reference)

    @cached_property
    def _unit_shift(self) -> tuple[float, Array]:
        offset, slope = self.law.unit_shift()
        return offset, np.array([slope * (name == "m") for name in self.law.shape_parameters()], float)

    def shift(self, coefficient: str, shape: Array) -> tuple[float, Array]:
        """What turns ``ln_rate``, or ln C in the law's units, into ln C in the standard units; and its gradient."""
        if coefficient == "ln_rate":
            values, slopes = self._at_reference.ln_cycles(self.variable_law, shape)
            return values[0], slopes[0]
        offset, slopes = self._unit_shift
        return offset + slopes @ shape, slopes

    def values(self, free: Any) -> Array:
        """The likelihood's argument for values of the free parameters."""
        return self.values_and_slopes(free)[0]

    def values_and_slopes(self, free: Any) -> tuple[Array, Array]:
        """`values`, and the derivatives of its first, ln C, with respect to the law's parameters as given."""
        values = self._fixed.copy()
        values[self.free] = free
        shift, slopes = self.shift(self.coefficient, values[self.shape])
        first, slope = (math.log(values[0]), 1 / values[0]) if self.coefficient == "C" else (values[0], 1.0)
        values[0] = first + shift
        return values, np.concatenate([[slope], slopes])


def _typical_growth(tests: Experiment) -> tuple[tuple[float, float, float], float]:
    """The tests' mean ΔK, ratio and size over all increments, and their typical ln da/dN."""
    sizes = [np.sqrt(specimen.sizes[1:] * specimen.sizes[:-1]) for specimen in tests.specimens]
    counts, middles = [len(values) for values in sizes], np.concatenate(sizes)
    dk = stats.gmean(tests.geometry.intensity(middles, np.repeat(tests.typical_ranges, counts)))
    ratio = np.average(np.sum(tests.levels[..., 1] * tests.levels[..., 2], axis=1), weights=counts)
    speeds = [np.ptp(specimen.sizes) / np.ptp(specimen.cycles) for specimen in tests.specimens]
    return (float(dk), float(ratio), float(stats.gmean(middles))), math.log(np.median([v for v in speeds if v > 0]))
