"""Which uncertain inputs are the same in every part, and a part's history with those set apart from its own."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg._parameters import setting
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.errors import InputError, suggest
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.fleet.records import Record
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.inspection.updating.history import IMPOSSIBLE, History
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.scopes import Scope
from bayesfcg.reliability.smc import FARTHEST

POSSIBLE = IMPOSSIBLE * 1e-3
"""A log likelihood above this is that of a part that can have given the results."""

_FAILURE_SD, _LEAST_SD = 0.005, 2e-4  # shares of the time since the last look, and of the life


@dataclass(frozen=True)
class SharedPOD(POD):
    """An uncertain ``curve`` whose variables are the shared ones from ``first`` on. That place identifies it."""

    first: int = setting()
    curve: POD = setting(compare=False)

    @property
    def dimension(self) -> int:
        return self.curve.dimension

    def ln_chances(self, sizes: Array, u: Array) -> tuple[Array, Array]:
        return self.curve.ln_chances(sizes, u)


def check_shared(component: Component, names: Sequence[str], inspections: Iterable[Inspection]) -> None:
    """Refuse a name that is no uncertain input of the component or of these inspections."""
    if isinstance(names, str) or not all(isinstance(name, str) for name in names):
        raise InputError(f'shared must be a list of names, such as ["C"], not {names!r}')
    curves = "pod" in names and any(one.pod and one.pod.dimension for one in inspections)
    known = [*component.inputs.names, *["posterior"] * ("posterior" in component.variables), *["pod"] * curves]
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
    """The shared standard normal variables θ: those of the ``inputs``, of the ``pods``, and of the material.

    Attributes
    ----------
    rotation
        Takes the last of θ to the variables of a calibration's posterior, if that is shared.
    """

    component: Component
    inputs: tuple[str, ...]
    pods: tuple[SharedPOD, ...]
    rotation: Array

    @classmethod
    def of(cls, component: Component, names: Sequence[str], inspections: Iterable[Inspection]) -> Self:
        """For names that `check_shared` has accepted."""
        inputs = tuple(name for name in component.inputs.names if name in names)
        pods, first = list[SharedPOD](), len(inputs)
        for curve in dict.fromkeys(one.pod for one in inspections) if "pod" in names else ():
            if curve and curve.dimension:
                pods.append(SharedPOD(first, curve, measure=curve.measure))
                first += curve.dimension
        material = np.sum(component.scopes == Scope.MATERIAL) if "posterior" in names else 0
        return cls(component, inputs, tuple(pods), np.eye(material))

    @property
    def named(self) -> int:
        """The number of variables before the material's."""
        return len(self.inputs) + sum(pod.dimension for pod in self.pods)

    @property
    def dimension(self) -> int:
        """The number of shared variables."""
        return self.named + len(self.rotation)

    @property
    def unshared(self) -> int:
        """The number of variables that a new part has to itself."""
        return self.component.dimension - len(self.columns)

    def marked(self, record: Record) -> Record:
        """The record with each shared curve as a `SharedPOD`."""
        if not self.pods:
            return record
        pods: dict[POD | None, POD] = {pod.curve: pod for pod in self.pods}
        return tuple(replace(one, pod=pods[one.pod]) if one.pod in pods else one for one in record)

    @cached_property
    def columns(self) -> np.ndarray:
        """The component's variables that are shared."""
        material = np.flatnonzero(self.component.scopes == Scope.MATERIAL)[: len(self.rotation)]
        return np.array([*map(self.component.inputs.names.index, self.inputs), *material], int)

    @cached_property
    def _turn(self) -> Array | None:
        """With correlations: a rotation before which the shared inputs depend on their own variables alone.

        An input that is correlated with a shared one then follows it in part, and has the rest to itself.
        """
        factor, shared = self.component.inputs.joint.normal_factor, self.columns[: len(self.inputs)]
        if np.array_equal(factor, np.eye(len(factor))):
            return None
        order = np.append(shared, np.setdiff1d(np.arange(len(factor)), shared))
        axes, triangle = np.linalg.qr(factor[order].T)
        return (axes * np.sign(np.diag(triangle))).T[np.argsort(order)]

    def fill(self, u: Array, theta: Array) -> Array:
        """Put the shared variables into points ``u`` that start with the component's."""
        u[:, self.columns] = np.hstack([theta[:, : len(self.inputs)], theta[:, self.named :] @ self.rotation.T])
        if self._turn is not None:
            u[:, : len(self._turn)] = u[:, : len(self._turn)] @ self._turn
        return u

    def history(
        self,
        record: Record,
        place: Callable[[Array], Array] = np.asarray,
        ln_density: Callable[[Array], Array] | None = None,
    ) -> "SharedHistory":
        """See `SharedHistory`. The record may end with the part's failure."""
        failed_at = record[-1].cycles if record and record[-1].result == "failed" else None
        alone = History.of(self.component, record if failed_at is None else record[:-1], self.inputs)
        own = np.ones(alone.dimension, bool)
        own[self.columns] = False
        for pod, columns in alone.pods.items():
            own[columns] = not isinstance(pod, SharedPOD)
        positions = np.flatnonzero(own)
        informed = np.isin(positions, alone.informed) | (failed_at is not None)
        # The samplers need a variable of the part's own, so a part that has none gets an idle one.
        informed = np.append(np.ones(self.dimension, bool), informed if informed.any() else [*informed, True])
        layout = alone.inspections, alone.spans, alone.pods, len(informed), np.flatnonzero(informed)
        return SharedHistory(self.component, *layout, alone, self, positions, failed_at, place, ln_density)


