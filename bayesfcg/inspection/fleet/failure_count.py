"""The distribution of the number of a fleet's parts that fail.

Given the shared inputs, the parts are independent. Each one's chance is taken as a probit of one factor, the direction
of those inputs in which the expected number rises fastest. The probit keeps the part's own pf, and the mean that the
factor has given its failure. With a normal factor, this is Vasicek's model of defaults among loans.
"""

import numpy as np
from scipy.special import ndtr, ndtri

from bayesfcg._kernels import Array, kernel

_SCORES = np.linspace(-8, 8, 161)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_SMALLEST, _TIGHTEST = 1e-20, 0.995  # probability that is followed, and correlation with the factor
_CHUNK = 4096  # records


def independent_counts(pf: Array, parts: np.ndarray) -> Array:
    """The probability of 0, 1, 2… failures among so many independent ``parts`` with each ``pf``."""
    return _trimmed(_poisson_binomial(np.minimum(pf, 1.0), parts))


def dependent_counts(pf: Array, parts: np.ndarray, shifts: Array, noise: float, draws: Array) -> Array:
    """The same for parts that share variables, of which these are ``draws`` with a variance of about 1.

    ``shifts`` has each one's `SharedEffect.shift`. ``noise`` is the error of their weighted mean in each direction;
    what it adds to the length of that mean is taken off.
    """
    pf = np.clip(pf, 1e-100, 1 - 1e-12)
    mean = np.average(shifts, axis=0, weights=pf * parts)
    if (length := np.linalg.norm(mean)) ** 2 <= (excess := (len(mean) - 1) * noise**2):
        return independent_counts(pf, parts)
    along, known = shifts @ mean * np.sqrt(1 - excess / length**2) / length, np.linspace(-3, 3, 13)
    factor = _SCORES + np.interp(_SCORES, known, np.quantile(draws @ mean / length, ndtr(known)) - known)
    factor -= _WEIGHTS @ factor
    chances = np.hstack([_given(factor, pf[i : i + _CHUNK], along[i : i + _CHUNK]) for i in range(0, len(pf), _CHUNK)])
    return _trimmed(_WEIGHTS @ np.array([_poisson_binomial(own, parts) for own in chances]))


def _given(factor: Array, pf: Array, shifts: Array) -> Array:
    """Each part's chance at each value of the factor. The probit for a normal factor is corrected for this one."""
    wanted = probit = _normal_probit(pf, shifts)
    for _ in range(20):
        chances = ndtr((probit[0] + np.outer(factor, probit[1])) / np.sqrt(1 - probit[1] ** 2))
        total = np.clip(_WEIGHTS @ chances, 1e-300, 1 - 1e-12)
        step = (wanted - _normal_probit(total, (_WEIGHTS * factor) @ chances / total)) * (pf > _SMALLEST)
        if np.average(np.abs(step).sum(axis=0), weights=pf * (1 - pf)) < 2e-3:
            break
        probit = probit + 0.7 * np.clip(step, -1, 1)
        probit[1] = np.clip(probit[1], -_TIGHTEST, _TIGHTEST)
    return np.where(total > pf, chances * pf / total, 1 - (1 - chances) * (1 - pf) / (1 - total))


def _normal_probit(pf: Array, shifts: Array) -> Array:
    """Two rows: each part's threshold, and its correlation with a normal factor."""
    thresholds = ndtri(pf)
    correlations = shifts * pf * np.sqrt(2 * np.pi) * np.exp(thresholds**2 / 2)
    return np.array([thresholds, np.clip(correlations, -_TIGHTEST, _TIGHTEST)])


def _trimmed(chances: Array) -> Array:
    return chances[: max(np.flatnonzero(chances > 1e-15)[-1], 1) + 1]


@kernel
def _poisson_binomial(pf: Array, parts: np.ndarray) -> Array:
    chances, low, high = np.zeros(parts.sum() + 1), 0, 0
    chances[0] = 1.0
    for i in range(len(pf)):
        for _ in range(parts[i]):
            high += 1
            for count in range(high, low, -1):
                chances[count] += pf[i] * (chances[count - 1] - chances[count])
            chances[low] *= 1 - pf[i]
            while chances[low] < _SMALLEST:
                chances[low], low = 0.0, low + 1
            while chances[high] < _SMALLEST:
                chances[high], high = 0.0, high - 1
    return chances
