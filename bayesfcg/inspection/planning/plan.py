"""The risk and the cost of a schedule of future inspections, and the choice of one."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bayesfcg._parameters import Value
from bayesfcg.errors import InputError, announce, imprecise, unsafe
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.planning.assessment import Assessment, assess
from bayesfcg.inspection.planning.cheapest import CostSearch, Trial
from bayesfcg.inspection.planning.futures import Outlook
from bayesfcg.inspection.planning.latest import AIM, latest_schedule
from bayesfcg.inspection.planning.policy import MOST_INSPECTIONS, Costs, Limits, Policy, Visit
from bayesfcg.inspection.planning.result import Alternative, InspectionPlan
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.inspection.updating.component import UpdatedComponent
from bayesfcg.inspection.updating.history import History
from bayesfcg.prediction.component import Component
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.rare_events import Estimate, RareEvents
from bayesfcg.reliability.simulation import child_generator

_ROUGH = 0.2  # the coefficient of variation above which a pf draws a warning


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
) -> InspectionPlan:
    """Assess the given ``inspections``, or find a schedule, from now ``until`` cycles from new.

    Parameters
    ----------
    pod
        The curve of the inspections, or that of each of several methods by its name. The plan then takes the cheapest
        method; without costs, the one that needs the fewest inspections or leaves the least risk.
    risk, hazard
        Limits on the probability of failure: in any interval, and in any one ``period``, given survival to it. Each
        inspection is put as late as they allow, so the first is the latest next inspection.
    period
        The cycles that a hazard is stated for: those of a flight, or of a year. By default, the part's ``peak_period``.
    costs, minimise
        With ``minimise="cost"`` the schedule is the cheapest that keeps the limits, if there are any.
    action, repair_above
        A part in which a crack of at least this size (mm) is found gets a ``"repair"``, after which it keeps its
        growth parameters and stress. Or it is taken out, to ``"replace"`` it or to ``"retire"`` it.
    new_size
        The crack size after a repair or a replacement, in mm. By default, as when new.
    """
    policy = Policy(pod if isinstance(pod, Mapping) else {"": pod}, action, new_size, repair_above)
    period = part.peak_period if period is None else period
    if hazard is not None and period is None:
        raise InputError("a limit on the hazard needs its period: the cycles of a flight, or of a year")
    limits, now = Limits(risk, hazard, 1.0 if period is None else period), part.belief.now
    check_plan(now, until, inspections, limits, minimise)
    check_costs(costs, policy, minimise)
    planner = _Planner.of(
        part, Outlook(_history_of(part), policy, until - now, limits.period), seed, progress or (lambda _: None)
    )
    warnings = [*part.warnings, *planner.inherited_warnings()]
    if minimise:
        assert costs
        found, trials = planner.cheapest(costs, limits)
    else:
        times = None if inspections is None else sorted({float(cycles) - now for cycles in inspections})
        found, trials = planner.best_method(times, limits, costs)
    warnings += [*_warnings(found, limits, now), *_idle_repairs(found, repair_above), *_averaged_hazard(part, period)]
    alternatives = tuple(_alternative(trial, now) for trial in trials)
    return replace(
        InspectionPlan.of(found, now, limits.period, costs),
        warnings=announce(warnings),
        alternatives=alternatives,
        keeps_limits=not _broken(found, limits),
    )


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


@dataclass(frozen=True, eq=False)
class _Planner:
    """One sampler serves every search and assessment, so each starts from what the last has learnt."""

    outlook: Outlook
    sampler: RareEvents
    progress: Callable[[float], None]

    @classmethod
    def of(cls, part: Component, outlook: Outlook, seed: int, progress: Callable[[float], None]) -> "_Planner":
        history, rng = outlook.history, child_generator(seed, 0)
        Inspection(history.now, "repaired", new_size=outlook.policy.new_size).check_against(part)
        for pod in outlook.policy.methods.values():
            Inspection(history.now, "found", pod=pod).check_against(part)
        mixture = Mixture.wide(outlook.dimension, outlook.leading)
        if isinstance(part, UpdatedComponent):
            known = part.belief.particles.u
            unknown = rng.standard_normal((len(known), outlook.dimension - history.dimension))
            mixture = Mixture.around(np.hstack([known, unknown]), outlook.leading)
        return cls(outlook, RareEvents(mixture, rng, posterior_size=500), progress)

    def inherited_warnings(self) -> list[str]:
        curves = [warning for pod in self.outlook.policy.methods.values() for warning in getattr(pod, "warnings", ())]
        return curves + (self.outlook.renewal.warnings() if self.outlook.renewal else [])

    def _stage(self, first: float, last: float) -> Callable[[float], None]:
        return lambda done: self.progress(first + (last - first) * done)

    def best_method(
        self, times: list[float] | None, limits: Limits, costs: Costs | None
    ) -> tuple[Assessment, list[Trial]]:
        """With each method in turn, inspect at the ``times``, or else as late as the limits allow."""
        methods, found = list(self.outlook.policy.methods), list[Assessment]()
        for i, method in enumerate(methods):
            first, middle, last = (i + np.array([0, 0.5, 1])) / len(methods)
            if times is None:
                found.append(self._latest(method, limits, self._stage(first, middle), self._stage(middle, last)))
            else:
                schedule = tuple(Visit(time, method) for time in times)
                found.append(assess(self.outlook, schedule, self.sampler, self._stage(first, last)))
        trials = [_trial(one, costs, limits) for one in found]
        ranks = [(trial.excess > AIM, trial.cost, len(trial.schedule), trial.pf) for trial in trials]
        return found[ranks.index(min(ranks))], trials if costs and len(trials) > 1 else []

    def _latest(
        self, method: str, limits: Limits, searching: Callable[[float], None], checking: Callable[[float], None]
    ) -> Assessment:
        """Check the schedule on fresh points, and search again if they show a risk that the search had missed."""
        for _ in range(3):
            schedule, workable = latest_schedule(self.outlook, method, limits, self.sampler, searching)
            found = assess(self.outlook, schedule, self.sampler, checking, rounds=None if workable else 3)
            if not (workable and _broken(found, limits)) or _too_weak(found, limits):
                break
        return found

    @np.errstate(all="ignore")  # the sampling reaches absurdly far out
    def cheapest(self, costs: Costs, limits: Limits) -> tuple[Assessment, list[Trial]]:
        """Survey, let the sampler learn where the best schedule fails, polish, and assess on fresh points."""
        outlook, methods, idle = self.outlook, list(self.outlook.policy.methods), self._stage(0.0, 0.0)
        safe = [latest_schedule(outlook, method, limits, self.sampler, idle).schedule for method in methods if limits]
        if not limits:
            even = tuple(Visit(outlook.horizon * i / 6, methods[0]) for i in range(1, 6))
            assess(outlook, even, self.sampler, idle, rounds=3)
        survey = CostSearch.on(outlook, self.sampler, costs, limits)
        for i, method in enumerate(methods):
            survey.survey(method, self._stage(0.5 * i / len(methods), 0.5 * (i + 1) / len(methods)))
        assess(outlook, survey.best(safe).schedule, self.sampler, self._stage(0.5, 0.6), rounds=3)
        search = CostSearch.on(outlook, self.sampler, costs, limits)
        search.best([*safe, *(trial.schedule for trial in survey.alternatives())])
        found = assess(outlook, search.polish().schedule, self.sampler, self._stage(0.8, 1.0))
        if _broken(found, limits):
            found = self.best_method(None, limits, costs)[0]
        return found, search.alternatives()


def _history_of(part: Component) -> History:
    return part.belief.history if isinstance(part, UpdatedComponent) else History.of(part, ())


def _trial(found: Assessment, costs: Costs | None, limits: Limits) -> Trial:
    cost = found.fates.expected_cost(costs)[0] if costs else 0.0
    return Trial(found.fates.schedule, cost, found.pf.value, math.inf if _broken(found, limits) else 0.0)


def _alternative(trial: Trial, now: float) -> Alternative:
    times, methods = (now + visit.time for visit in trial.schedule), (visit.method for visit in trial.schedule)
    return Alternative(tuple(times), tuple(methods), trial.cost, trial.pf, trial.excess <= 1)


def _exceeds(estimate: Estimate, limit: float | None) -> bool:
    slack = 1 if estimate.is_bound else 1 + 2 * min(estimate.cov, _ROUGH)
    return limit is not None and estimate.value > limit * slack


def _broken(found: Assessment, limits: Limits) -> bool:
    """Whether a limit is exceeded by more than the error."""
    per_cycle = limits.hazard and limits.hazard / limits.period
    return any(_exceeds(one, limits.risk) for one in found.interval_pf) or _exceeds(found.max_hazard, per_cycle)


def _too_weak(found: Assessment, limits: Limits) -> bool:
    """Whether the hazard is above its limit before any inspection could lower it."""
    first = found.steps[0].hazard
    return bool(limits.hazard) and not first.is_bound and _exceeds(first, (limits.hazard or 1) / limits.period)


def _warnings(found: Assessment, limits: Limits, now: float) -> list[str]:
    warnings, schedule = [], found.fates.schedule
    if _too_weak(found, limits):
        first = found.steps[0].hazard.value * limits.period
        warnings.append(
            unsafe(
                "hazard-from-the-start",
                f"The hazard is {first:.2g} from the very start, where the weakest parts break, so no schedule keeps "
                f"{limits}. Check the lower tail of the toughness, which a proof load would cut off.",
            )
        )
    elif _broken(found, limits):
        broken = [i for i, one in enumerate(found.interval_pf) if _exceeds(one, limits.risk)]
        reached = now + found.fates.intervals[broken[0] if broken else len(schedule)].start
        warnings.append(
            unsafe(
                "no-workable-schedule",
                f"No workable schedule keeps {limits} beyond {reached:,.0f} cycles: inspections would have to come too "
                "often, and the plan exceeds the limit from there. Improve the POD or shorten the service.",
            )
        )
    numbered = list(enumerate(found.interval_pf, 1))
    if bounded := [number for number, one in numbered if one.is_bound and not one.settled]:
        warnings.append(
            imprecise(
                "pf-unresolved",
                f"The pf of {_named(bounded)} could not be resolved, and is given as an upper bound.",
                "Act on that bound.",
            )
        )
    if rough := {number: one.cov for number, one in numbered if not one.is_bound and one.cov > _ROUGH}:
        worst = max(rough.values())
        warnings.append(
            imprecise(
                "pf-uncertain",
                f"The pf of {_named([*rough])} is uncertain, with a coefficient of variation up to {worst:.2g}.",
                "Run it with another seed to see how much it moves.",
            )
        )
    return warnings


def _idle_repairs(found: Assessment, above: float) -> list[str]:
    idle = bool(above and found.fates.schedule and not found.fates.repairs)
    return [
        unsafe(
            "nothing-repaired",
            f"No inspection meets a crack of repair_above, {above:.4g} mm, so none changes anything.",
        )
    ] * idle


def _averaged_hazard(part: Component, period: float | None) -> list[str]:
    """A program breaks parts at its highest load, which most periods do not hold."""
    breakable, program = part.toughness is not None or part.modulus is not None, part.load.period
    if not (period and breakable and program > 2 * period and len(part.load.levels()[0]) > 1):
        return []
    return [
        unsafe(
            "hazard-averaged",
            f"The hazard is a mean over the load's program of {program:,.0f} cycles. In the period that holds its "
            f"highest load, it may be up to {program / period:,.0f} times as high. Use a peak_stress, or a longer "
            "period.",
        )
    ]


def _named(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 5} more" * (len(numbers) > 5)
    return f"interval{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:5]))}{more}"
