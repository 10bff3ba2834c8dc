"""Move a value between an interval and the whole real line."""

import math
from typing import Any

import numpy as np
from scipy.special import expit, logit


def unbound(x: Any, low: float, high: float) -> Any:
    """The identity, a logarithm or a logit, as the interval has no, one or two finite ends."""
    if math.isfinite(low):
        return logit((x - low) / (high - low)) if math.isfinite(high) else np.log(x - low)
    return np.log(high - x) if math.isfinite(high) else x


def bound(z: Any, low: float, high: float) -> Any:
    """The inverse of `unbound`."""
    if math.isfinite(low):
        return low + (high - low) * expit(z) if math.isfinite(high) else low + np.exp(z)
    return high - np.exp(z) if math.isfinite(high) else z
