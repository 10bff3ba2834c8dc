"""The saved calibration: a netCDF file in ArviZ's layout, with a format version."""

import json
import os
from dataclasses import asdict
from pathlib import Path

import numpy as np
import xarray as xr

from bayesfcg import __version__
from bayesfcg.calibration.description import decode, encode
from bayesfcg.calibration.model import CalibrationModel
from bayesfcg.calibration.result import Calibration
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.errors import InputError
from bayesfcg.io.atomic import atomic_path
from bayesfcg.mechanics.laws.base import Coverage
from bayesfcg.prediction.population import Population
from bayesfcg.records import Specimen

FORMAT = 1
_MODEL = ("law", "geometry", "load", "scatter", "gauge_sd", "max_readings")


def arviz_groups(fit: Calibration) -> dict[str, xr.Dataset]:
    """The draws, the readings, and in ``constant_data`` what the scatter model keeps of the tests."""
    specimens = fit.model.specimens
    readings = {
        "specimen_index": np.repeat(np.arange(len(specimens)), [len(specimen.cycles) for specimen in specimens]),
        "cycles": np.concatenate([specimen.cycles for specimen in specimens]),
        "size": np.concatenate([specimen.sizes for specimen in specimens]),
    }
    constants = fit.population.constants
    return {
        "posterior": fit.posterior,
        "sample_stats": fit.sample_stats,
        "observed_data": xr.Dataset({name: ("reading", values) for name, values in readings.items()}),
        "constant_data": xr.Dataset(
            {name: ([f"{name}_{axis}" for axis in range(values.ndim)], values) for name, values in constants.items()}
        ),
    }


def save(fit: Calibration, path: str | os.PathLike[str]) -> None:
    """Write the file whole, or not at all."""
    population = fit.population
    description = {
        "model": {name: encode(getattr(fit.model, name)) for name in _MODEL},
        "specimens": [encode([one.name, *one.own_load.values()]) for one in fit.model.specimens],
        "priors": {name: encode(prior) for name, prior in fit.model.priors.items()},
        "diagnostics": asdict(fit.diagnostics),
        "shared": list(population.draws),
        "bounds": dict(sorted(population.bounds.items())),
        "reference": population.reference,
        "coverage": asdict(population.coverage),
        "warnings": population.warnings,
    }
    tree = xr.DataTree.from_dict(arviz_groups(fit))
    tree.attrs = {"bayesfcg_format": FORMAT, "bayesfcg_version": __version__, "calibration": json.dumps(description)}
    with atomic_path(path) as temporary:
        # Through memory, since HDF5 does not survive a write that fails.
        temporary.write_bytes(tree.to_netcdf(engine="h5netcdf"))


def load_calibration(path: str | os.PathLike[str]) -> Calibration:
    """Open a file that `Calibration.save` or ``bayesfcg run`` wrote. This needs neither PyMC nor the test files."""
    if not Path(path).is_file():
        raise InputError(f"{path}: no such file")
    try:
        with xr.open_datatree(path, engine="h5netcdf") as tree:
            return _rebuild(tree.load())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (OSError, KeyError, ValueError, TypeError, IndexError, RuntimeError) as error:
        raise InputError(f"{path}: the file is damaged, or is not a saved calibration ({error})") from None


def _rebuild(tree: xr.DataTree) -> Calibration:
    if "bayesfcg_format" not in tree.attrs:
        raise InputError("this netCDF file is not a saved calibration")
    if tree.attrs["bayesfcg_format"] > FORMAT:
        raise InputError(
            f"it has format {tree.attrs['bayesfcg_format']}, from bayesfcg {tree.attrs.get('bayesfcg_version')}; "
            f"this version reads formats up to {FORMAT}, so upgrade bayesfcg"
        )
    saved = json.loads(tree.attrs["calibration"])
    index, cycles, sizes = (tree["observed_data"][name].to_numpy() for name in ("specimen_index", "cycles", "size"))
    specimens = [
        Specimen(name, cycles[index == i], sizes[index == i], *load)
        for i, (name, *load) in enumerate(saved["specimens"])
    ]
    model = CalibrationModel(specimens, **{name: decode(value) for name, value in saved["model"].items()})
    posterior = tree["posterior"].to_dataset()
    population = Population(
        model.law,
        model.scatter,
        {name: np.concatenate(posterior[name].to_numpy()) for name in saved["shared"]},
        {name: tuple(ends) for name, ends in saved["bounds"].items()},
        tuple(saved["reference"]),
        {str(name): values.to_numpy() for name, values in tree["constant_data"].data_vars.items()},
        Coverage(**saved["coverage"]),
        tuple(saved["warnings"]),
    )
    statistics = tree["sample_stats"].to_dataset()
    return Calibration(model, posterior, statistics, Diagnostics(**saved["diagnostics"]), population)
