"""Which of several estimates of one pf to act on, and whether they agree."""

import math
from dataclasses import replace

from bayesfcg.errors import InputError, announce, imprecise
from bayesfcg.prediction.failure import METHODS, FailureProbability, only_bounded

_DIRECT = ("subset", "monte-carlo")
_TOLERANCE = 1.2  # a factor on pf that passes, on top of three standard errors


def headline(*results: FailureProbability) -> FailureProbability:
    """The estimate that assumes least, with a warning for each other one that disagrees with it.

    Subset simulation and Monte Carlo come first, and of those the more precise. Then come importance sampling,
    collocation, SORM and FORM. A simulation that gives only a bound gives way to an estimate below it.
    """
    if len({one.cycles for one in results}) != 1:
        raise InputError("give one or more failure probabilities, all for the same number of cycles")
    ranked = sorted(results, key=_rank)
    best = ranked[0]
    if only_bounded(best):
        estimates = (one for one in ranked if one.converged and not one.is_bound)
        best = next((one for one in estimates if 0 < one.pf <= (best.upper_bound or 0)), best)
    warnings = [
        imprecise(
            "methods-disagree",
            f"At {best.cycles:,.0f} cycles {one.method} gives {_stated(one)}, but {best.method} gives {_stated(best)}. "
            f"They disagree beyond their errors; use that of {best.method}.",
        )
        for one in ranked
        if _range(one)[0] > _range(best)[1] * _TOLERANCE or _range(one)[1] * _TOLERANCE < _range(best)[0]
    ]
    return replace(best, warnings=(*best.warnings, *announce(warnings)))


def _rank(one: FailureProbability) -> tuple[bool, bool, bool, float]:
    if one.method in _DIRECT:
        return math.isnan(one.pf), False, not one.converged, one.cov or 0
    return math.isnan(one.pf), True, not one.converged, METHODS.index(one.method)


def _range(one: FailureProbability) -> tuple[float, float]:
    """Three standard errors each way."""
    if one.pf == 0 or one.is_bound:
        return 0.0, 2 * (one.upper_bound or 0)
    factor = math.exp(3 * min(one.cov or 0, 100))
    return one.pf / factor, one.pf * factor


def _stated(one: FailureProbability) -> str:
    if only_bounded(one):
        return f"pf < {one.upper_bound:.2g}"
    return f"pf = {one.pf:.3g}" + (f" ± {one.cov:.0%}" if one.cov else "")
