"""The lognormal-distributed crack length model of Ray, Tangirala and Phoha (1998)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._lazy import stats
from bayesfcg._parameters import Value, parameter
from bayesfcg._variables import Scope
from bayesfcg.errors import InputError, unsafe
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import VariableLaw
from bayesfcg.scatter.base import Likelihood, Scatter
from bayesfcg.scatter.ldcl_growth import FirstMode
from bayesfcg.scatter.ldcl_likelihood import LdclLikelihood
from bayesfcg.scatter.ldcl_residual import RESIDUAL_CELLS


@dataclass(frozen=True, kw_only=True)
class LDCL(Scatter):
    """The law gives the mean size μ, and each part departs from it by one lognormal variable η of mean 0.

    With τ = μ/a₀ − 1, a/a₀ = 1 + τ + η (exp(ξτ) − 1)/ξ. The lower bound of η keeps growth from being negative until μ
    is critical. The model ends there; a slower crack then follows the law from the size that it has reached.

    Parameters
    ----------
    xi, Qc
        ξ, and the variance of η. Both belong to the start size of the tests that gave them.
    residual_sd
        The modes that the published model drops: the sd per √τ of a random walk that, times (1 + τ)^1.5, is added to
        a/a₀. Without them a few readings would seem to tell a part's whole future.
    """

    kind: ClassVar[str] = "ldcl"
    scopes: ClassVar[Mapping[str, Scope]] = {"first mode": Scope.PART, "residual modes": Scope.CRACK}
    competing: ClassVar[tuple[str, ...]] = ("residual_sd",)
    forecast_doubts: ClassVar[tuple[str, ...]] = (
        unsafe(
            "ldcl-too-narrow",
            "Under ldcl scatter, forecasts from size readings are too narrow: on measured panels their 90 % "
            "intervals hold only about 55 % of the lives. Use random-field scatter to set an interval.",
        ),
    )
    xi: Value = parameter(low=0, default=None)
    Qc: Value = parameter(low=0, default=None)
    residual_sd: Value = parameter(low=0, closed=True, default=None)

    def default_priors(self, tests: Experiment) -> dict[str, "stats.distributions.rv_frozen"]:
        start = np.median([specimen.sizes[0] for specimen in tests.specimens])
        return {
            "xi": stats.lognorm(1.0, scale=start / tests.span),
            "Qc": stats.lognorm(1.5, scale=0.02),
            "residual_sd": stats.lognorm(1.5, scale=0.03),
        }

    def likelihood(self, tests: Experiment, law: VariableLaw, values: Array, centre: float) -> Likelihood:
        return LdclLikelihood.of(tests, law)

    def variables(self, calibrated: bool) -> list[str]:
        if not calibrated:
            for name in ("xi", "Qc"):
                if getattr(self, name) is None:
                    raise InputError(f"ldcl scatter needs {name}: give a value, or calibrate")
        residual = calibrated if self.residual_sd is None else bool(np.any(self.residual_sd != 0))
        return ["first mode", *["residual modes"] * RESIDUAL_CELLS] if residual else ["first mode"]

    def realise(self, u: Array, fit: Mapping[str, Array] | None) -> FirstMode:
        starts = None if fit is None else fit["start_sizes"]
        residual = column(0.0 if self.residual_sd is None else self.residual_sd, len(u))
        return FirstMode(column(self.xi, len(u)), column(self.Qc, len(u)), u[:, 0], starts, residual, u[:, 1:])
