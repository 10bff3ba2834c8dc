"""A fitted calibration."""

import os
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, ForwardRef

import numpy as np
import pandas as pd
import xarray as xr

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import Value
from bayesfcg.calibration import _versions, covariates, saving
from bayesfcg.calibration.curves import find_specimen, predictive_curves
from bayesfcg.calibration.free_variables import STANDARD, with_free_variables
from bayesfcg.calibration.pointwise import log_likelihood
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.loads import Load
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.prediction.population import Population

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel
else:
    CalibrationModel = ForwardRef("CalibrationModel", module="bayesfcg.calibration.model")


@dataclass(frozen=True, eq=False)
class Calibration(Shown):
    """The posterior of a `CalibrationModel`. Give it to `Component` as its ``growth``.

    Attributes
    ----------
    model
        What was fitted; ``model.to_pymc()`` gives the ``pm.Model``.
    posterior, sample_stats
        The draws and the sampler's statistics. ``C`` and ``ln_C`` are for mm/cycle and MPa·√m. A parameter that
        differed between specimens is their mean, and ``tested_`` before its name gives each one's.
    """

    model: CalibrationModel
    posterior: xr.Dataset = field(repr=False)
    sample_stats: xr.Dataset = field(repr=False)
    diagnostics: Diagnostics
    population: Population = field(repr=False)

    @property
    def geometry(self) -> Geometry | None:
        """The tests' geometry, or None if it differs between specimens or there are only rates."""
        return self.model.common_geometry

    @property
    def load(self) -> Load | None:
        """The tests' load, or None if it differs between specimens."""
        return self.model.common_load

    @property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the calibration."""
        return self.population.warnings

    @cached_property
    def idata(self) -> "_versions.InferenceData":
        """The draws, the readings and each specimen's log likelihood, for ArviZ. From ArviZ 1 on, a ``DataTree``."""
        more = {"posterior": with_free_variables(self), "log_likelihood": log_likelihood(self)}
        return _versions.inference_data(saving.arviz_groups(self) | more)

    def given(self, *, seed: int = 1, **values: Value) -> "Calibration":
        """The calibration for one value of each parameter that `CalibrationModel.observe` took by specimen.

        A value is a number, or has an entry for each draw, as an expression in ``posterior`` has. For a new batch,
        give a frozen SciPy distribution with such arguments: it is drawn from once for each draw.
        """
        return covariates.chosen(self, values, seed)

    def summary(self) -> pd.DataFrame:
        """The mean, sd and quantiles of each of the population's parameters."""
        scalars = {
            str(name): values
            for name, values in self.posterior.items()
            if values.ndim == 2 and not str(name).endswith(STANDARD)
        }
        fixed = {
            name: self.model.unknowns.given[name] for name in self.model.law.shape_parameters() if name not in scalars
        }
        rows = {name: describe(np.asarray(values).ravel()) for name, values in (scalars | fixed).items()}
        return pd.DataFrame.from_dict(rows, orient="index")

    def specimen_summary(self) -> pd.DataFrame:
        """The posterior mean and sd of each specimen's own parameters."""
        columns: dict[str, xr.DataArray] = {}
        for name, values in self.posterior.items():
            if str(name).startswith("specimen_"):
                label = str(name).removeprefix("specimen_")
                columns |= {label: values.mean(("chain", "draw")), f"{label}_sd": values.std(("chain", "draw"))}
        return xr.Dataset(columns).to_dataframe()

    def posterior_predictive(
        self, specimen: str | None = None, curves: int = 200, seed: int = 1
    ) -> tuple[Array, Array]:
        """Cycles and sizes, each ``(curves, points)``, of new parts with the load and the sizes of ``specimen``.

        Without a name, that is the specimen whose crack grew most. The curves hold no gauge noise.
        """
        name = find_specimen(self.model.tests, specimen).name
        return predictive_curves(self.model.tests, covariates.population_of(self, name), name, curves, seed)

    def likelihood_arguments(self) -> Array:
        """``(draws, parameters)``: the posterior as the likelihood takes it."""
        ln_c, given = self.posterior["ln_C"].to_numpy().ravel(), list(self.model.unknowns.given.items())[1:]
        rest = [value if isinstance(value, float) else self.posterior[name].to_numpy().ravel() for name, value in given]
        return np.column_stack(np.broadcast_arrays(ln_c, *rest))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a netCDF file that `load_calibration` and ArviZ open."""
        saving.save(self, path)

    def __str__(self) -> str:
        table = self.summary().to_string(float_format="{:.4g}".format)
        return "\n".join([table, str(self.diagnostics), *(f"Warning: {warning}" for warning in self.warnings)])


def describe(samples: Array) -> dict[str, float]:
    """The mean, the sd and the 5, 50 and 95 % quantiles."""
    quantiles = zip(("q05", "q50", "q95"), np.quantile(samples, [0.05, 0.5, 0.95]).tolist(), strict=True)
    return {"mean": float(np.mean(samples)), "sd": float(np.std(samples)), **dict(quantiles)}
