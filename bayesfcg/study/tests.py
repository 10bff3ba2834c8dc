"""The ``[tests]`` section: the records, how they were tested, and which of them to use."""

import hashlib
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesfcg.errors import announce, remark, suggest, unsafe
from bayesfcg.io.datasets import DATASETS, load_dataset
from bayesfcg.io.specimens import read_tests, tests_to_csv
from bayesfcg.loads import ConstantLoad, Load
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.prediction.unit_errors import load_unit_errors
from bayesfcg.records import OWN_DIMENSIONS, OWN_LOAD, Record, Specimen, by_kind
from bayesfcg.scatter import Scatter
from bayesfcg.study import tables
from bayesfcg.study.fem import read_geometry
from bayesfcg.study.loads import read_load
from bayesfcg.study.objects import read_value
from bayesfcg.study.section import Input, Section

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel

_FILE_KEYS = (*tables.KEYS, "size_unit", "negative_ratio")
_CHOICES = ("max_readings", "exclude", "size_range", "dk_range", "screen", "keep_delays")
_KEYS = ("geometry", "load", "gauge_sd", "yield_stress", *_CHOICES)


def read_tests_section(
    study: Section, law: GrowthLaw, scatter: Scatter
) -> tuple["CalibrationModel", tuple[Specimen, ...], str]:
    """The model, the specimens that are left out of it, and a sentence on where they all come from."""
    from bayesfcg.calibration.model import CalibrationModel

    section = study.table("tests")
    if "dataset" in section and "file" in section:
        raise section.error("give file or dataset, not both")
    section.allow("dataset", *(["folder"] if "dataset" in section else _FILE_KEYS), *_KEYS)
    load = read_load(section.table("load")) if "load" in section else None
    records, origin = _from_dataset(section) if "dataset" in section else _from_files(section, load)
    names, excluded = [one.name for one in records], [str(name) for name in section.get("exclude", list, [])]
    for name in excluded:
        if name not in names:
            raise section.error(f"there is no specimen '{name}'; {suggest(name, names)}", "exclude")
    used, left_out = ([one for one in records if (one.name in excluded) == out] for out in (False, True))
    geometry, options = _read_geometry(section, by_kind(used)[0]), _read_options(study, bool(by_kind(used)[0]))
    if load is None and any(specimen.ratio is None for specimen in by_kind(used)[0]):
        section.get("load")
    with section.blame():
        model = CalibrationModel(used, law, geometry, load, scatter=scatter, **options)
    announce([*_overruled(section, by_kind(used)[0], load), *model.warnings, *load_unit_errors(model.tests.coverage)])
    return model, tuple(by_kind(left_out)[0]), origin + (f" Left out: {', '.join(excluded)}." if excluded else "")


def _overruled(section: Section, specimens: list[Specimen], load: Load | None) -> list[str]:
    """A load in the study that no specimen had shows that either the study or the table has a mistake."""
    warnings = []
    for key in (key for key in OWN_LOAD if isinstance(load, ConstantLoad) and key in section.table("load")):
        given, own = getattr(load, key), [specimen.own_load[key] for specimen in specimens]
        if own and all(one is not None for one in own):
            values, margin = np.hstack([one for one in own if one is not None]), 0.05 * (1 if key == "ratio" else given)
            if not values.min() - margin <= given <= values.max() + margin:
                warnings.append(
                    unsafe(
                        "study-load-overruled",
                        f"[tests] load has {key} = {given:g}, but the table gives every specimen its own, from "
                        f"{values.min():g} to {values.max():g}, and those were used. Correct whichever is wrong.",
                    )
                )
    return warnings


def _read_options(study: Section, has_sizes: bool) -> dict[str, Any]:
    """The keywords of `CalibrationModel`. The tests are of the component's material, so its yield stress serves."""
    section, part = study.table("tests"), study.table("component", {})
    options = {
        "gauge_sd": read_value(section, "gauge_sd", "length"),
        "size_range": section.numbers("size_range", "length", None),
        "dk_range": section.numbers("dk_range", "intensity", None),
        "screen": section.get("screen", bool, True),
        "keep_delays": section.get("keep_delays", bool, False),
        "yield_stress": section.number("yield_stress", "stress", None),
    }
    if has_sizes and "yield_stress" not in section and isinstance(part.values.get("yield_stress"), str):
        options["yield_stress"] = part.number("yield_stress", "stress")
    return options | ({"max_readings": section.count("max_readings", least=2)} if "max_readings" in section else {})


def _read_geometry(section: Section, specimens: list[Specimen]) -> Geometry | None:
    """A dimension that every specimen has may be left out. The first specimen's then stands in."""
    if not specimens:
        if "geometry" in section:
            announce([remark("geometry-not-used", "[tests] has only rates against ΔK, so its geometry was not used.")])
        return None
    table = section.table("geometry")
    kind = Geometry.kinds().get(str(table.values.get("kind")))
    own = {
        key: f"{getattr(specimens[0], key)!r} mm"
        for key in OWN_DIMENSIONS
        if kind and key in kind.domains() and all(getattr(specimen, key) for specimen in specimens)
    }
    return read_geometry(replace(table, values=own | table.values))


def _from_dataset(section: Section) -> tuple[list[Record], str]:
    with section.blame("dataset"):
        folder = section.path("folder") if "folder" in section else None
        records = load_dataset(name := section.get("dataset", str), folder=folder)
    digest = hashlib.sha256(tests_to_csv(records).encode()).hexdigest()
    section.reading.inputs[f"data set {name}, as read"] = Input(None, digest)
    dataset = DATASETS[name]
    return (
        records,
        f"{'Measured' if dataset.measured else 'Simulated'} data: {dataset.title}. Source: {dataset.source}.",
    )


def _from_files(section: Section, load: Load | None) -> tuple[list[Record], str]:
    """``file`` is a path, or a list of paths and of tables that hold a path with its own options."""
    files, records = [section], []
    if isinstance(listed := section.get("file"), list) and listed:
        shared = {key: value for key, value in section.values.items() if key in _FILE_KEYS}
        entries = [shared | (entry if isinstance(entry, dict) else {"file": entry}) for entry in listed]
        files = replace(section, values={"file": entries}).tables("file")
        for file in files:
            file.allow(*_FILE_KEYS)
    ratio = load.ratio if isinstance(load, ConstantLoad) and "ratio" in section.table("load") else None
    for file in files:
        with file.blame("file"), tables.ratio_given_by('write load = { kind = "constant", ratio = ... }'):
            records += read_tests(
                file.path("file"),
                size_unit=file.get("size_unit", str, None),
                usage=file.stated_usage,
                ratio=ratio if isinstance(ratio, float) else None,
                negative_ratio=file.get("negative_ratio", str, None),
                **vars(tables.read_options(file)),
            )
    return records, f"From {' and '.join(file.values['file'] for file in files)}."
