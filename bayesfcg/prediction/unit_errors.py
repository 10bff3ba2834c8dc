"""Rates and lives so far from those of metals that a unit is probably wrong."""

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.errors import unsafe
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.mechanics.laws.base import Coverage, rates

_DK = 20.0  # MPa·√m, at which structural metals grow by about 1e-5 to 1e-2 mm/cycle
_RATES, _LIVES = (2e-6, 0.2), (10, 1e12)


def rate_unit_errors(law: GrowthLaw, advice: str) -> list[str]:
    """A warning about a law whose parameters are numbers or samples."""
    rate = float(np.median(rates(law, _DK, 0.1, 10.0)))
    if not 0 < rate < np.inf or _RATES[0] <= rate <= _RATES[1]:
        return []
    return [
        unsafe(
            "unit-error",
            f"The law gives {rate:.2g} mm/cycle at ΔK = {_DK:g} MPa·√m, where metals have about 1e-5 to 1e-2. "
            f"This may be a unit error: check {advice}.",
        )
    ]


def life_unit_errors(lives: Array) -> list[str]:
    """A warning about the finite lives of cracks that grow."""
    life = float(np.median(lives))
    if _LIVES[0] <= life <= _LIVES[1]:
        return []
    return [
        unsafe(
            "unit-error",
            f"The typical life is {life:.2g} cycles. This may be a unit error: check the load, the sizes and C.",
        )
    ]


def load_unit_errors(tests: Coverage) -> list[str]:
    """A warning about the ΔK of tests, which needs no calibration."""
    if tests.dk_high > 1 and tests.dk_low < 200:
        return []
    return [
        unsafe(
            "unit-error",
            f"The tests have ΔK from {tests.dk_low:.2g} to {tests.dk_high:.2g} MPa·√m, where metals grow cracks at "
            "about 2 to 100. This may be a unit error: check their load, geometry and sizes.",
        )
    ]
