"""A commented study to start from."""

import json
import os
from importlib.resources import files
from pathlib import Path
from string import Template

from bayesfcg.errors import InputError
from bayesfcg.io.atomic import atomic_path

_EXAMPLE = {
    "data": 'dataset = "virkler-simulated"  # simulated panels; for your own tests write: file = "tests.xlsx"',
    "width": "152.4 mm",
    "stress_range": "48.28 MPa",
    "ratio": "0.2",
    "initial_size": "9 mm",
    "critical_size": "49 mm",
    "cycles": "200000",
}
# No guess stands in for these: a study that ran with one would give a plausible wrong number.
_TO_FILL = {
    "width": "? mm",
    "stress_range": "? MPa",
    "ratio": '"?"',
    "initial_size": "? mm",
    "critical_size": "? mm",
    "cycles": '"?"',
}


def write_starter(path: Path, tests: Path | None) -> None:
    """Write a study that runs on simulated tests or, with a table of ``tests``, one that has a ? for each unknown."""
    if path.exists():
        raise InputError(f"{path}: this file exists; give another name")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: no such folder")
    values = _EXAMPLE
    if tests:
        if not tests.is_file():
            raise InputError(f"{tests}: no such file")
        name = tests if tests.is_absolute() else Path(os.path.relpath(tests, path.parent))
        values = _TO_FILL | {"data": f"file = {json.dumps(name.as_posix(), ensure_ascii=False)}"}
    with atomic_path(path) as temporary:
        text = Template(files(__package__).joinpath("starter.txt").read_text("utf-8")).substitute(values)
        temporary.write_text(text, encoding="utf-8")
