"""The likelihood of a lognormal process in time: that of the field, with each cell's cycles as its length."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import VariableLaw
from bayesfcg.scatter.field_likelihood import FieldLikelihood

JITTER_CYCLES = 1000.0
_OWN = 4


@dataclass(frozen=True, eq=False)
class ProcessLikelihood:
    """A `Likelihood` whose ``values`` end with the process's sd, its correlation, the jitter and the gauge's sd."""

    observable: ClassVar[str] = FieldLikelihood.observable
    field: FieldLikelihood

    @classmethod
    def of(cls, tests: Experiment, law: VariableLaw, values: Array, centre: float) -> Self:
        """Prepare it at a first guess."""
        field = FieldLikelihood.of(tests, law, _as_field(values), centre, in_time=True)
        return cls(replace(field, departure=replace(field.departure, modes=field.departure.modes[:, :0])))

    @np.errstate(all="ignore")
    def __call__(self, values: Array) -> tuple[float, Array]:
        inner, sd = _as_field(values), values[-_OWN]
        total, slopes = self.field(inner)
        by_sd = sd * (slopes[0] + slopes[-4] * (1 + inner[-4] ** 2) / inner[-4])
        own = by_sd, slopes[-3], slopes[-2] * np.sqrt(JITTER_CYCLES), slopes[-1]
        return total, np.append(slopes[: len(values) - _OWN], own)

    def pointwise(self, values: Array, shared: dict[str, Array]) -> Array:
        return self.field.pointwise(_as_field(values), {"departure": np.empty(0)})

    def unexplained_sd(self, values: Array) -> float:
        return 0.0

    def refined(self, values: Array) -> Self:
        return type(self)(self.field.refined(_as_field(values)))

    def effects(self, values: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {}

    prior_effects = effects

    def constants(self) -> dict[str, Array]:
        return {}


def _as_field(values: Array) -> Array:
    """The field has mean 1 and the process median 1, which the coefficient makes up for."""
    sd, correlation, jitter, gauge_sd = values[-_OWN:]
    own = 0, 0, 0, 0, np.sqrt(np.expm1(sd**2)), correlation, jitter * np.sqrt(JITTER_CYCLES), gauge_sd
    return np.concatenate([[values[0] + sd**2 / 2], values[1:-_OWN], own])
