"""Open a saved calibration."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from bayesfcg.calibration.description import decode
from bayesfcg.calibration.model import CalibrationModel
from bayesfcg.calibration.result import Calibration
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.calibration.saving import FORMAT
from bayesfcg.calibration.stored_warnings import restored
from bayesfcg.errors import InputError
from bayesfcg.mechanics.laws.base import Coverage
from bayesfcg.prediction.population import Population
from bayesfcg.records import OWN_LOAD, RateCurve, Record, Specimen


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


def _record(index: int, described: list[Any] | dict[str, Any], observed: dict[str, np.ndarray]) -> Record:
    fields = dict(zip(("name", *OWN_LOAD), described, strict=False)) if isinstance(described, list) else described
    if "resolution" in fields:
        own = observed["curve_index"] == index
        return RateCurve(dk=observed["dk"][own], rates=observed["rate"][own], **fields)
    own = observed["specimen_index"] == index
    return Specimen(cycles=observed["cycles"][own], sizes=observed["size"][own], **fields)


def _rebuild(tree: xr.DataTree) -> Calibration:
    if "bayesfcg_format" not in tree.attrs:
        raise InputError("this netCDF file is not a saved calibration")
    if tree.attrs["bayesfcg_format"] > FORMAT:
        raise InputError(
            f"it has format {tree.attrs['bayesfcg_format']}, from bayesfcg {tree.attrs.get('bayesfcg_version')}; "
            f"this version reads formats up to {FORMAT}, so upgrade bayesfcg"
        )
    saved = json.loads(tree.attrs["calibration"])
    observed = {str(name): values.to_numpy() for name, values in tree["observed_data"].data_vars.items()}
    records = [_record(i, described, observed) for i, described in enumerate(saved["specimens"])]
    options = {name: decode(value) for name, value in saved["model"].items()}
    options.setdefault("screen", False)
    overloaded = any(one.changing for one in records if isinstance(one, Specimen))
    options["keep_delays"] = saved.get("keep_delays", overloaded)  # a file without the key was fitted to any delays
    model = CalibrationModel(records, **options)
    posterior = tree["posterior"].to_dataset()
    population = Population(
        model.law,
        model.scatter,
        {name: np.concatenate(posterior[name].to_numpy()) for name in saved["shared"]},
        {name: tuple(ends) for name, ends in saved["bounds"].items()},
        tuple(saved["reference"]),
        {str(name): values.to_numpy() for name, values in tree["constant_data"].data_vars.items()},
        Coverage(**saved["coverage"]),
        restored(saved["warnings"], saved.get("warning_kinds")),
        tuple(saved.get("unchosen", ())),
        model.tests.dk_offset,
    )
    statistics = tree["sample_stats"].to_dataset()
    return Calibration(model, posterior, statistics, Diagnostics(**saved["diagnostics"]), population)
