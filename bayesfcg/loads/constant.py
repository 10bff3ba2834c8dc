"""Constant-amplitude load."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from bayesfcg._parameters import Value, matrix, parameter
from bayesfcg.errors import InputError
from bayesfcg.loads.base import Load


@dataclass(frozen=True)
class ConstantLoad(Load):
    """Every cycle is the same.

    Parameters
    ----------
    stress_range
        Maximum minus minimum stress, MPa. It may be left out for tests whose specimens each give their own.
    ratio
        Minimum over maximum stress, R. ΔK is taken over the full range, also where R is negative.
    """

    kind: ClassVar[str] = "constant"
    stress_range: Value = parameter("stress", low=0, closed=True, default=None)
    ratio: Value = parameter(high=1, default=0.0)

    def levels(self) -> np.ndarray:
        if self.stress_range is None:
            raise InputError("the load has no stress_range")
        return matrix([self.stress_range, self.ratio, 1.0])[:, None, :]
