"""The Paris law."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from bayesfcg._parameters import Value, parameter
from bayesfcg.mechanics.laws.base import GrowthLaw


@dataclass(frozen=True)
class Paris(GrowthLaw):
    """da/dN = C ΔK^m (Paris and Erdogan, 1963). The stress ratio has no effect."""

    kind: ClassVar[str] = "paris"
    m: Value = parameter(low=0, default=None)

    @staticmethod
    def formula(dk: float, ratio: float, size: float, p: Any) -> Any:
        C, m = p[0], p[1]
        return C * np.exp(m * np.log(dk))
