"""Blocks that stand for many cycles of a Gaussian-copula Markov process, with the right scatter.

A block takes one standard normal value W of the process. Giving all its cycles that value overstates the scatter once
the block is longer than the correlation length. So only a share w of them depends on W, with normal scores that are
N(√q W, 1 − q), and the rest follow the marginal. Any w and q keep the marginal, and so the mean growth under any law.
They are chosen so that the growth over many such blocks has the variance and the skewness of that over single cycles.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import eigh_tridiagonal

from bayesfcg._kernels import Array

SCORES = np.linspace(-7, 7, 141)


@dataclass(frozen=True, eq=False)
class Modes:
    """A function of the process, in the eigenfunctions of its transition: Hermite polynomials, but on `SCORES`.

    Mode n has the correlation exp(−``orders[n]`` lag / length). The constant mode is left out, and the function is
    scaled to a mean of 1.
    """

    orders: Array
    shapes: Array
    probability: Array
    coefficients: Array

    @classmethod
    def of(cls, values: Array) -> Self:
        """Expand a function that is given at `SCORES`."""
        probability = np.exp(-(SCORES**2) / 2)
        probability /= probability.sum()
        root, step = np.sqrt(probability), SCORES[1] - SCORES[0]
        leaving = np.append(root[1:] / root[:-1], 0) + np.append(0, root[:-1] / root[1:])
        orders, vectors = eigh_tridiagonal(leaving / step**2, np.full(len(root) - 1, -1 / step**2))
        shapes = (vectors / root[:, None]).T[1:]
        return cls(
            orders[1:] / orders[1], shapes, probability, shapes @ (probability * values) / (probability @ values)
        )

    def cumulants(self, lag: float, q: Array) -> tuple[Array, Array]:
        """The second and third cumulant per term of a long sum, of terms ``lag`` correlation lengths apart."""
        own = self.coefficients * q[:, None] ** (self.orders / 2)
        f, later = own @ self.shapes, (own / np.expm1(np.minimum(self.orders * lag, 700))) @ self.shapes
        return (f * (f + 2 * later)) @ self.probability, (f * (f * f + 6 * later * (f + later))) @ self.probability

    def match(self, lengths: Array, correlation_length: float, largest_q: float) -> tuple[Array, Array]:
        """q and w for blocks of these lengths in cycles. Any q but 1 is at most ``largest_q``."""
        options = np.append(1.0, np.geomspace(largest_q, 1e-8, 100))
        variance, third = (float(value[0]) for value in self.cumulants(1 / correlation_length, np.ones(1)))
        q, w = np.ones((2, len(lengths)))
        for k in np.flatnonzero((lengths > max(correlation_length / 8, 1) * 1.001) & (variance > 1e-20)):
            lag = lengths[k] / correlation_length
            second_k, third_k = self.cumulants(lag, options)
            shares = np.sqrt(variance / (lengths[k] * second_k))
            shares[0] = min(shares[0], 1.0)
            miss = np.abs(shares**3 * lengths[k] ** 2 * third_k - third) / variance**2 + 0.01 * (1 - shares)
            best = np.argmin(np.where(shares <= 1, miss, np.inf))
            q[k], w[k] = options[best], shares[best]
        return q, w
