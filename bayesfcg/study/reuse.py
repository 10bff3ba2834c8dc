"""Take a finished stage from the output folder, instead of computing it again, if its inputs are the same."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import numpy as np

from bayesfcg._parameters import Parametric
from bayesfcg._version import __version__, code_digest
from bayesfcg.errors import InputError, announce
from bayesfcg.io.archive import read_archive, to_archive
from bayesfcg.io.atomic import atomic_path
from bayesfcg.study.outcome import Outcome

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel
    from bayesfcg.calibration.result import Calibration
    from bayesfcg.inspection.fleet import Fleet
    from bayesfcg.inspection.initial_flaw import InitialFlaw
    from bayesfcg.inspection.pod.fitted import FittedPOD

Result = TypeVar("Result", "FittedPOD", "InitialFlaw", "Fleet")


def calibration(model: "CalibrationModel", sampling: dict[str, Any], outcome: Outcome) -> "Calibration":
    """The model's fit with these keywords. A new one is saved at once, so that no later failure loses it."""
    from bayesfcg.calibration.description import CHOICES, encode, records_digest
    from bayesfcg.calibration.storage import load_calibration

    parts, path = (model.law, model.geometry, model.load, model.scatter), outcome.path("posterior.nc")
    options = [getattr(model, name) for name in ("gauge_sd", *CHOICES)]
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


def pod_curve(fit: Callable[..., "FittedPOD"], key: str, outcome: Outcome) -> "FittedPOD":
    """The result of ``fit``, whose inputs have the `fingerprint` ``key``. Its draws are kept in pod.nc."""
    import xarray as xr

    from bayesfcg.calibration.saving import to_netcdf
    from bayesfcg.inspection.pod.fitted import FittedPOD

    def read(path: Path) -> "FittedPOD | None":
        saved = xr.load_dataset(path, engine="h5netcdf")
        return FittedPOD.from_dataset(saved) if saved.attrs["fingerprint"] == key else None

    def content(curve: "FittedPOD") -> bytes:
        return to_netcdf(curve.to_dataset().assign_attrs(fingerprint=key))

    return Stage("pod.nc", "Fitting the POD curve", content, read).result(fit, outcome)


@dataclass(frozen=True)
class Stage(Generic[Result]):
    """A step whose result is kept in a ``file`` with this ``content``. ``read`` gives None if that is out of date."""

    file: str
    title: str
    content: Callable[[Result], bytes]
    read: Callable[[Path], Result | None]

    @classmethod
    def archived(
        cls,
        file: str,
        title: str,
        key: str | None,
        to_values: Callable[[Result], dict[str, Any]],
        from_values: Callable[[dict[str, Any]], Result],
    ) -> Self:
        """One that is kept as plain values and arrays, for inputs with the `fingerprint` ``key``."""

        def read(path: Path) -> Result | None:
            values = read_archive(path)
            return from_values(values) if key and values["fingerprint"] == key else None

        return cls(file, title, lambda result: to_archive(to_values(result) | {"fingerprint": key}), read)

    def result(self, compute: Callable[..., Result], outcome: Outcome) -> Result:
        """That of an earlier run or of the main study, or else ``compute(progress=...)``, which is saved at once."""
        for path in dict.fromkeys((outcome.folder / self.file, outcome.path(self.file))):
            with suppress(OSError, KeyError, ValueError, TypeError, RuntimeError):
                if (saved := self.read(path)) is not None:
                    with outcome.step(f"Reusing {path.name}, since its inputs are the same"):
                        announce(saved.warnings)
                        return saved
        with outcome.step(self.title) as progress:
            found = compute(progress=progress)
        with atomic_path(path) as temporary:
            temporary.write_bytes(self.content(found))
        return found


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


def fingerprint(*inputs: Any) -> str:
    """A digest of plain values and arrays, and of the package's version and code."""
    text = json.dumps(
        [__version__, code_digest(), *inputs], sort_keys=True, default=lambda value: np.asarray(value).tolist()
    )
    return hashlib.sha256(text.encode()).hexdigest()
