"""The output folder, and what a run writes to it."""

import json
import math
import os
import platform
import re
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any
from warnings import catch_warnings

import numpy as np

from bayesfcg._version import __version__
from bayesfcg.errors import InputError, imprecise, typed
from bayesfcg.io.atomic import check_unlocked, write_together
from bayesfcg.report.page import render
from bayesfcg.report.tables import Results
from bayesfcg.report.triage import sort_out
from bayesfcg.report.units import Units
from bayesfcg.study import reuse
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.section import Section

FORMAT = 1
_LIBRARIES = ("numpy", "scipy", "numba", "pymc", "nutpie", "arviz")
_OF_TESTS = re.compile(r"\b(fit|monitor|check)\b")  # figures that stay in cycles, whatever the unit of service
_OUTPUTS = re.compile(r"(variant-\d+-)?(results\.json|report\.html|(fleet|design-load|forecasts|rates)\.csv)", re.I)


def make_folder(out: str | os.PathLike[str], study: Section) -> Path:
    """Make the output folder, unless an output could overwrite one of the study's inputs there."""
    folder = Path(out)
    for path in (one.path for one in study.reading.inputs.values() if one.path):
        if _OUTPUTS.fullmatch(path.name) and path.resolve().parent == folder.resolve():
            raise InputError(f"{path}: an output of that name could overwrite this input; choose another output folder")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot make this output folder ({error.strerror})") from None
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: cannot write to this output folder")
    check_unlocked(folder / name for name in ("results.json", "report.html", *_earlier_files(folder)))
    return folder


def write_results(outcome: Outcome, study: Section, seed: int, warnings: list[str]) -> Results:
    """Write results.json, the report, the tables and the figures, and return what the JSON holds."""
    pictures = draw(outcome, warnings)
    files = outcome.files | {f"{name}.png": png for name, png in pictures.items()}
    results = document(outcome.results | {"files": [*files]}, study, seed, warnings)
    page = render(study.file.stem, results, outcome.inputs, pictures, study.reading.text)
    stale = set(_earlier_files(outcome.folder)) - files.keys()  # an old fleet.csv or plot would pass for new
    write_together(outcome.folder, files | {"report.html": page.encode(), "results.json": to_json(results)}, stale)
    return results


def draw(outcome: Outcome, warnings: list[str]) -> dict[str, bytes]:
    """Each figure as PNG. One that fails adds to the ``warnings``, and does not lose the results."""
    pictures, units = {}, Units.of(outcome.results)
    # Matplotlib warns of such things as a missing glyph; a name in another script is whole in the tables.
    with outcome.step("Drawing") as progress, catch_warnings(action="ignore"):
        from bayesfcg.report.style import picture

        for number, (name, figure) in enumerate(outcome.figures.items()):
            progress(number / len(outcome.figures))
            key, shown = outcome.figure_keys.get(name, ""), Units(units.system) if _OF_TESTS.search(name) else units
            try:
                pictures[name] = reuse.picture(outcome.folder / f"{name}.png", key) or picture(figure, shown, key)
            except Exception as error:  # whatever Matplotlib or its settings raise
                warnings.append(
                    imprecise(
                        "figure-not-drawn",
                        f"The figure '{name}' could not be drawn: {error}",
                        "The numbers are not affected.",
                    )
                )
    return pictures


def document(results: Results, study: Section, seed: int, warnings: Iterable[str]) -> Results:
    """The results with their format, warnings and origin, as plain values."""
    origin = {
        "inputs": [{"file": name, "sha256": one.sha256} for name, one in study.reading.inputs.items()],
        "environment": {"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES},
    }
    remarks: Results = dict(zip(("warnings", "notes"), sort_out(warnings), strict=True))
    remarks["warning_kinds"] = [
        {"code": one.code, "rank": one.rank.name.lower()} for one in map(typed, remarks["warnings"])
    ]
    return _strict({"format": FORMAT, "version": __version__, "seed": seed, **results, **remarks, **origin})


def to_json(results: Results) -> bytes:
    """A `document` as strict JSON."""
    return (json.dumps(results, indent=2, allow_nan=False) + "\n").encode()


def _earlier_files(folder: Path) -> list[str]:
    try:
        names = json.loads((folder / "results.json").read_bytes())["files"]
        return [name for name in names if re.fullmatch(r"[\w-]+\.(png|csv)", name)]
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return []


def _strict(value: Any) -> Any:
    """Plain Python values, with null for what is infinite or undefined."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
