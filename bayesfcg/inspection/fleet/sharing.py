"""Which uncertain inputs are the same in every part, and a part's model under a given distribution of those."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._variables import Block
from bayesfcg.engine.service_model import ServiceModel, SharedPrior
from bayesfcg.engine.terms import Curve, Record
from bayesfcg.errors import InputError, suggest
from bayesfcg.inspection.findings import Inspection
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.posterior_map import PosteriorMap
from bayesfcg.prediction.shared import Shared, is_shared

_LEADING = 2  # of the material's variables, once they are turned so that those on which the findings bear come first


def check_shared(component: Component, names: Sequence[str], inspections: Iterable[Inspection]) -> None:
    """Refuse a name that is no uncertain input of the component or of these inspections."""
    if isinstance(names, str) or not all(isinstance(name, str) for name in names):
        raise InputError(f'shared must be a list of names, such as ["C"], not {names!r}')
    if names and component.layout.columns(is_shared).size:
        raise InputError("this part comes from a fleet that has learnt; give the findings of both fleets together")
    curves = "pod" in names and any(one.pod and one.pod.dimension for one in inspections)
    known = [
        *component.inputs.names,
        *(["posterior"] if "posterior" in component.variables else []),
        *(["pod"] if curves else []),
    ]
    for name in names:
        if list(names).count(name) > 1:
            raise InputError(f"'{name}' is named twice among the shared inputs")
        if name not in known:
            raise InputError(f"'{name}' cannot be shared: {_why_unknown(component, name, known)}")
    for columns, _ in component.inputs.joint.drawn:
        drawn = [component.inputs.names[i] for i in columns]
        if 0 < len(set(drawn) & set(names)) < len(drawn):
            raise InputError(f"{' and '.join(drawn)} come from the same draws, so share all of them or none")


def _why_unknown(component: Component, name: str, known: list[str]) -> str:
    if name == "pod":
        return "no result has an uncertain POD curve; fit one, or give a parameter of it as a distribution"
    if component.population is not None and name in ("C", "ln_C", *component.population.draws):
        return "it comes from the calibration, whose parameters are shared together as 'posterior'"
    owners = component.inputs.owners.values()
    if name == "posterior":
        cause = "the growth model is not a calibration"
    elif any(owner.parameters().get(name) is not None and name not in owner.uncertain() for owner in owners):
        cause = "it is given as a number, so there is nothing to learn"
    else:
        cause = "the component has no uncertain input of that name"
    return f"{cause}; {suggest(name, known) if known else 'give an input as a distribution'}"


@dataclass(frozen=True, eq=False)
class Sharing:
    """The shared standard normal variables θ: those of the `inputs`, of the POD curves, and of the material.

    Attributes
    ----------
    component
        With those variables in the fleet's scope, as ``shared`` says.
    rotation
        Takes the last of θ to the variables of a calibration's posterior, if that is shared.
    """

    component: Component
    shared: Shared
    rotation: Array

    @classmethod
    def of(cls, component: Component, names: Sequence[str], curves: Iterable[Curve]) -> Self:
        """For names that `check_shared` has accepted, and the distinct curves of the findings."""
        shared = Shared(tuple(names), tuple(one for one in curves if one.dimension and "pod" in names))
        component = replace(component, _shared=shared)
        material = component.layout.columns(_is_shared_material)
        return cls(component.light, shared, np.eye(len(material)))

    @property
    def inputs(self) -> list[str]:
        """The names of those that are shared."""
        return [one.name for one in self.component.inputs.blocks if is_shared(one)]

    @cached_property
    def columns(self) -> np.ndarray:
        """The component's variables that θ stands for."""
        layout = self.component.layout
        material = layout.columns(_is_shared_material)
        return np.append(np.setdiff1d(layout.columns(is_shared), material), material)

    @property
    def dimension(self) -> int:
        """The number of shared variables."""
        return len(self.columns)

    @property
    def named(self) -> int:
        """The number of variables before the material's."""
        return self.dimension - len(self.rotation)

    @property
    def unshared(self) -> int:
        """The number of variables that a new part has to itself."""
        return self.component.dimension - self.dimension

    def points(self, theta: Array) -> Array:
        """Whole points of the component's variables, of which those that are not shared are 0."""
        u = np.zeros((len(theta), self.component.dimension))
        u[:, self.columns] = self._rotated(theta)
        return u

    def model(
        self,
        record: Record,
        place: Callable[[Array], Array] = np.asarray,
        ln_density: Callable[[Array], Array] | None = None,
    ) -> ServiceModel:
        """That of one part, whose shared variables v stand for θ = ``place(v)``. See `SharedPrior`."""
        prior = SharedPrior(self.columns, self.named + _LEADING, lambda v: self._rotated(place(v)), ln_density)
        return ServiceModel.of(self.component, record).for_sampling(prior)

    def posterior_map(self, draws: Array) -> PosteriorMap:
        """That of the component's shared variables, from ``draws`` of θ."""
        return PosteriorMap.fit(self.points(draws)[:, self.component.layout.columns(is_shared)])

    def new_part(self, component: Component, posterior: PosteriorMap, warnings: Sequence[str]) -> Component:
        """The whole ``component`` under a `posterior_map`."""
        priors = self.component.distribution.priors(self.shared)
        return replace(
            component, _shared=replace(self.shared, posterior=posterior, priors=priors, warnings=(*warnings,))
        )

    def _rotated(self, theta: Array) -> Array:
        return np.hstack([theta[:, : self.named], theta[:, self.named :] @ self.rotation.T])


def _is_shared_material(block: Block) -> bool:
    return is_shared(block) and block.owner in ("posterior", "flaw", "scatter")
