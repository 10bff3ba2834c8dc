"""Whether an assessed schedule keeps its limits, and the warnings that it calls for."""

import math

import numpy as np

from bayesfcg.errors import imprecise, unsafe
from bayesfcg.inspection.planning.assessment import PlanAssessment
from bayesfcg.inspection.planning.policy import Limits
from bayesfcg.prediction.component import Component
from bayesfcg.reliability.estimates import Estimate

_ROUGH = 0.2  # the coefficient of variation above which a pf draws a warning


def breaks_limits(found: PlanAssessment, limits: Limits) -> bool:
    """Whether a limit is exceeded by more than the error."""
    return any(_exceeds(one, limits.risk) for one in found.interval_pf) or _too_hazardous(found.max_hazard, limits)


def is_hopeless(found: PlanAssessment, limits: Limits) -> bool:
    """Whether the hazard is above its limit in the first period, before any inspection could lower it."""
    return _too_hazardous(_at_the_start(found), limits)


def _at_the_start(found: PlanAssessment) -> Estimate | None:
    step = found.steps[0]
    within_a_period = step.time <= found.model.period and not step.hazard.is_bound
    return found.hazards[0].first or (step.hazard if within_a_period else None)


def _too_hazardous(hazard: Estimate | None, limits: Limits) -> bool:
    return bool(hazard and limits.hazard and _exceeds(hazard, limits.hazard / limits.period))


def _exceeds(estimate: Estimate, limit: float | None) -> bool:
    slack = 1 if estimate.is_bound else 1 + 2 * min(estimate.cov, _ROUGH)
    return limit is not None and estimate.value > limit * slack


def plan_warnings(found: PlanAssessment, limits: Limits, part: Component, period: float | None) -> list[str]:
    """Those of a plan for this ``part``, whose hazard was asked for in a ``period``, or not."""
    warnings = [*_broken_limits(found, limits), *_unresolved(found), *_averaged_hazard(found, part, period)]
    if (above := found.model.policy.repair_above) and found.outcomes.schedule and not found.outcomes.repairs:
        said = f"No inspection meets a crack of repair_above, {above:.4g} mm, so none changes anything."
        warnings.append(unsafe("nothing-repaired", said))
    return warnings


def _broken_limits(found: PlanAssessment, limits: Limits) -> list[str]:
    if (first := _at_the_start(found)) and is_hopeless(found, limits):
        said = (
            f"The hazard is {_in_a_period(first.value, found):.2g} from the very start, so no schedule keeps {limits}. "
            "Check the size of the crack now, and the lower tail of the toughness, which a proof load would cut off."
        )
        return [unsafe("hazard-from-the-start", said)]
    if not breaks_limits(found, limits):
        return []
    broken = [
        _exceeds(pf, limits.risk) or any(_too_hazardous(one, limits) for one in hazards)
        for pf, hazards in zip(found.interval_pf, found.hazards, strict=True)
    ]
    number = broken.index(True) if any(broken) else len(broken) - 1
    cause = "inspections would have to come too often, and the plan exceeds the limit from there"
    advice = "Improve the POD or shorten the service."
    if _too_hazardous(found.hazards[number].first, limits):
        cause, advice = "too many cracks break the part just after a repair", "Check new_size and the toughness."
    reached = found.model.service.now + found.outcomes.intervals[number].start
    said = f"No workable schedule keeps {limits} beyond {reached:,.0f} cycles: {cause}."
    return [unsafe("no-workable-schedule", f"{said} Evenly spaced inspections fail too. {advice}")]


def _unresolved(found: PlanAssessment) -> list[str]:
    warnings, numbered = [], list(enumerate(found.interval_pf, 1))
    if bounded := [number for number, one in numbered if one.is_bound and not one.settled]:
        said = f"The pf of {_named(bounded)} could not be resolved, and is given as an upper bound."
        warnings.append(imprecise("pf-unresolved", said, "Act on that bound."))
    if rough := {number: one.cov for number, one in numbered if not one.is_bound and one.cov > _ROUGH}:
        most = max(rough.values())
        said = f"The pf of {_named([*rough])} is uncertain, with a coefficient of variation up to {most:.2g}."
        warnings.append(imprecise("pf-uncertain", said, "Run it with another seed to see how much it moves."))
    bounds = {i + 1: bound for i, bound in found.open_first_periods.items() if bound > 2 * found.max_hazard.value}
    if bounds and found.model.period != 1:
        said = (
            f"The hazard in the first period of {_named([*bounds])} could not be resolved, so the largest hazard may "
            f"be as high as {_in_a_period(max(bounds.values()), found):.2g}."
        )
        warnings.append(imprecise("hazard-unresolved", said, "Act on that bound."))
    return warnings


def _averaged_hazard(found: PlanAssessment, part: Component, period: float | None) -> list[str]:
    """Parts fail in a program's severe periods, which a mixed load averages away, and a sample may not resolve."""
    program, breakable = part.load.period, part.toughness is not None or part.modulus is not None
    if not (period and program > 2 * period):
        return []
    new = found.model.service.part
    if len(new.realise(np.zeros((1, new.layout.dimension))).load.levels()[0]) == 1:
        return []
    if found.model.program and any(found.max_hazard is own.spike for own in found.hazards):
        return []
    if not (breakable or (found.model.program and period != 1)):
        return []
    said = (
        f"The hazard is a mean over the load's program of {program:,.0f} cycles. In the period that holds its highest "
        f"load, it may be up to {program / period:,.0f} times as high. Use a peak_stress, or a longer period."
    )
    return [unsafe("hazard-averaged", said)]


def _in_a_period(rate: float, found: PlanAssessment) -> float:
    return -math.expm1(-rate * found.model.period)


def _named(numbers: list[int]) -> str:
    more = f" and {len(numbers) - 5} more" if len(numbers) > 5 else ""
    return f"{'intervals' if len(numbers) > 1 else 'interval'} {', '.join(map(str, numbers[:5]))}{more}"
