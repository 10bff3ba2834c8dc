"""Put a problem to the package, through its public names."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.stats.distributions import rv_frozen

import bayesfcg as fcg

from .problems import last_cycles


@dataclass(frozen=True)
class Estimate:
    """One pf with its stated error. ``ends`` are the ends of a plan's intervals up to this one."""

    pf: float
    cov: float
    is_bound: bool = False
    warnings: tuple[str, ...] = ()
    ends: tuple[float, ...] = ()
    label: str = ""


def component(part):
    if len(part.ranges) > 1:
        load = fcg.BlockLoad(part.ranges, part.counts, part.ratio, multiplier=part.level)
    elif isinstance(part.level, rv_frozen):
        load = fcg.ConstantLoad(stats.lognorm(*part.level.args, scale=part.ranges[0] * part.level.median()), part.ratio)
    else:
        load = fcg.ConstantLoad(part.ranges[0] * part.level, part.ratio)
    models = fcg.Paris(part.C, part.m, part.threshold or None), fcg.ConstantGeometry(part.factor), load
    return fcg.Component(*models, initial_size=part.flaw, critical_size=part.critical_size, toughness=part.toughness)


def pod_curve(pod):
    limits = {"ceiling": pod.ceiling, "false_call": pod.false_call}
    if pod.kind == "exponential":
        return fcg.ExponentialPOD(pod.size, **limits)
    return (fcg.LognormalPOD if pod.kind == "lognormal" else fcg.LogLogisticPOD)(pod.size, pod.sigma, **limits)


def inspections(history):
    return [fcg.Inspection(**vars(event) | {"pod": event.pod and pod_curve(event.pod)}) for event in history]


def present_part(problem):
    part, history = component(problem.part), problem.histories[0]
    if problem.flights:
        part = replace(part, peak_stress=problem.flights.peak, peak_period=problem.flights.cycles)
    return fcg.update(part, inspections(history), seed=problem.seed) if history else part


def of_part(problem):
    until = last_cycles(problem.histories[0]) + problem.horizon
    result = present_part(problem).failure_probability(until, seed=problem.seed)
    return [
        Estimate(result.pf or result.upper_bound, result.cov if result.pf else 0.0, result.is_bound or not result.pf)
    ]


def of_fleet(problem):
    findings = {f"P{i}": inspections(history) for i, history in enumerate(problem.histories)}
    part = component(problem.part)
    growing = [name for name in part.variables if name in ("C", "threshold", "stress_range", "multiplier")]
    shared = growing if problem.kind == "shared" else ()
    fleet = fcg.update_fleet(part, findings, horizon=problem.horizon, shared=shared, seed=problem.seed)
    rows = fleet.table.set_index("component").loc[list(findings)].fillna({"warning": "", "error": ""})
    return [
        Estimate(row.pf, row.pf_cov, row.pf_is_bound, tuple(filter(None, (row.warning, row.error))))
        for row in rows.itertuples()
    ]


def of_plan(problem):
    asked, until = problem.plan, last_cycles(problem.histories[0]) + problem.horizon
    options = {"inspections": asked.inspections, "risk": asked.risk, "new_size": asked.new_size, "seed": problem.seed}
    options |= {"action": asked.action, "costs": problem.flights and fcg.Costs(*problem.flights.costs)}
    plan = fcg.plan_inspections(present_part(problem), pod_curve(asked.pod), until, **options)
    ends = (*plan.inspections, until)
    intervals = zip(plan.interval_pf, plan.interval_cov, plan.interval_is_bound, strict=True)
    found = [Estimate(*interval, ends=ends[: i + 1]) for i, interval in enumerate(intervals)]
    if problem.flights:
        found.append(Estimate(plan.max_hazard, plan.max_hazard_cov, plan.max_hazard_cov == np.inf, label="hazard"))
        found.append(Estimate(plan.expected_cost, plan.cost_cov, label="cost"))
    return found


def answer(problem):
    """The estimate for each history or interval, and every warning that was raised, by whichever library."""
    ask = of_plan if problem.plan else of_fleet if len(problem.histories) > 1 else of_part
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        estimates = ask(problem)
    return estimates, tuple(dict.fromkeys(str(warning.message) for warning in caught))
