"""The log posterior in unbounded coordinates, and its mode."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.optimize import minimize

from bayesfcg._bounds import unbound
from bayesfcg._kernels import Array, brief_kernel
from bayesfcg.calibration.priors import prior_at
from bayesfcg.calibration.unknowns import Unknowns, UnknownsLayout, complete
from bayesfcg.errors import InputError
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.scatter import Scatter
from bayesfcg.scatter.base import Likelihood

_REFINEMENTS = 4


@dataclass(frozen=True, eq=False)
class Density:
    """Priors times likelihood, up to a constant. It needs no graph, so nothing is compiled for a new data set.

    Its argument y stands for the priors' coordinates ``mode + root @ y``, and is about standard normal.
    """

    unknowns: Unknowns
    likelihood: Likelihood
    priors: Array
    mode: Array
    root: Array

    @classmethod
    def of(cls, tests: Experiment, unknowns: Unknowns, scatter: Scatter) -> Self:
        """Find the mode, moving the likelihood's linearisation there in turns."""
        density = cls._start(tests, unknowns, scatter)
        density._check_gradient()
        for _ in range(_REFINEMENTS):
            density = density._whitened()._climbed()
            density = replace(density, likelihood=density.likelihood.refined(density.values(density.origin)))
        return density._softened((*scatter.competing, "gauge_sd"))._whitened()._climbed()._whitened()

    @classmethod
    def _start(cls, tests: Experiment, unknowns: Unknowns, scatter: Scatter) -> Self:
        priors, rng = unknowns.priors.values(), np.random.default_rng(0)
        for attempt in range(100):
            free = [prior.quantile(rng.uniform(0.001, 0.999) if attempt else 0.5) for prior in priors]
            values = unknowns.values(free)
            if np.isfinite(values).all():
                likelihood = scatter.likelihood(tests, unknowns.variable_law, values, math.log(unknowns.reference[0]))
                z = np.array([unbound(x, prior.low, prior.high) for prior, x in zip(priors, free, strict=True)])
                density = cls(unknowns, likelihood, np.array([prior.row() for prior in priors]), z, np.eye(len(z)))
                if density(density.origin)[0] > -math.inf:
                    return density
        covered = tests.coverage
        raise InputError(
            "the given parameters and priors make the tests impossible: the law must give a finite, positive rate "
            f"for ΔK from {covered.dk_low:.3g} to {covered.dk_high:.3g} MPa·√m (K_max up to {covered.k_max:.3g}), "
            "and some scatter or gauge noise must be left"
        )

    @property
    def origin(self) -> Array:
        """The argument at the mode."""
        return np.zeros(len(self.mode))

    def values(self, y: Array) -> Array:
        """The likelihood's argument at ``y``."""
        return _forward(y, self.mode, self.root, self.priors, self.unknowns.layout)[0]

    def __call__(self, y: Array) -> tuple[float, Array]:
        """The log density and its gradient; minus infinity where the parameters are impossible."""
        layout = self.unknowns.layout
        values, terms, slopes = _forward(y, self.mode, self.root, self.priors, layout)
        return _backward(*self.likelihood(values), terms, slopes, layout.fixed, self.root)

    def _check_gradient(self) -> None:
        """Refuse a law whose formula the complex step cannot differentiate, or that is not proportional to C."""
        law, shape = self.unknowns.variable_law, self.values(self.origin)[self.unknowns.shape]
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
        floor = self(self.origin)[0]

        def loss(y: Array) -> tuple[float, Array]:
            value, gradient = self(y)
            return (floor - value, -gradient) if value > -math.inf else (float(1e3 + y @ y), 2 * y)

        found = minimize(loss, self.origin, jac=True, method="L-BFGS-B", options={"gtol": 1e-2, "ftol": 1e-9})
        return replace(self, mode=self.mode + self.root @ found.x)

    def _whitened(self) -> Self:
        """Take the root from the curvature at the mode, at most 2 wide in any direction."""
        plain = replace(self, root=np.eye(len(self.mode)))
        curvature = np.array([plain(-step)[1] - plain(step)[1] for step in 1e-4 * plain.root]) / 2e-4
        values, vectors = np.linalg.eigh((curvature + curvature.T) / 2)
        return replace(self, root=np.ascontiguousarray(vectors / np.sqrt(np.maximum(np.abs(values), 0.25))))

    def _softened(self, names: tuple[str, ...]) -> Self:
        """Give these standard deviations softplus coordinates.

        They share one observed variance, so each has a long tail below and a cliff above. In a logarithm the cliff is
        doubly exponential, which costs NUTS two thirds of its effective draws.
        """
        priors, mode = self.priors.copy(), self.mode.copy()
        for i, (name, prior) in enumerate(self.unknowns.priors.items()):
            if name in names and prior.high == math.inf:
                priors[i], mode[i] = prior.row(knee=math.exp(mode[i]) / 2), math.log(math.expm1(2))
        return replace(self, priors=priors, mode=mode)


@brief_kernel
def _forward(y: Array, mode: Array, root: Array, priors: Array, layout: UnknownsLayout) -> tuple[Array, Array, Array]:
    """The likelihood's argument; `prior_at` of each free parameter, as columns; and the slopes of ln C."""
    terms = np.empty((4, len(y)))
    for i in range(len(y)):
        z = mode[i]
        for j in range(len(y)):
            z += root[i, j] * y[j]
        terms[0, i], terms[1, i], terms[2, i], terms[3, i] = prior_at(priors[i], z)
    values, own, others = complete(layout, terms[0])
    slopes = np.zeros(len(values))
    slopes[0] = own - 1
    for i in range(len(others)):
        slopes[i + 1] = others[i]
    return values, terms, slopes


@brief_kernel
def _backward(
    total: float, gradient: Array, terms: Array, slopes: Array, fixed: Array, root: Array
) -> tuple[float, Array]:
    """Add the priors to the log likelihood, and carry its gradient back to y."""
    result, free, check = np.zeros(len(root)), 0, 0.0
    for i in range(len(fixed)):
        if np.isnan(fixed[i]):
            slope = (gradient[i] + gradient[0] * slopes[i]) * terms[1, free] + terms[3, free]
            for j in range(len(root)):
                result[j] += slope * root[free, j]
            total, check, free = total + terms[2, free], check + slope, free + 1
    return (total, result) if np.isfinite(total + check) else (-np.inf, np.zeros(len(root)))
