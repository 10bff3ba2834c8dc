"""The model of Yang and Manning: a lognormal process in time multiplies the growth rate."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayesfcg._kernels import Array, column
from bayesfcg._lazy import stats
from bayesfcg._parameters import Value, parameter
from bayesfcg._variables import Scope
from bayesfcg.errors import InputError
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import VariableLaw
from bayesfcg.scatter.base import Likelihood, Scatter
from bayesfcg.scatter.process_growth import PERIODS, RateProcess
from bayesfcg.scatter.process_likelihood import JITTER_CYCLES, ProcessLikelihood


@dataclass(frozen=True, kw_only=True)
class YangManning(Scatter):
    """da/dN is the law's rate times X(N), where ln X is a stationary normal process of mean 0 in the cycles.

    Parameters
    ----------
    process_sd, correlation_cycles
        The standard deviation of ln X, and the cycles over which its correlation falls to 1/e.
    jitter
        Scatter with no correlation: the coefficient of variation of the growth in 1,000 cycles. The published model
        has none. Without it, dense readings make a calibration find too short a correlation.
    """

    kind: ClassVar[str] = "yang-manning"
    scopes: ClassVar[Mapping[str, Scope]] = {"rate process": Scope.CRACK}
    competing: ClassVar[tuple[str, ...]] = ("process_sd", "jitter")
    process_sd: Value = parameter(low=0, default=None)
    correlation_cycles: Value = parameter(low=0, default=None)
    jitter: Value = parameter(low=0, closed=True, default=None)

    def default_priors(self, tests: Experiment) -> dict[str, "stats.distributions.rv_frozen"]:
        duration = np.median([np.ptp(specimen.cycles) for specimen in tests.specimens])
        return {
            "process_sd": stats.lognorm(0.8, scale=0.2),
            "correlation_cycles": stats.lognorm(1.5, scale=duration / 2),
            "jitter": stats.lognorm(1.0, scale=0.01 * np.sqrt(duration / JITTER_CYCLES)),
        }

    def likelihood(self, tests: Experiment, law: VariableLaw, values: Array, centre: float) -> Likelihood:
        return ProcessLikelihood.of(tests, law, values, centre)

    def variables(self, calibrated: bool) -> list[str]:
        for name in () if calibrated else ("process_sd", "correlation_cycles"):
            if getattr(self, name) is None:
                raise InputError(f"yang-manning scatter needs {name}: give a value, or calibrate")
        return ["rate process"] * PERIODS

    def realise(self, u: Array, fit: Mapping[str, Array] | None) -> RateProcess:
        jitter = 0.0 if self.jitter is None else self.jitter
        terms = self.process_sd**2, self.correlation_cycles, JITTER_CYCLES * jitter**2
        return RateProcess(np.column_stack([column(term, len(u)) for term in terms]), u)
