"""The ``[plan]`` section: read it, make the plan, and report it."""

import math
from typing import Any

from bayesfcg import report
from bayesfcg.inspection.planning.plan import check_costs, check_plan, plan_inspections
from bayesfcg.inspection.planning.policy import ACTIONS, Costs, Limits, Policy
from bayesfcg.inspection.planning.result import InspectionPlan
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.prediction.component import Component
from bayesfcg.study.objects import read_bound_below, read_value
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.pod import read_pod
from bayesfcg.study.section import Section

_KEYS = (
    *("pod", "methods", "until", "inspections", "risk", "hazard", "hazard_per", "cycles_per_flight"),
    *("action", "repair_above", "new_size", "costs", "minimise", "bound_below"),
)


def read_plan(section: Section, fitted: POD | None, now: float) -> dict[str, Any]:
    """The keywords of `plan_inspections`, for a part that was last seen at ``now`` cycles."""
    section.allow(*_KEYS)
    pods, prices = _read_methods(section, fitted)
    options = {
        "until": section.number("until", "cycles"),
        "inspections": section.numbers("inspections", "cycles", None),
        "risk": section.number("risk", default=None),
        "hazard": section.number("hazard", default=None),
        "period": _read_period(section)[1] or 1.0,
        "minimise": section.choice("minimise", ("cost",), None),
        "costs": _read_costs(section.table("costs"), prices) if "costs" in section else None,
        "action": section.choice("action", ACTIONS, "repair"),
        "repair_above": section.number("repair_above", "length", 0.0),
        "new_size": read_value(section, "new_size", "length"),
        "bound_below": read_bound_below(section),
    }
    if prices and "costs" not in section:
        raise section.error("the methods have a cost, so give costs = { repair, failure } too")
    with section.blame():
        limits = Limits(options["risk"], options["hazard"], options["period"] or 1.0)
        check_plan(now, options["until"], options["inspections"], limits, options["minimise"])
        policy = Policy(pods, options["action"], options["new_size"], options["repair_above"])
        check_costs(options["costs"], policy, options["minimise"])
    return options | {"pod": pods.get("", pods)}


def _read_methods(section: Section, fitted: POD | None) -> tuple[dict[str, POD], dict[str, float]]:
    """The curve of each method, and the price of each that has its own."""
    if "methods" in section and "pod" in section:
        raise section.error("give pod or methods, not both")
    own = {"": section}
    if "methods" in section:
        own = {name: section.table("methods").table(name) for name in section.table("methods").values}
        for method in own.values():
            method.allow("pod", "cost")
    pods = {}
    for name, method in own.items():
        method.get("pod")
        if pod := read_pod(method, fitted):
            pods[name] = pod
    return pods, {name: method.number("cost") for name, method in own.items() if "cost" in method}


def _read_costs(section: Section, prices: dict[str, float]) -> Costs:
    section.allow("inspection", "repair", "failure", "discount_rate")
    if prices and "inspection" in section:
        raise section.error("the methods have their own cost; give the price in one place", "inspection")
    rate, year = section.number("discount_rate", default=0.0), section.usage.find("year")
    if rate and year is None:
        raise section.error("is per year, so write under [usage]: cycles_per = { year = ... }", "discount_rate")
    inspection = prices or section.number("inspection")
    with section.blame():
        return Costs(inspection, section.number("repair"), section.number("failure"), rate, year)


def _read_period(section: Section) -> tuple[str, float | None]:
    """The name of the period that hazards are stated for, and its cycles. None where the study knows no flight."""
    known = section.usage.find("flight")
    flight = section.number("cycles_per_flight", default=known)
    if flight is not None and not 0 < flight < math.inf:
        raise section.error("must be a positive number", "cycles_per_flight")
    if known is not None and flight != known:
        raise section.error(f"disagrees with [usage], where a flight has {known:g} cycles", "cycles_per_flight")
    unit = section.get("hazard_per", str, "flight")
    if unit != "flight" or ("hazard_per" in section and not flight):
        with section.blame("hazard_per"):
            return unit, section.usage.factor(unit)
    if "hazard" in section and not flight:
        raise section.error(
            'say what this limit is for: give the cycles of a flight under [usage], or write hazard_per = "year"',
            "hazard",
        )
    return "flight" if flight else "cycle", flight


def run_plan(part: Component, section: Section, options: dict[str, Any], seed: int, outcome: Outcome) -> None:
    """Assess or find a schedule of inspections."""
    with outcome.step("Planning inspections") as progress, section.blame():
        plan = plan_inspections(part, **options, seed=seed, progress=progress)
    unit, period = _read_period(section)
    outcome.results["plan"] = {
        "next_inspection": plan.inspections[0] if plan.inspections else None,
        **{key: options[key] for key in ("until", "risk", "action", "repair_above", "minimise")},
        "hazard_limit": options["hazard"],
        "hazard_per": unit,
        "cycles_per_flight": period if unit == "flight" else None,
        **_numbers(plan),
    }
    outcome.figures["plan"] = lambda axes: report.plot_plan(
        plan, axes, cycles_per_flight=period, period=unit, limit=options["hazard"]
    )
    if len(plan.alternatives) > 1:
        outcome.figures["costs"] = lambda axes: report.plot_costs(plan, axes)


def _numbers(plan: InspectionPlan) -> dict[str, Any]:
    names = (
        *("inspections", "methods", "interval_pf", "interval_cov", "interval_is_bound", "cov", "is_bound"),
        *("expected_repairs", "period", "max_hazard", "max_hazard_cov", "expected_cost", "costs", "cost_cov"),
        *("keeps_limits", "evenly_spaced"),
    )
    hazard = {"hazard": plan.hazard(plan.period), "hazard_cov": plan.hazard_cov, "is_bound": plan.hazard_is_bound}
    return {name: getattr(plan, name) for name in names} | {
        "pf": plan.pf[-1],
        "curve": {"cycles": plan.cycles, "pf": plan.pf, **hazard},
        "alternatives": [one._asdict() for one in plan.alternatives],
    }
