"""What a run gathers, and how that is written out."""

import json
import math
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from bayesfcg import __version__
from bayesfcg._kernels import Array
from bayesfcg.io.atomic import atomic_path
from bayesfcg.report.style import save_figure

FORMAT = 1

Steps = Callable[[str], AbstractContextManager[Callable[[float], None] | None]]
"""Opens a named step of the work, and may give a function that takes the fraction done."""


def silent(_: str) -> AbstractContextManager[None]:
    """`Steps` that show nothing."""
    return nullcontext()


@dataclass(frozen=True)
class Outcome:
    """The results so far, and the figures to draw. Each figure is a function of Matplotlib axes."""

    folder: Path
    step: Steps
    results: dict[str, Any] = field(default_factory=dict)
    figures: dict[str, Callable[[Any], Any]] = field(default_factory=dict)
    prefix: str = ""

    def path(self, name: str) -> Path:
        """Where an output file goes."""
        return self.folder / f"{self.prefix}{name}"

    def write(self, seed: int, doubts: list[str]) -> dict[str, Any]:
        """Write results.json and the figures, and return what the JSON holds."""
        results = _strict({"format": FORMAT, "version": __version__, "seed": seed, **self.results, "warnings": doubts})
        with atomic_path(self.folder / "results.json") as temporary:
            temporary.write_text(json.dumps(results, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        with self.step("Drawing"):
            for name, draw in self.figures.items():
                save_figure(draw, self.folder / f"{name}.png")
        return results


def quantiles(samples: Array, mean: bool = False) -> dict[str, float]:
    """The 5, 50 and 95 % quantiles of samples that may be infinite."""
    values = np.quantile(samples, [0.05, 0.5, 0.95], method="inverted_cdf")
    return ({"mean": samples.mean()} if mean else {}) | dict(zip(("q05", "q50", "q95"), values, strict=True))


def _strict(value: Any) -> Any:
    """Plain Python values, with null for what is infinite or undefined."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_strict(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value
