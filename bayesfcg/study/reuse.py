"""Take a posterior from the output folder, instead of sampling it again, if nothing that it depends on has changed."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesfcg._parameters import Parametric
from bayesfcg._version import __version__
from bayesfcg.errors import InputError, announce
from bayesfcg.io.atomic import atomic_path
from bayesfcg.study.outcome import Outcome

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel
    from bayesfcg.calibration.result import Calibration
    from bayesfcg.inspection.pod.fitted import FittedPOD


def calibration(model: "CalibrationModel", sampling: dict[str, Any], outcome: Outcome) -> "Calibration":
    """The model's fit with these keywords. A new one is saved at once, so that no later failure loses it."""
    from bayesfcg.calibration.description import CHOICES, encode, records_digest
    from bayesfcg.calibration.storage import load_calibration

    parts, path = (model.law, model.geometry, model.load, model.scatter), outcome.path("posterior.nc")
    options = [getattr(model, name) for name in ("gauge_sd", "yield_stress", *CHOICES)]
    places = [one.places for one in model.specimens]  # the warnings name them
    key = fingerprint(encode([parts, options]), records_digest(model.specimens), places, sampling)
    if _built_in(parts):
        with suppress(InputError):
            saved = load_calibration(path)
            if saved.posterior.attrs.get("fingerprint") == key:
                with outcome.step(f"Reusing {path.name}, since the tests and the model are the same"):
                    return saved
    with outcome.step("Calibrating") as progress:
        fit = model.fit(**sampling, progress=progress)
    fit.posterior.attrs["fingerprint"] = key
    fit.save(path)
    return fit


def pod_curve(fit: Callable[[], "FittedPOD"], key: str, outcome: Outcome) -> "FittedPOD":
    """The result of ``fit``, whose inputs have the `fingerprint` ``key``. Its draws are kept in pod.nc."""
    import xarray as xr

    from bayesfcg.inspection.pod.fitted import FittedPOD

    for path in (outcome.folder / "pod.nc", outcome.path("pod.nc")):
        with suppress(OSError, KeyError, ValueError, TypeError, RuntimeError):
            saved = xr.load_dataset(path, engine="h5netcdf")
            if saved.attrs["fingerprint"] == key:
                curve = FittedPOD.from_dataset(saved)
                announce(curve.warnings)
                return curve
    with outcome.step("Fitting the POD curve"):
        curve = fit()
    with atomic_path(path) as temporary:
        kept = curve.to_dataset().assign_attrs(fingerprint=key)
        temporary.write_bytes(kept.to_netcdf(engine="h5netcdf"))
    return curve


def picture(path: Path, key: str) -> bytes | None:
    """An earlier run's PNG, if it was drawn from inputs with the `fingerprint` ``key``."""
    with suppress(OSError):
        if key and key.encode() in (png := path.read_bytes()):
            return png
    return None


def _built_in(value: object) -> bool:
    """Whether a model holds no class of a user's own, which may have a new formula under its old name."""
    if isinstance(value, Parametric):
        own = [getattr(value, field.name) for field in fields(value)]
        return type(value).__module__.startswith("bayesfcg.") and _built_in(own)
    return all(map(_built_in, value)) if isinstance(value, list | tuple) else True


@cache
def code_digest(package: Path = Path(__file__).parents[1]) -> str:
    """A digest of the package's source. A version would not do, since the code changes between releases too."""
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(package.rglob("*.py")))).hexdigest()


def fingerprint(*inputs: Any) -> str:
    """A digest of plain values and arrays, and of the package's version and code."""
    text = json.dumps(
        [__version__, code_digest(), *inputs], sort_keys=True, default=lambda value: np.asarray(value).tolist()
    )
    return hashlib.sha256(text.encode()).hexdigest()
