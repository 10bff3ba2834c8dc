"""Infer a Markov load from a measured sequence of stress ranges."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import stats

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import Value, number_list, setting
from bayesfcg.calibration import _versions
from bayesfcg.calibration.sampler import Diagnostics, Settings
from bayesfcg.errors import InputError, announce, suggest, unsafe, unsupported
from bayesfcg.loads import Load, MarkovLoad
from bayesfcg.loads.base import Damage
from bayesfcg.prediction.posterior_map import PosteriorMap

if TYPE_CHECKING:
    from pymc import Model

# In both families ln range = ln scale + spread × a standard variable, whose median is given here.
_MEDIANS = {"weibull": math.log(math.log(2)), "lognormal": 0.0}
_NAMES = ("correlation_length", "spread", "median")
_FEWEST, _FEW_LENGTHS = 30, 50


@dataclass(frozen=True)
class _PosteriorLoad(MarkovLoad):
    """A Markov load at the posterior's median, with three more variables that move it over the posterior."""

    posterior: "LoadPosterior" = setting(default=None, kw_only=True, repr=False)

    def variables(self) -> list[str]:
        return ["load posterior"] * len(_NAMES) + super().variables()

    def realise(self, u: Array) -> Load:
        shifts = self.posterior.shifts(u[:, : len(_NAMES)])
        length, power, level = np.exp(shifts.T)
        changed = {"correlation_length": self.correlation_length * length, "multiplier": self.multiplier * level}
        return self._with(_u=u[:, len(_NAMES) :], _power=power, **changed)

    def fluctuation(self, damage: Damage) -> None:
        """What is unknown of the load is the same in every cycle, so it never averages out."""

    def doubts(self, lives: Array) -> list[str]:
        return [*self.posterior.warnings, *super().doubts(lives)]


@dataclass(frozen=True, eq=False)
class LoadPosterior(Shown):
    """The result of `infer_load`.

    Attributes
    ----------
    posterior
        Draws of the ``median`` range in MPa, of the ``correlation_length`` in cycles, and of the ``spread``: the
        standard deviation of ln range for a lognormal, or 1 / shape for a Weibull.
    """

    marginal: str
    posterior: xr.Dataset = field(repr=False)
    sample_stats: xr.Dataset = field(repr=False)
    diagnostics: Diagnostics
    warnings: tuple[str, ...]

    @cached_property
    def _logs(self) -> Array:
        return np.log([self.posterior[name].to_numpy().ravel() for name in _NAMES]).T

    @cached_property
    def _centre(self) -> Array:
        """The median of the logarithm of the correlation length, the spread and the median range."""
        return np.median(self._logs, axis=0)

    @cached_property
    def _map(self) -> PosteriorMap:
        """From standard normal space to those logarithms."""
        return PosteriorMap.fit(self._logs)

    def shifts(self, u: Array) -> Array:
        """How far those logarithms are from their medians, at standard normal points."""
        return self._map.from_standard(u) - self._centre

    def load(self, ratio: Value = 0.0, **options: Any) -> MarkovLoad:
        """The load with all of the posterior's uncertainty. ``options`` are those of `MarkovLoad`, but for a limit."""
        if options.get("limit") is not None:
            raise InputError("an inferred marginal has no limit; give the record itself as the marginal instead")
        length, spread, middle = np.exp(self._centre)
        scale = middle * math.exp(-spread * _MEDIANS[self.marginal])
        ranges = (
            stats.weibull_min(1 / spread, 0, scale) if self.marginal == "weibull" else stats.lognorm(spread, 0, scale)
        )
        return _PosteriorLoad(ranges, length, ratio, **options, posterior=self)

    @cached_property
    def idata(self) -> _versions.InferenceData:
        """The draws as an ArviZ object."""
        return _versions.inference_data({"posterior": self.posterior, "sample_stats": self.sample_stats})

    def __str__(self) -> str:
        rows = np.exp(np.quantile(self._logs, [0.5, 0.05, 0.95], axis=0)).T
        lines = [
            "  {:<20}{:.4g}, 90 % between {:.4g} and {:.4g}".format(n, *row)
            for n, row in zip(_NAMES, rows, strict=True)
        ]
        return "\n".join([f"Markov load with a {self.marginal} marginal ({self.diagnostics})", *lines])


