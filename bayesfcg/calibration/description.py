"""Laws, geometries, loads and priors as plain JSON values. Reading them back looks names up and runs no code."""

import dataclasses
import hashlib
import json
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import stats

from bayesfcg._parameters import Parametric, arguments_of, is_random
from bayesfcg.errors import InputError
from bayesfcg.loads.spectral import SpectralLoad
from bayesfcg.mechanics import fem
from bayesfcg.records import Record

CHOICES = ("max_readings", "size_range", "dk_range", "screen", "keep_delays", "yield_stress")
"""The options of a calibration model that choose among its readings."""

_IMPORTED_ON_DEMAND = (fem.FiniteElementGeometry, SpectralLoad)


def encode(value: Any) -> Any:
    """A value that `json` can write."""
    if isinstance(value, Parametric):
        given = (f for f in dataclasses.fields(value) if f.init and not (f.default is getattr(value, f.name) is None))
        fields = {f.name: encode(getattr(value, f.name)) for f in given}
        return {"class": type(value).__name__, "fields": fields}
    if is_random(value):
        family, arguments = arguments_of(value)
        return {"distribution": family, "arguments": arguments}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [encode(item) for item in value] if isinstance(value, list | tuple) else value


def records_digest(specimens: Iterable[Record]) -> str:
    """A digest of all that is recorded of the specimens."""
    records = [
        [encode(getattr(one, field.name)) for field in dataclasses.fields(one) if field.compare] for one in specimens
    ]
    return hashlib.sha256(json.dumps(records, default=repr).encode()).hexdigest()


def decode(value: Any) -> Any:
    """The inverse of `encode`."""
    if isinstance(value, list):
        return tuple(decode(item) for item in value)
    if not isinstance(value, dict):
        return value
    if "distribution" in value:
        family = getattr(stats, value["distribution"], None)
        if not isinstance(family, stats.rv_continuous):
            raise InputError(f"'{value['distribution']}' is not a distribution")
        return family(**value["arguments"])
    known = {kind.__name__: kind for kind in (*_IMPORTED_ON_DEMAND, *_subclasses(Parametric).values())}
    if value["class"] not in known:
        raise InputError(f"it uses the class {value['class']}; define or import that class before loading it")
    return known[value["class"]](**{name: decode(item) for name, item in value["fields"].items()})


def _subclasses(base: type[Parametric]) -> dict[str, type[Parametric]]:
    found = {base.__name__: base}
    for subclass in base.__subclasses__():
        found |= _subclasses(subclass)
    return found
