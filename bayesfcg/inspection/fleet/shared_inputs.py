"""What a fleet has learnt, in terms of the inputs themselves."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import pandas as pd

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import UNITS, Domain
from bayesfcg.engine.terms import Record
from bayesfcg.errors import unsafe
from bayesfcg.inspection.findings import LENGTH
from bayesfcg.inspection.fleet.learning import Inference
from bayesfcg.inspection.fleet.sharing import Sharing
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.reliability import from_standard
from bayesfcg.reliability.quasi_random import over_samples

_DRAWS = 8000
_LARGEST_ERROR, _FARTHEST = 0.5, 4.0  # standard deviations, of the posterior and of the prior
_SHARES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


@dataclass(frozen=True, eq=False)
class SharedInputs(Shown):
    """The inputs that all parts share, before and after the fleet's findings.

    Attributes
    ----------
    prior, posterior
        Draws, with a column for each input, each parameter of a shared calibration, and each of a shared POD curve.
    units
        Of each column that has one. C is in the units that its law was given in.
    error
        The simulation error of the posterior, in its own standard deviations. It is part of each ``pf_cov``.
    """

    prior: pd.DataFrame = field(repr=False)
    posterior: pd.DataFrame = field(repr=False)
    units: dict[str, str]
    error: float

    @classmethod
    def of(cls, inference: Inference, rng: np.random.Generator) -> Self:
        """Express an inference's draws, and as many from the prior."""
        sharing = inference.learnt.sharing
        prior = over_samples(lambda theta: theta, sharing.dimension, _DRAWS, 1)
        posterior = inference.draws[rng.permutation(len(inference.draws))[: 2 * _DRAWS]]
        before, after = _values(sharing, prior), _values(sharing, posterior)
        return cls(before, after, {name: _unit(sharing, name) for name in before.columns}, inference.learnt.error)

    def summary(self) -> pd.DataFrame:
        """A row for each input: ``prior_q05``, ``prior_q50`` and ``prior_q95``, and the same of the ``posterior``."""
        return pd.DataFrame(
            {
                f"{when}_{name}": draws.quantile(share, interpolation="nearest")
                for when, draws in (("prior", self.prior), ("posterior", self.posterior))
                for name, share in _SHARES.items()
            }
        )


def inference_warnings(inference: Inference, names: Mapping[Record, list[str]], faulty: Collection[str]) -> list[str]:
    """Warnings about what was learnt from the components with these ``names``, and without the ``faulty`` ones."""
    found, error = [], inference.learnt.error
    if not inference.found or error > _LARGEST_ERROR:
        size = f"its error is {error:.1f} of its standard deviations" if inference.found else "its peak was not found"
        found.append(
            unsafe(
                "shared-posterior-unreliable",
                f"The posterior of the shared inputs is not reliable: {size}. Every forecast depends on it. "
                "Raise samples, share fewer inputs, or let each part keep some scatter of its own.",
            )
        )
    distance = np.abs(inference.draws.mean(axis=0)).max()
    if distance > _FARTHEST:
        found.append(
            unsafe(
                "shared-prior-conflict",
                f"The findings put a shared input {distance:.1f} standard deviations from the centre of its prior. "
                "Check the records, their units and the prior: a fault in any of them moves every part's forecast.",
            )
        )
    parts, variances = np.array([len(names[record]) for record in inference.own]), inference.disagreements()
    if parts @ variances > 1.5 * inference.learnt.frame.rank + 2.5 * np.sqrt(parts @ variances**2):
        found.append(
            unsafe(
                "parts-disagree",
                "The parts differ among themselves more than the model allows, so the posterior of the shared inputs "
                "is too narrow and small values of pf are too low. Check that those inputs are the same in every "
                "part, and that each part has enough scatter of its own.",
            )
        )
    if unused := [*faulty, *(name for record, own in names.items() if record not in inference.own for name in own)]:
        found.append(
            unsafe(
                "records-not-learnt-from",
                f"The shared inputs were learnt without {len(unused)} of the components, such as '{unused[0]}', whose "
                "records are faulty or impossible. If those are the worst parts, every forecast is too favourable. "
                "Correct them.",
            )
        )
    return found


def _values(sharing: Sharing, theta: Array) -> pd.DataFrame:
    component, u, curves = sharing.component, sharing.points(theta), sharing.shared.curves
    values = component.values_at(u)
    of_material = [name for name in values if name not in component.inputs.names and np.ptp(values[name]) > 0]
    values = {name: values[name] for name in (*sharing.inputs, *of_material)}
    for number, curve in enumerate(curves, 1):
        assert isinstance(curve, POD)
        own = _curve_values(curve, component.layout.of(curve.identity, u))
        values |= {f"{f'pod {number}' if len(curves) > 1 else 'pod'}.{name}": draws for name, draws in own.items()}
    return pd.DataFrame(values)


def _unit(sharing: Sharing, name: str) -> str:
    inputs, population, key = sharing.component.inputs, sharing.component.population, name.rpartition(".")[2]
    if name in sharing.inputs:
        domains = inputs.owners[inputs.places[inputs.names.index(name)][0]].domains()
    elif population is not None and name in population.draws:
        domains = population.law.domains() | population.scatter.domains() | {"gauge_sd": LENGTH}
    else:
        domains = {
            key: domain
            for pod in sharing.shared.curves
            if isinstance(pod, POD)
            for key, domain in pod.domains().items()
        }
        domains |= {"a50": LENGTH, "a90": LENGTH, "median": LENGTH}
    return "ln mm/cycle" if name == "ln_rate" else UNITS.get(domains.get(key, Domain()).unit or "", "")


def _curve_values(curve: POD, u: Array) -> dict[str, Array]:
    """Its uncertain parameters. A fitted curve is told by the sizes that it finds 5 and 9 times in 10."""
    values = {name: from_standard(one, u[:, i]) for i, (name, one) in enumerate(curve.uncertain().items())}
    if curve.dimension > len(values):
        values |= {"a50": _size_found(curve, u, 0.5), "a90": _size_found(curve, u, 0.9)}
    return values


def _size_found(curve: POD, u: Array, chance: float) -> Array:
    """By bisection in ln size. It is infinite for a curve that stays below the chance."""
    ln_sizes = np.zeros((len(u), 1))
    for step in 6.0 / 2 ** np.arange(18):
        ln_sizes += np.where(curve.ln_chances(np.exp(ln_sizes), u)[0] < np.log(chance), step, -step)
    return np.where(ln_sizes < 11.9, np.exp(ln_sizes), np.inf)[:, 0]