@dataclass(frozen=True, eq=False)
class SharedHistory(History):
    """A `History` whose first variables v stand for the shared inputs, and whose others are the part's own.

    Attributes
    ----------
    alone, positions
        The history in its usual variables, and where the part's own stand among those.
    place
        Takes v to θ.
    ln_density
        ln of the density that v has without this part's results, over the standard normal one.
    """

    alone: History = field(repr=False)
    sharing: Sharing = field(repr=False)
    positions: np.ndarray
    failed_at: float | None
    place: Callable[[Array], Array]
    ln_density: Callable[[Array], Array] | None

    def _theta(self, u: Array) -> Array:
        return np.clip(self.place(u[:, : self.sharing.dimension]), -FARTHEST, FARTHEST)

    def _usual(self, u: Array) -> Array:
        usual = np.zeros((len(u), self.alone.dimension))
        usual[:, self.positions] = u[:, self.sharing.dimension :][:, : len(self.positions)]
        return self.sharing.fill(usual, self._theta(u))

    def courses(self, u: Array) -> list[CrackHistory]:
        return self.alone.courses(self._usual(u))

    def pod_variables(self, u: Array, pod: POD | None) -> Array:
        if isinstance(pod, SharedPOD):
            return self._theta(u)[:, pod.first : pod.first + pod.dimension]
        return self.alone.pod_variables(self._usual(u) if pod and pod.dimension else u, pod)

    @np.errstate(all="ignore")
    def ln_likelihood(self, u: Array, courses: list[CrackHistory] | None = None) -> Array:
        courses = courses or self.courses(u)
        total = own = super().ln_likelihood(u, courses)
        if self.failed_at is not None:
            total = total - self._failure_errors(self.failed_at, courses[-1].ranked_life) ** 2 / 2
        if self.ln_density:
            total = total + self.ln_density(u[:, : self.sharing.dimension])
        return np.where(own > POSSIBLE, np.fmax(total, 0.9 * POSSIBLE), own)

    def _failure_errors(self, cycles: float, lives: Array) -> Array:
        """A failure counts as a reading of the life, whose error is small against the time since the last look."""
        lasted = max(cycles - self.spans[-1].start, 1.0)
        return np.log(np.maximum(lives, 1e-9) / lasted) / max(_FAILURE_SD * (cycles - self.now) / lasted, _LEAST_SD)

    @cached_property
    def leading(self) -> np.ndarray:
        shared = np.arange(min(self.sharing.named + 2, self.sharing.dimension))
        return np.append(shared, self.sharing.dimension + np.flatnonzero(np.isin(self.positions, self.alone.leading)))
