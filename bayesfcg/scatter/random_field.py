"""Scatter between specimens, alone or with a random resistance field along the crack path."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._lazy import stats
from bayesfcg._parameters import Value, parameter
from bayesfcg._variables import Scope
from bayesfcg.errors import InputError
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import VariableLaw
from bayesfcg.scatter._marginal import PARAMETERS
from bayesfcg.scatter.base import Likelihood, Scatter
from bayesfcg.scatter.departure import LENGTH
from bayesfcg.scatter.field_likelihood import FieldLikelihood
from bayesfcg.scatter.rate_likelihood import RateLikelihood
from bayesfcg.scatter.resistance import CELLS, FIELD, Resistance, Trend, no_trend

_PART = ("part's rate", "part's exponent", "extrapolation", "extrapolation")


@dataclass(frozen=True, kw_only=True)
class _Resisting(Scatter):
    """What the two models share. They differ only in which of the likelihood's terms are free."""

    competing: ClassVar[tuple[str, ...]] = ("resistance_cov", "roughness")
    scopes: ClassVar[Mapping[str, Scope]] = {
        "part's rate": Scope.PART,
        "part's exponent": Scope.PART,
        "extrapolation": Scope.MATERIAL,
        FIELD: Scope.CRACK,
    }
    ln_rate_sd: Value = parameter(low=0, closed=True, default=None)
    m_sd: Value = parameter(low=0, closed=True, default=None)
    scatter_correlation: Value = parameter(low=-1, high=1, default=None)
    roughness: Value = parameter(low=0, closed=True, default=None)

    def terms(self) -> dict[str, Value]:
        values = {"departure_sd": 0.0, "resistance_cov": 0.0, "correlation_length": 1.0} | self.parameters()
        return {name: values[name] for name in PARAMETERS[:-1]}

    def default_priors(self, tests: Experiment) -> dict[str, "stats.distributions.rv_frozen"]:
        return {
            "ln_rate_sd": stats.lognorm(0.8, scale=0.2),
            "m_sd": stats.lognorm(0.8, scale=0.2),
            "scatter_correlation": stats.beta(2, 2, loc=-1, scale=2),
            "departure_sd": stats.lognorm(0.8, scale=0.1),
            "resistance_cov": stats.lognorm(0.8, scale=0.15),
            "correlation_length": stats.lognorm(0.8, scale=tests.span / 20),
            "roughness": stats.lognorm(1.0, scale=0.01 * np.sqrt(tests.span)),
        }

    def likelihood(self, tests: Experiment, law: VariableLaw, values: Array, centre: float) -> Likelihood:
        return (RateLikelihood if tests.curves else FieldLikelihood).of(tests, law, values, centre)

    def without_field(self) -> Self:
        """For rates, which say nothing of the field along the path: it is absent, but for what the user has given."""
        absent = {"roughness": 0.0, "resistance_cov": 0.0, "correlation_length": 1.0}
        return replace(
            self, **{name: absent[name] for name, own in self.parameters().items() if own is None and name in absent}
        )

    def variables(self, calibrated: bool) -> list[str]:
        if calibrated:
            return [*_PART, *[FIELD] * CELLS]
        terms = self.terms()
        for name in ("ln_rate_sd", "m_sd", "scatter_correlation", "departure_sd"):
            if self.parameters().get(name) is not None:
                raise InputError(f"{name} belongs to a calibration; without one, give C and m as distributions")
        for name in ("resistance_cov", "correlation_length"):
            if terms[name] is None:
                raise InputError(f"{self.kind} scatter needs {name}: give a value, or calibrate")
        return [FIELD] * CELLS if terms["resistance_cov"] or terms["roughness"] else []

    def realise(self, u: Array, fit: Mapping[str, Array] | None) -> Resistance | None:
        if not u.shape[1]:
            return None
        terms = {name: column(0.0 if value is None else value, len(u)) for name, value in self.terms().items()}
        field = np.log1p(terms["resistance_cov"] ** 2), terms["correlation_length"], terms["roughness"] ** 2
        if fit is None:
            return Resistance(no_trend(len(u)), np.column_stack(field), u)
        rho = terms["scatter_correlation"]
        # Beyond the tests the slope is uncertain by as much as the departure's own slope within them.
        beyond = terms["departure_sd"][:, None] / LENGTH * u[:, 2:4]
        slope = terms["m_sd"] * (rho * u[:, 0] + np.sqrt(1 - rho**2) * u[:, 1])
        level = terms["ln_rate_sd"] * u[:, 0] + (fit["departure"][:, -1] * fit["bend"] if "bend" in fit else 0.0)
        lines = np.column_stack([level, slope, beyond])
        splines = fit["departure"] @ fit["departure_modes"].T
        trend = Trend(lines, splines, float(fit["centre"]), float(fit["ln_dk"][0]), float(fit["ln_dk"][1]))
        return Resistance(trend, np.column_stack(field), u[:, len(_PART) :])


@dataclass(frozen=True, kw_only=True)
class RandomVariable(_Resisting):
    """Each part has its own C and m, and follows the law with them.

    Without a calibration it takes no parameters: give the law's as distributions.

    Parameters
    ----------
    ln_rate_sd, m_sd, scatter_correlation
        The standard deviations between specimens of ln da/dN at the tests' mean ln ΔK and of the exponent, and the
        correlation of the two.
    roughness
        Independent scatter of the increments: the coefficient of variation of the cycles to grow 1 mm.
    """

    kind: ClassVar[str] = "random-variable"


@dataclass(frozen=True, kw_only=True)
class RandomField(_Resisting):
    """da/dN is the law's rate over a lognormal resistance of mean 1 that varies along the crack path.

    This is the default for a calibration, where it comes with all of `RandomVariable` and a departure from the law.

    Parameters
    ----------
    resistance_cov, correlation_length
        The resistance's coefficient of variation, and the length in mm of its logarithm's exponential correlation.
    departure_sd
        The size of a smooth departure of ln da/dN from the law, in ln ΔK, that all specimens share.
    """

    kind: ClassVar[str] = "random-field"
    resistance_cov: Value = parameter(low=0, closed=True, default=None)
    correlation_length: Value = parameter("length", low=0, default=None)
    departure_sd: Value = parameter(low=0, closed=True, default=None)
