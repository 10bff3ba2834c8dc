"""How a mixture of proposals is improved by what a round of importance sampling has shown.

An event that is not yet resolved gets components of its own, fitted to the points that weigh most in it (population
Monte Carlo; Cappé and others, 2008). An event that no point reaches is approached through those that come nearest.
"""

import math
from dataclasses import dataclass

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.reliability.estimates import Diagnosis, Masses
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.smc import effective_size, resample
from bayesfcg.reliability.transport import Transport
from bayesfcg.reliability.weighted_sample import WeightedSample

_MOST_AT_ONCE = 12  # groups of events that get new components in one round


@dataclass(frozen=True, eq=False)
class Adaptation:
    """The ways to improve one ``mixture``."""

    mixture: Mixture
    rng: np.random.Generator

    @property
    def elite(self) -> int:
        """The number of points that a component is fitted to. Its mean has an error in every dimension."""
        return max(100, 3 * (self.mixture.dimension - len(self.mixture.leading)))

    def toward(self, points: Array) -> Mixture:
        """Send a share of the sampling to where these equally weighted points lie."""
        found = self._components(points, np.arange(len(points)), np.zeros(len(points)), onward=True)
        return self.mixture.extended(found, 0.5)

    def after(self, sample: WeightedSample, wanted: float, found: list[Diagnosis], overlooked: list[Array]) -> Mixture:
        """Share the sampling by need, and add components. The posterior is ``wanted`` with so many effective points."""
        mixture, need = self.mixture, math.sqrt(wanted / sample.effective_size)
        ln_weights = sample.ln_weights + sample.ln_likelihood
        if sample.origins is not None:
            mixture = mixture.reshared(sample.origins, _variances(sample.weights, need, found))
        first = sample.origins is None or len(mixture.components) == 2
        possible = np.flatnonzero(ln_weights > -np.inf)
        added = self._components(sample.u, possible, ln_weights[possible]) if need > 0.8 or first else []
        open_events = [one for one in found if not one.estimate.settled or first]
        for group in _groups(open_events):
            own, nearby = [one.own for one in group], [one.nearby for one in group if one.nearby]
            for masses, onward in ((own, False), (nearby, True)):
                rows, values = Masses.pooled(masses)
                added += self._components(sample.u, rows, np.log(values), onward)
        added += [self._around(u) for u in overlooked[:_MOST_AT_ONCE]]
        share = 0.9 if first else min(0.6, 1.5 * len(added) / (len(added) + len(mixture.components)))
        return mixture.extended(added, share)

    def _components(self, u: Array, rows: np.ndarray, ln_weights: Array, onward: bool = False) -> list[Transport]:
        """One fitted to the weighted ``rows`` of the points, and one around the heaviest if that stands out.

        The largest weights are cut to a common value, so that the fit rests on many (Koblents and Míguez, 2015).
        """
        if not rows.size:
            return []
        stands_out = np.exp(ln_weights - ln_weights.max()).sum() < 6
        found = [self._around(u[rows[np.argmax(ln_weights)]])] if stands_out else []
        if len(rows) < self._fewest_to_fit:
            return found
        cut = np.partition(ln_weights, -(elite := min(self.elite, len(rows) // 2)))[-elite]
        weights = np.exp(np.clip(ln_weights - cut, -100, 0))
        chosen = resample(weights, int(min(effective_size(weights), 10 * self.elite)), self.rng)
        fitted = self._fitted(self.mixture.straightened(u[rows[chosen]]))
        # Points beyond a level lie in a thin layer. A fit to them alone would creep, and among many variables be askew.
        if onward or self.mixture.dimension > len(self.mixture.leading) + 8:
            found += [Transport.plain(one.axes, one.centre, 1.0) for one in fitted]
        return found + fitted

    def _fitted(self, points: Array, splits: int = 2) -> list[Transport]:
        """Points that spread more widely than the prior lie in several regions, or along a bend, and are split."""
        whole = Transport.fit(points, self.mixture.leading)
        side = points @ whole.axes[:, 0] > whole.centre[0]
        if not splits or whole.scale[0] < 1.3 or min(side.sum(), (~side).sum()) < self._fewest_to_fit:
            return [whole]
        return self._fitted(points[side], splits - 1) + self._fitted(points[~side], splits - 1)

    @property
    def _fewest_to_fit(self) -> int:
        return 12 + 2 * min(self.mixture.dimension, len(self.mixture.leading) + 8)

    def _around(self, point: Array) -> Transport:
        """Close to a point in the leading columns, and in any other where it is far out."""
        point = self.mixture.straightened(point[None])[0]
        columns = np.union1d(self.mixture.leading, np.flatnonzero(np.abs(point) > 3.5)).astype(int)
        return Transport.plain(np.eye(len(point))[:, columns], point[columns], 0.6)


def _groups(found: list[Diagnosis]) -> list[list[Diagnosis]]:
    """Runs of neighbouring events with about equal needs. Each run gets its components together."""
    needs = np.sqrt([one.need for one in found])
    numbers = ((np.cumsum(needs) - needs / 2) / needs.sum() * _MOST_AT_ONCE).astype(int)
    return [[found[i] for i in np.flatnonzero(numbers == number)] for number in np.unique(numbers)]


def _variances(weights: Array, need: float, found: list[Diagnosis]) -> Array:
    """What each point adds to the errors that matter. The posterior's own ``need`` is never crowded out."""
    variances = np.zeros(len(weights))
    for one in found:
        rows, masses = one.nearby or one.own
        variances[rows] += one.need * _variance_shares(masses)
    return variances + min(need, 1.5) ** 2 * max(variances.sum() / 3, 1) * _variance_shares(weights)


def _variance_shares(weights: Array) -> Array:
    squares = (weights / weights.max(initial=1e-300)) ** 2
    return squares / max(squares.sum(), 1e-300)
