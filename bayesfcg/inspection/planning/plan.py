"""The risk and the cost of a schedule of future inspections, and the choice of one."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from bayesfcg._parameters import Value
from bayesfcg.errors import InputError, announce
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.planning.model import PlanModel
from bayesfcg.inspection.planning.planner import Planner
from bayesfcg.inspection.planning.policy import MOST_INSPECTIONS, Costs, Limits, Policy
from bayesfcg.inspection.planning.result import Alternative, InspectionPlan
from bayesfcg.inspection.planning.trials import Trial
from bayesfcg.inspection.planning.verdict import breaks_limits, plan_warnings
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.inspection.updating.component import UpdatedComponent
from bayesfcg.inspection.updating.inherited import policy_warnings
from bayesfcg.prediction.component import Component


def plan_inspections(
    part: Component,
    pod: POD | Mapping[str, POD],
    until: float,
    *,
    inspections: Sequence[float] | None = None,
    risk: float | None = None,
    new_size: Value = None,
    seed: int = 1,
    hazard: float | None = None,
    period: float | None = None,
    costs: Costs | None = None,
    minimise: str | None = None,
    action: str = "repair",
    repair_above: float = 0.0,
    progress: Callable[[float], None] | None = None,
    bound_below: float | None = None,
) -> InspectionPlan:
    """Assess the given ``inspections``, or find a schedule, from now ``until`` cycles from new.

    Parameters
    ----------
    pod
        The curve of the inspections, or that of each of several methods by its name. The plan then takes the cheapest
        method; without costs, the one that needs the fewest inspections or leaves the least risk.
    risk, hazard
        Limits on the probability of failure: in any interval, and in any one ``period``, given survival to it. Each
        inspection is put as late as they allow, so the first is the latest next inspection. If that leads to no
        workable schedule, the inspections are evenly spaced instead.
    period
        The cycles that a hazard is stated for: those of a flight, or of a year. By default, the part's ``peak_period``.
    costs, minimise
        With ``minimise="cost"`` the schedule is the cheapest that keeps the limits, if there are any.
    action, repair_above
        A part in which a crack of at least this size (mm) is found gets a ``"repair"``, after which it keeps its
        growth parameters and stress. Or it is taken out, to ``"replace"`` it or to ``"retire"`` it.
    new_size
        The crack size after a repair or a replacement, in mm. By default, as when new.
    bound_below
        A pf that is shown to lie below this may be given as this bound: by default a thousandth of the limit, or 1e-10
        where there is none.
    """
    policy = Policy(pod if isinstance(pod, Mapping) else {"": pod}, action, new_size, repair_above)
    period = part.peak_period if period is None else period
    if hazard is not None and period is None:
        raise InputError("a limit on the hazard needs its period: the cycles of a flight, or of a year")
    limits, now = Limits(risk, hazard, 1.0 if period is None else period), part.belief.now
    check_plan(now, until, inspections, limits, minimise)
    check_costs(costs, policy, minimise)
    _check_policy(policy, part)
    model = PlanModel.of(part, policy, until - now, limits.period, limits.floors(bound_below))
    planner = Planner.of(model, part.belief, seed, progress or (lambda _: None))
    if minimise:
        assert costs
        chosen = planner.cheapest(costs, limits)
    else:
        times = None if inspections is None else sorted({float(cycles) - now for cycles in inspections})
        chosen = planner.best_method(times, limits, costs)
    new = part.component if isinstance(part, UpdatedComponent) else part
    inherited = policy_warnings(new, policy.methods.values(), [model.renewal.restart] if model.renewal else [])
    return replace(
        InspectionPlan.of(chosen.found, now, limits.period, costs),
        warnings=announce([*part.warnings, *inherited, *plan_warnings(chosen.found, limits, part, period)]),
        alternatives=tuple(_alternative(trial, now) for trial in chosen.alternatives),
        keeps_limits=not breaks_limits(chosen.found, limits),
        evenly_spaced=chosen.evenly_spaced,
    )


def _check_policy(policy: Policy, part: Component) -> None:
    Inspection(0, "repaired", new_size=policy.new_size).check_against(part)
    for pod in policy.methods.values():
        Inspection(0, "found", pod=pod).check_against(part)


def _alternative(trial: Trial, now: float) -> Alternative:
    times, methods = (now + visit.time for visit in trial.schedule), (visit.method for visit in trial.schedule)
    return Alternative(tuple(times), tuple(methods), trial.cost, trial.pf, trial.excess <= 1)


def check_plan(
    now: float, until: float, inspections: Sequence[float] | None, limits: Limits, minimise: str | None
) -> None:
    """Refuse a plan that cannot be made for a part last seen at ``now`` cycles."""
    if minimise not in (None, "cost"):
        raise InputError(f"minimise can only be 'cost', not {minimise!r}")
    if (inspections is None) != bool(limits or minimise):
        raise InputError("give inspections or risk (or hazard, or minimise), but not both")
    if not now < until < math.inf:
        raise InputError(f"until must be later than the last inspection, at {now:,.0f} cycles")
    for cycles in inspections if inspections is not None else ():
        if not now < cycles < until:
            raise InputError(
                f"a planned inspection must lie between {now:,.0f} and {until:,.0f} cycles, not {cycles:g}"
            )
    if inspections is not None and len(inspections) > MOST_INSPECTIONS:
        raise InputError(f"a plan may have at most {MOST_INSPECTIONS} inspections")


def check_costs(costs: Costs | None, policy: Policy, minimise: str | None) -> None:
    """Refuse costs that do not go with a plan."""
    if minimise and costs is None:
        raise InputError("minimise = 'cost' needs costs")
    if costs and isinstance(costs.inspection, Mapping) and set(costs.inspection) != set(policy.methods):
        priced, known = (", ".join(map(repr, names)) for names in (costs.inspection, policy.methods))
        raise InputError(f"the costs have prices for the methods {priced}, but the plan has {known}")
