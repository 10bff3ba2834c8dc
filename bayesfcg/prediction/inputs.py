"""Gather a component's uncertain inputs into one joint distribution."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, refuse_tensors
from bayesfcg._variables import Block, Scope
from bayesfcg.errors import InputError, suggest, unsafe, unsupported
from bayesfcg.loads import ConstantLoad
from bayesfcg.reliability import Joint

_OF_MAXIMA = ("gumbel_r", "genextreme", "invweibull")


@dataclass(frozen=True, eq=False)
class Inputs:
    """The distributions among the parameters of several owners, such as a law and a load.

    A variable has its parameter's name, or ``owner.parameter`` where two owners use that name. Unless ``smooth``,
    inputs from `Draws` take the values of whole draws.
    """

    owners: Mapping[str, Parametric]
    places: list[tuple[str, str]]
    names: list[str]
    blocks: list[Block]
    joint: Joint
    smooth: bool = True

    @classmethod
    def of(
        cls, owners: Mapping[str, Parametric], correlations: Iterable[tuple[str, str, float]], shared: Collection[str]
    ) -> Self:
        """Join the distributions with the Pearson ``correlations``, each given as two names and a coefficient."""
        refuse_tensors(*owners.values(), advice="sample the model, and give its draws through Draws")
        places = [(owner, name) for owner, part in owners.items() for name in part.uncertain()]
        plain = [name for _, name in places]
        names = [name if plain.count(name) == 1 else f"{owner}.{name}" for owner, name in places]
        marginals = [getattr(owners[owner], name) for owner, name in places]
        blocks = [
            Block(name, Scope.FLEET if name in shared else _scope(*place))
            for name, place in zip(names, places, strict=True)
        ]
        widest_first = sorted(range(len(blocks)), key=lambda i: blocks[i].scope)
        try:
            joint = Joint(marginals, _matrix(names, correlations), names, order=widest_first)
        except InputError as error:
            raise InputError(f"correlations: {error}" if correlations else str(error)) from None
        return cls(owners, places, names, blocks, joint)

    def realise(self, u: Array) -> dict[str, Any]:
        """Each owner with its distributions replaced by their values at the standard normal points ``u``."""
        x, values = self.joint.from_standard(u, self.smooth), {owner: dict[str, Array]() for owner in self.owners}
        for i, (owner, name) in enumerate(self.places):
            values[owner][name] = x[:, i]
        return {owner: part.sampled(values[owner]) if values[owner] else part for owner, part in self.owners.items()}

    def values(self, u: Array) -> dict[str, Array]:
        """The same values by name."""
        return dict(zip(self.names, self.joint.from_standard(u).T, strict=True))

    @property
    def links(self) -> list[tuple[str, str]]:
        """Pairs of inputs that depend on each other."""
        return [(self.names[i], self.names[j]) for i, j in self.joint.links]

    def correlated_gradient(self, gradient: Array) -> Array:
        """Turn a gradient in independent standard normal space into one in the inputs' own normal scores."""
        return np.linalg.solve(self.joint.normal_factor.T, gradient)

    def score_of(self, name: str) -> Array:
        """The weights of the independent variables in one input's normal score."""
        return self.joint.normal_factor[self.names.index(name)]

    def warnings(self) -> list[str]:
        """A warning for each distribution with a notable share of impossible values, or that is a likely mistake."""
        found = []
        for (owner, name), marginal in zip(self.places, self.joint.marginals, strict=True):
            domain = self.owners[owner].domains()[name]
            for end, share in ((domain.low, marginal.cdf(domain.low)), (domain.high, marginal.sf(domain.high))):
                if share > 1e-4:
                    found.append(
                        unsupported(
                            "impossible-values",
                            f"The distribution of {name} has {share:.2%} of its probability beyond {end:g}, "
                            f"which is impossible. Those values count as {end:g}.",
                            "Use a distribution that stays within bounds.",
                        )
                    )
            family = marginal.dist.name if hasattr(marginal, "dist") else None
            if isinstance(self.owners[owner], ConstantLoad) and name != "ratio" and family in _OF_MAXIMA:
                found.append(
                    unsafe(
                        "extreme-value-load",
                        f"The load's {name} has an extreme-value distribution. It is drawn once for each part, and "
                        "then acts in every cycle. If it describes the largest stress of each flight, give it as "
                        "peak_stress.",
                    )
                )
        return found


def _scope(owner: str, name: str) -> Scope:
    if (owner, name) == ("component", "initial_size"):
        return Scope.CRACK
    return Scope.STRUCTURE if owner == "load" else Scope.PART


def _matrix(names: list[str], correlations: Iterable[tuple[str, str, float]]) -> Array | None:
    pairs: dict[frozenset[int], float] = {}
    for first, second, rho in correlations:
        for name in (first, second):
            if name not in names:
                hint = suggest(name, names) if names else "no input is"
                raise InputError(f"'{name}' is not a distribution here; {hint}")
        pair = frozenset((names.index(first), names.index(second)))
        if len(pair) == 1 or pair in pairs:
            raise InputError(f"the correlation of {first} and {second} is already set")
        if not -1 < rho < 1:
            raise InputError(f"the correlation of {first} and {second} must lie between -1 and 1, not {rho:g}")
        pairs[pair] = rho
    matrix = np.eye(len(names))
    for (i, j), rho in pairs.items():
        matrix[i, j] = matrix[j, i] = rho
    return matrix if pairs else None
