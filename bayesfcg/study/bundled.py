"""The studies and the data that ship with the package."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

from bayesfcg.io.bundled import bundled_folder
from bayesfcg.io.datasets import DATASETS
from bayesfcg.report.tables import Table


def bundled_studies() -> dict[str, Path]:
    """The studies by name."""
    return {path.stem: path for path in sorted(bundled_folder("models").glob("*.toml"))}


def listing() -> Iterator[Table]:
    """Each study with the first sentence of its opening comment, and each data set and material with its source."""
    from bayesfcg.mechanics.materials import NAMES, described

    rows = []
    for name, path in bundled_studies().items():
        comment = itertools.takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines())
        rows.append([name, re.split(r"(?<=\.) (?=[A-Z])", " ".join(line.lstrip("# ") for line in comment))[0]])
    yield Table("Studies, for bayesfcg run NAME", ["", ""], rows, f"They are in {bundled_folder('models')}", False)
    rows = [
        [name, f"{one.title}. {'Measured: ' if one.measured else ''}{one.source}."] for name, one in DATASETS.items()
    ]
    yield Table('Data sets, for dataset = "NAME" under [tests]', ["", ""], rows, numeric=False)
    rows = [[name, described(name)] for name in NAMES]
    yield Table('Materials, for material = "NAME" under [growth]', ["", ""], rows, numeric=False)
