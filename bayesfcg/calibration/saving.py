"""Write a calibration: a netCDF file in ArviZ's layout, with a format version."""

import io
import json
import os
from dataclasses import asdict, fields, replace
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from bayesfcg._version import __version__
from bayesfcg.calibration.description import encode, records_digest
from bayesfcg.errors import kind_of
from bayesfcg.io.atomic import atomic_path
from bayesfcg.records import RateCurve, Record, Specimen, by_kind

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration

FORMAT = 2
"""The newest format. A file has format 1 unless it needs what format 2 adds: parameters that differ between
specimens, rates against ΔK, a specimen's own dimensions or changing load, or a choice among the readings."""

_MODEL = ("law", "geometry", "load", "scatter", "gauge_sd", "max_readings")
_NEWER = ("size_range", "dk_range", "screen", "yield_stress")


def arviz_groups(fit: "Calibration") -> dict[str, xr.Dataset]:
    """The draws, the readings, and in ``constant_data`` what the scatter model keeps of the tests."""
    observed = {}
    for kind, dimension, index, columns in (
        (Specimen, "reading", "specimen_index", {"cycles": "cycles", "size": "sizes"}),
        (RateCurve, "point", "curve_index", {"dk": "dk", "rate": "rates"}),
    ):
        records = {i: record for i, record in enumerate(fit.model.specimens) if isinstance(record, kind)}
        for name, attribute in columns.items() if records else ():
            values = [getattr(record, attribute) for record in records.values()]
            observed[index] = dimension, np.repeat(list(records), list(map(len, values)))
            observed[name] = dimension, np.concatenate(values)
    constants = fit.population.constants
    return {
        "posterior": fit.posterior,
        "sample_stats": fit.sample_stats,
        "observed_data": xr.Dataset(observed),
        "constant_data": xr.Dataset(
            {name: ([f"{name}_{axis}" for axis in range(values.ndim)], values) for name, values in constants.items()}
        ),
    }


def _needs_format_2(fit: "Calibration") -> bool:
    model = fit.model
    if fit.population.unchosen or model.tests.curves or None in (model.geometry, model.load):
        return True
    specimens, curves = by_kind(model.specimens)
    if curves or any(one.changing or one.width or one.thickness or one.lengths is not None for one in specimens):
        return True
    plain = replace(model, size_range=None, dk_range=None, screen=False)
    same = records_digest(plain.tests.specimens) == records_digest(model.tests.specimens)
    return not same or len({type(load) for load in (model.load, *model.tests.loads)}) > 1


def _described(record: Record, newer: bool) -> object:
    """All of a record but its readings: in format 1 a list, and since then its fields by name."""
    if isinstance(record, Specimen) and not newer:
        return encode([record.name, *record.own_load.values()])
    own = (one.name for one in fields(record) if one.compare and one.name not in ("cycles", "sizes", "dk", "rates"))
    return {name: encode(getattr(record, name)) for name in own}


def save(fit: "Calibration", path: str | os.PathLike[str]) -> None:
    """Write the file whole, or not at all."""
    population, newer = fit.population, _needs_format_2(fit)
    description = {
        "model": {name: encode(getattr(fit.model, name)) for name in _MODEL + _NEWER * newer},
        "specimens": [_described(record, newer) for record in fit.model.specimens],
        "priors": {name: encode(prior) for name, prior in fit.model.priors.items()},
        "diagnostics": asdict(fit.diagnostics),
        "shared": list(population.draws),
        "bounds": dict(sorted(population.bounds.items())),
        "reference": population.reference,
        "coverage": asdict(population.coverage),
        "warnings": population.warnings,
        "warning_kinds": [kind_of(warning) for warning in population.warnings],
        "unchosen": population.unchosen,
        "keep_delays": fit.model.keep_delays,
    }
    needed = 2 if newer else 1
    attributes = {"bayesfcg_format": needed, "bayesfcg_version": __version__, "calibration": json.dumps(description)}
    with atomic_path(path) as temporary:
        temporary.write_bytes(to_netcdf(xr.Dataset(attrs=attributes), **arviz_groups(fit)))


def to_netcdf(root: xr.Dataset, **groups: xr.Dataset) -> bytes:
    """A file's content. It is made in memory, since HDF5 does not survive a write that fails.

    xarray's own ``to_netcdf`` would import all of Dask, only to look for a client.
    """
    import h5netcdf

    with h5netcdf.File(content := io.BytesIO(), "w") as file:
        root.dump_to_store(xr.backends.H5NetCDFStore(file, mode="w", lock=False))
        for name, group in groups.items():
            group.dump_to_store(xr.backends.H5NetCDFStore(file.create_group(name), mode="w", lock=False))
    return content.getvalue()
