"""What the inferred flaws and a fleet depend on, so that a later run can tell whether it may reuse them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from bayesfcg._parameters import Parametric
from bayesfcg.study.reuse import fingerprint
from bayesfcg.study.section import Section

if TYPE_CHECKING:
    from bayesfcg.calibration.result import Calibration

_AFTER_THE_FLEET = ("assess", "monitor", "plan", "report", "variants", "compare", "validate")
_UNUSED = {"fleet": _AFTER_THE_FLEET, "initial_flaw": ("fleet", "inspections", *_AFTER_THE_FLEET)}


def stage_key(study: Section, stage: str, fit: "Calibration | None", *more: object) -> str | None:
    """The `fingerprint` of all that the section ``stage`` may depend on: every key and file but those it cannot.

    It is None if the study names a class of the user's own, which may have a new formula under its old name.
    """
    used = {key: value for key, value in study.values.items() if key not in _UNUSED[stage]}
    words = set(_texts(used))
    if words & set(_own_kinds(Parametric)):
        return None
    elsewhere = {study.file.name, *_texts(study.values)} - words
    files = {name: one.sha256 for name, one in study.reading.inputs.items() if name not in elsewhere}
    return fingerprint(repr(used), files, fit and fit.posterior["ln_C"].to_numpy(), *more)


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _own_kinds(base: type[Parametric]) -> Iterator[str]:
    for subclass in base.__subclasses__():
        if "kind" in vars(subclass) and not subclass.__module__.startswith("bayesfcg."):
            yield subclass.kind
        yield from _own_kinds(subclass)
