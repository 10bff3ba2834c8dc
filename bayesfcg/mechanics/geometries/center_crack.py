"""A through crack in the middle of a plate."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bayesfcg._parameters import Value, parameter
from bayesfcg.mechanics.geometries.base import Geometry


@dataclass(frozen=True)
class CenterCrack(Geometry):
    """Y = √sec(π a / W) (Feddersen), where a is the half-length and W the full ``width`` in mm."""

    kind: ClassVar[str] = "center-crack"
    rising: ClassVar[bool] = True
    width: Value = parameter("length", low=0)

    @staticmethod
    def formula(size: float, p: Any) -> float:
        return 1 / np.sqrt(np.cos(np.pi * size / p[0])) if 2 * size < p[0] else np.inf

    @staticmethod
    def limit_load(size: float, p: Any) -> float:
        return 1 - 2 * size / p[0]

    def max_size(self) -> Value:
        return self.width / 2

    def valid_sizes(self) -> tuple[Value, Value]:
        """2a/W up to 0.95, as in ASTM E647."""
        return 0.0, 0.475 * self.width
