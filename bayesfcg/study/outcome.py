"""What a run gathers."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._spread import Executor
from bayesfcg.report.tables import Results, Table
from bayesfcg.study.steps import OpenStep

if TYPE_CHECKING:
    from bayesfcg.report.style import Draw


@dataclass(frozen=True)
class Outcome:
    """The results so far, and what else is to be written.

    Attributes
    ----------
    files, inputs
        The content of each table by its file's name, and the inputs as understood by the ``prefix`` of each variant.
    figure_keys
        By its file's stem, the fingerprint of all that a figure shows, if a later run may keep the picture.
    """

    folder: Path
    step: OpenStep
    executor: Executor = None
    results: Results = field(default_factory=dict)
    figures: dict[str, "Draw | Sequence[Draw]"] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    inputs: dict[str, list[Table]] = field(default_factory=dict)
    figure_keys: dict[str, str] = field(default_factory=dict)
    prefix: str = ""

    def attach(self, name: str, text: str) -> str:
        """Add a CSV table, and return its file's name. The byte-order mark is for spreadsheets."""
        self.files[self.prefix + name] = text.encode("utf-8-sig")
        return self.prefix + name

    def path(self, name: str) -> Path:
        """Where an output file goes."""
        return self.folder / f"{self.prefix}{name}"


def quantiles(samples: Array, mean: bool = False) -> dict[str, float]:
    """The 5, 50 and 95 % quantiles of samples that may be infinite."""
    values = np.quantile(samples, [0.05, 0.5, 0.95], method="inverted_cdf")
    return ({"mean": samples.mean()} if mean else {}) | dict(zip(("q05", "q50", "q95"), values, strict=True))
