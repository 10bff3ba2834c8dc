"""A component, given what its inspections found."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import InitVar, dataclass, fields, replace
from functools import cached_property
from typing import Any

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._parameters import setting
from bayesfcg.engine.belief import Belief
from bayesfcg.engine.parts import Parts
from bayesfcg.engine.service_model import ServiceModel
from bayesfcg.errors import InputError
from bayesfcg.inspection.findings import Inspection, check_survivor, in_order, record_of
from bayesfcg.inspection.updating.inherited import inherited_warnings
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.forecasts import SizeForecast


def update(
    component: Component,
    inspections: Iterable[Inspection],
    *,
    samples: int = 32_768,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
) -> "UpdatedComponent":
    """Condition a component on its inspection results, in any order, and on its survival to the last of them.

    Every uncertain quantity is updated: the initial flaw, the part's growth parameters, its stress, the resistance
    ahead of the tip, and any uncertain POD curve. The results of a component that is already updated still count.
    """
    earlier = component.inspections if isinstance(component, UpdatedComponent) else ()
    new = component.component if isinstance(component, UpdatedComponent) else component
    return UpdatedComponent(
        **_physics(new),
        component=new,
        inspections=(*earlier, *inspections),
        samples=samples,
        seed=seed,
        progress=progress,
    )


def _physics(component: Component) -> dict[str, Any]:
    return {one.name: getattr(component, one.name) for one in fields(Component)}


@dataclass(frozen=True, eq=False, kw_only=True)
class UpdatedComponent(Shown, Component):
    """The result of `update`: a `Component` whose forecasts are conditional on its inspections, and on its survival.

    What needs independent standard normal variables, such as FORM, collocation and Sobol indices, is refused.

    Attributes
    ----------
    component
        The component before the inspections.
    inspections
        The inspections in order.
    belief
        The posterior, as particles. Every forecast is made from them.
    samples, seed
        Of those particles.
    """

    component: Component = setting(repr=False)
    inspections: tuple[Inspection, ...] = setting()
    samples: int = setting()
    seed: int = setting()
    progress: InitVar[Callable[[float], None] | None] = None

    def __post_init__(self, progress: Callable[[float], None] | None) -> None:  # type: ignore[override]
        own = _physics(self)
        if any(value is not getattr(self.component, name) for name, value in own.items()):  # by dataclasses.replace
            object.__setattr__(self, "component", Component(**own))
        for number, one in enumerate(self.inspections, 1):
            try:
                check_survivor(one, self.component)
            except InputError as error:
                raise InputError(f"inspection {number}: {error}") from None
        object.__setattr__(self, "inspections", in_order(self.inspections))
        model = ServiceModel.of(self.component.light, record_of(self.inspections)).for_sampling()
        object.__setattr__(self, "belief", Belief.updated(model, self.samples, self.seed, progress))

    @property
    def cycles(self) -> float:
        """The cycles from new at the last inspection."""
        return self.belief.now

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """Reasons not to trust the update, or the component."""
        return (
            *self.component.warnings,
            *inherited_warnings(self.component, [self.belief.model.record]),
            *self.belief.warnings,
        )

    def update(self, inspections: Iterable[Inspection]) -> "UpdatedComponent":
        """Add results. The answer is the one that all results given at once would have had."""
        return replace(self, inspections=(*self.inspections, *inspections))

    def size(self, cycles: Sequence[float] | Array, samples: int | None = None, seed: int = 1) -> SizeForecast:
        """The crack size at cycle counts from new: at 0 the initial flaw, at ``self.cycles`` the flaw now."""
        return super().size(cycles, samples or self.samples, seed)

    def realise(self, u: Array) -> Parts:
        """Refuse: standard normal points would stand for the part as it was before the inspections."""
        raise InputError(
            "this is refused for an inspected part: it needs independent standard normal variables, and the "
            "inspections have changed their distribution. Its .component is the part before them"
        )
