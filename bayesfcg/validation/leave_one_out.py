"""Leave one specimen out, by ArviZ's Pareto-smoothed importance sampling."""

from collections.abc import Mapping

import pandas as pd

from bayesfcg.calibration import _versions
from bayesfcg.calibration.description import encode
from bayesfcg.calibration.model import CalibrationModel
from bayesfcg.calibration.pointwise import log_likelihood
from bayesfcg.calibration.result import Calibration
from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.records import Specimen
from bayesfcg.scatter.rate_likelihood import RateLikelihood

_LARGEST_K = 0.7


def compare_loo(fits: Mapping[str, Calibration]) -> pd.DataFrame:
    """Order calibrations of the same records by ``elpd``, the expected log density of a new specimen, best first.

    ``behind`` is the shortfall from the best, ``behind_se`` its standard error over specimens, and ``unreliable`` the
    number of specimens with a Pareto k above 0.7. Likelihoods of different observables are refused.
    """
    if not fits:
        raise InputError("there is nothing to compare")
    first, reference = next(iter(fits.items()))
    for name, fit in fits.items():
        if not same_records(fit.model, reference.model):
            raise InputError(f"LOO cannot compare '{name}' with '{first}': they were fitted to different records")
        if fit.model.names != reference.model.names or _ranges(fit) != _ranges(reference):
            raise InputError(f"LOO cannot compare '{name}' with '{first}': they use different parts of the records")
        if observable(fit) != observable(reference):
            raise InputError(
                f"LOO cannot compare '{name}', a density of {observable(fit)}, with '{first}', a density of "
                f"{observable(reference)}; compare their held-out forecasts instead"
            )
    found = {name: _versions.loo(fit.posterior[["ln_C"]], log_likelihood(fit)) for name, fit in fits.items()}
    each = pd.DataFrame({name: elpd.to_numpy() for name, (elpd, _) in found.items()})
    table = each.sum().sort_values(ascending=False).to_frame("elpd")
    gaps = each.rsub(each[table.index[0]], axis=0)
    unreliable = pd.Series({name: int((k > _LARGEST_K).sum()) for name, (_, k) in found.items()})
    announce(
        unsafe(
            "loo-unreliable",
            f"LOO is unreliable for {count} of the specimens under '{name}' (Pareto k above 0.7); trust held-out "
            "forecasts.",
        )
        for name, count in unreliable.items()
        if count
    )
    return table.assign(behind=gaps.sum(), behind_se=gaps.sem() * len(gaps), unreliable=unreliable)


def _ranges(fit: Calibration) -> tuple[object, ...]:
    return fit.model.size_range, fit.model.dk_range


def observable(fit: Calibration) -> str:
    """What a calibration's likelihood is the density of."""
    likelihood = fit.model.density.likelihood
    steep = isinstance(likelihood, RateLikelihood) and likelihood.curves.misfit.across.any()
    # Each law has its own bins at which the density is one of ΔK rather than of the rate.
    return likelihood.observable + (f" (with the steep ends of {fit.model.law!r} in ΔK)" if steep else "")


def same_records(*models: CalibrationModel) -> bool:
    """Whether the models have the same specimens, with the same readings."""
    readings = (
        [
            [one.name, *((one.cycles, one.sizes) if isinstance(one, Specimen) else (one.dk, one.rates))]
            for one in records
        ]
        for records in (model.specimens for model in models)
    )
    return len({repr(encode(own)) for own in readings}) == 1