def load_model(stress_ranges: ArrayLike, marginal: str = "weibull") -> "Model":
    """The ``pm.Model`` of `infer_load`. Its priors are wide lognormals, centred on the record's own scales."""
    if marginal not in _MEDIANS:
        raise InputError(f"unknown marginal '{marginal}'; {suggest(marginal, _MEDIANS)}")
    logs = np.log(number_list("the stress ranges", stress_ranges))
    if len(logs) < _FEWEST or not np.ptp(logs):
        raise InputError(f"a record needs {_FEWEST} or more stress ranges that are not all the same")
    import pymc as pm
    import pytensor.tensor as pt

    with pm.Model() as model:
        middle = pm.LogNormal("median", np.median(logs), 1.0)
        spread = pm.LogNormal("spread", math.log(max(logs.std(), 0.1)), 1.0)
        length = pm.LogNormal("correlation_length", math.log(len(logs)) / 2, 3.0)
        standard = (logs - pt.log(middle)) / spread + _MEDIANS[marginal]
        scores, ln_density = standard, -(standard**2) / 2
        if marginal == "weibull":
            hazard = pt.exp(standard)
            scores, ln_density = math.sqrt(2) * pt.erfcinv(2 * pt.exp(-hazard)), standard - hazard
        rho, rest = pt.exp(-1 / length), -pt.expm1(-2 / length)
        copula = scores[1:] ** 2 - (scores[1:] - rho * scores[:-1]) ** 2 / rest - pt.log(rest)
        pm.Potential("record", pt.sum(ln_density) - len(logs) * pt.log(spread) + pt.sum(copula) / 2)
    return model


def infer_load(
    stress_ranges: ArrayLike, marginal: str = "weibull", *, draws: int = 2500, chains: int = 4, seed: int = 1
) -> LoadPosterior:
    """Infer the marginal and the correlation length of a `MarkovLoad`, with NUTS on their exact likelihood.

    Parameters
    ----------
    stress_ranges
        The range of every cycle in MPa, in order.
    marginal
        ``"weibull"`` or ``"lognormal"``.
    """
    model = load_model(stress_ranges, marginal)
    import nutpie

    posterior, statistics = Settings(draws=draws, tune=1000, chains=chains, seed=seed).run(
        nutpie.compile_pymc_model(model)
    )
    posterior = posterior[list(_NAMES)]
    diagnostics = Diagnostics.of(posterior, statistics)
    warnings = _warnings(np.asarray(stress_ranges, float), marginal, *(posterior[name].to_numpy() for name in _NAMES))
    return LoadPosterior(marginal, posterior, statistics, diagnostics, announce([*diagnostics.warnings, *warnings]))


def _warnings(ranges: Array, marginal: str, lengths: Array, spreads: Array, medians: Array) -> list[str]:
    count, length = len(ranges), max(float(np.median(lengths)), 0.5)
    if count < _FEW_LENGTHS * length:
        return [
            unsupported(
                "short-load-record",
                f"The load record is too short to tell its correlation length: {count:,} cycles are about "
                f"{count / length:.2g} of them, and {_FEW_LENGTHS} are needed. The load rests partly on its priors.",
                "Give a longer record.",
            )
        ]
    found = []
    standard = np.log(ranges / np.median(medians)) / np.median(spreads) + _MEDIANS[marginal]
    fitted = stats.gumbel_l if marginal == "weibull" else stats.norm
    if stats.kstest(standard, fitted.cdf).statistic > 2 * math.sqrt(2 * length / count):
        found.append(
            unsafe(
                "load-marginal-misfit",
                f"The load record does not follow the fitted {marginal} marginal.",
                "Try the other marginal, or the observed ranges.",
            )
        )
    # The model's correlation is set by neighbouring cycles, but the life depends on the means of long stretches.
    scores, stretch = stats.norm.ppf(stats.rankdata(ranges) / (count + 1)), count // 10
    seen = stretch * np.var(scores[: 10 * stretch].reshape(10, -1).mean(axis=1), ddof=1)
    if seen > 3.5 / math.tanh(0.5 / length):
        found.append(
            unsafe(
                "load-drift",
                "The load record drifts more than one correlation length explains, so the inferred load has too little "
                "scatter and pf is too low. A switching load may suit it.",
            )
        )
    return found
