"""The log posterior in unbounded coordinates, and its mode."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import minimize

from bayesfcg._kernels import Array
from bayesfcg.calibration.unknowns import Unknowns
from bayesfcg.errors import InputError
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.scatter import Scatter
from bayesfcg.scatter.base import Likelihood

_REFINEMENTS = 4


@dataclass(frozen=True, eq=False)
class Density:
    """Priors times likelihood, up to a constant. It needs no graph, so nothing is compiled for a new data set."""

    unknowns: Unknowns
    likelihood: Likelihood
    mode: Array

    @classmethod
    def of(cls, tests: Experiment, unknowns: Unknowns, scatter: Scatter) -> Self:
        """Find the mode, moving the likelihood's linearisation there in turns."""
        density = cls._start(tests, unknowns, scatter)
        density._check_gradient()
        for _ in range(_REFINEMENTS):
            density = density._climbed()
            density = replace(density, likelihood=density.likelihood.refined(density.values(density.mode)))
        return density._climbed()

    @classmethod
    def _start(cls, tests: Experiment, unknowns: Unknowns, scatter: Scatter) -> Self:
        priors, rng = unknowns.priors.values(), np.random.default_rng(0)
        for attempt in range(100):
            free = [prior.quantile(rng.uniform(0.001, 0.999) if attempt else 0.5) for prior in priors]
            values = unknowns.values(free)
            if np.isfinite(values).all():
                likelihood = scatter.likelihood(tests, unknowns.variable_law, values, math.log(unknowns.reference[0]))
                density = cls(unknowns, likelihood, np.array([p.free(x) for p, x in zip(priors, free, strict=True)]))
                if density(density.mode)[0] > -math.inf:
                    return density
        covered = tests.coverage
        raise InputError(
            "the given parameters and priors make the tests impossible: the law must give a finite, positive rate "
            f"for ΔK from {covered.dk_low:.3g} to {covered.dk_high:.3g} MPa·√m (K_max up to {covered.k_max:.3g}), "
            "and some scatter or gauge noise must be left"
        )

    def values(self, z: Array) -> Array:
        """The likelihood's argument at the coordinates ``z``."""
        return self.unknowns.values(self._priors(z)[0])

    def _priors(self, z: Array) -> Array:
        return np.array([prior.at(x) for prior, x in zip(self.unknowns.priors.values(), z.tolist(), strict=True)]).T

    def __call__(self, z: Array) -> tuple[float, Array]:
        """The log density and its gradient; minus infinity where the parameters are impossible."""
        try:
            free, stretch, prior, rise = self._priors(z)
            values, slopes = self.unknowns.values_and_slopes(free)
        except (ValueError, OverflowError, ZeroDivisionError):
            return -math.inf, np.zeros(len(z))
        with np.errstate(all="ignore"):
            total, gradient = self.likelihood(values)
            gradient[1 : len(slopes)] += gradient[0] * slopes[1:]
            gradient[0] *= slopes[0]
            gradient = gradient[self.unknowns.free] * stretch + rise
            if not math.isfinite(total + gradient.sum()):
                return -math.inf, np.zeros(len(z))
        return total + prior.sum(), gradient

    def _check_gradient(self) -> None:
        """Refuse a law whose formula the complex step cannot differentiate, or that is not proportional to C."""
        law, shape = self.unknowns.variable_law, self.values(self.mode)[self.unknowns.shape]
        value, slopes = self.unknowns.shift("ln_rate", shape)
        doubled = replace(self.unknowns, variable_law=replace(law, p=np.concatenate([[2], law.p[1:]])))
        name = type(self.unknowns.law).__name__
        if not math.isclose(doubled.shift("ln_rate", shape)[0], value - math.log(2), abs_tol=1e-9):
            raise InputError(f"the rate of {name} must be proportional to C")
        for i in law.free:
            step = np.where(np.arange(len(shape)) == i, 1e-6 * (abs(shape[i]) + 1e-3), 0)
            ends = [self.unknowns.shift("ln_rate", shape + side * step)[0] for side in (1, -1)]
            if not math.isclose((ends[0] - ends[1]) / 2, slopes[i] * step[i], rel_tol=1e-3, abs_tol=1e-12):
                raise InputError(f"the formula of {name} cannot be differentiated: keep parameters out of abs()")

    def _climbed(self) -> Self:
        root = self.spread()
        floor = self(self.mode)[0]

        def loss(y: Array) -> tuple[float, Array]:
            value, gradient = self(self.mode + root @ y)
            return (floor - value, -gradient @ root) if value > -math.inf else (1e3 + y @ y, 2 * y)

        found = minimize(loss, np.zeros(len(root)), jac=True, method="L-BFGS-B", options={"gtol": 1e-2, "ftol": 1e-9})
        return replace(self, mode=self.mode + root @ found.x)

    def spread(self) -> Array:
        """A root of the covariance that the curvature at the mode implies, at most 2 wide in any direction."""
        steps = 1e-4 * np.eye(len(self.mode))
        curvature = np.array([self(self.mode - step)[1] - self(self.mode + step)[1] for step in steps]) / 2e-4
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        return vectors / np.sqrt(np.maximum(np.abs(values), 0.25))
