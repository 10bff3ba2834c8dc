"""Plots of an inspection plan."""

import numpy as np
from matplotlib.axes import Axes

from bayesfcg.inspection.planning.result import InspectionPlan
from bayesfcg.report.style import ACCENT, DATA, MODEL, legend, literal, prepared


def plot_plan(
    plan: InspectionPlan,
    axes: Axes | None = None,
    *,
    cycles_per_flight: float | None = None,
    period: str = "flight",
    limit: float | None = None,
) -> Axes:
    """The probability of failure so far and the hazard, against cycles, with the inspections marked.

    The hazard is per cycle, or for the ``period`` that has ``cycles_per_flight``. A ``limit`` on it is drawn as a line.
    """
    axes = prepared(axes, "Cycles", "Probability of failure")
    pf, hazard = (np.where(values > 0, values, np.nan) for values in (plan.pf, plan.hazard(cycles_per_flight or 1)))
    axes.plot(plan.cycles, pf, color=MODEL, lw=2, label="By then" + (", at most" if plan.is_bound else ""))
    bounded = plan.hazard_is_bound if plan.hazard_is_bound.size else np.zeros(len(hazard), bool)
    floor, steps = np.nanmax(hazard, initial=0) * 1e-3, np.repeat(plan.cycles, 2)[1:-1]
    label = f"Per {literal(period) if cycles_per_flight else 'cycle'} (hazard)"
    axes.plot(steps, np.repeat(np.where(bounded, np.nan, hazard), 2), color=ACCENT, label=label)
    if np.any(bounded & (hazard > floor)):
        axes.plot(steps, np.repeat(np.where(bounded, hazard, np.nan), 2), ":", color=ACCENT, label="Its upper bound")
    if limit:
        axes.axhline(limit, color=ACCENT, ls="--", lw=1, label="Limit")
    for i, cycles in enumerate(plan.inspections):
        axes.axvline(cycles, color=DATA, ls=":", lw=1, label=None if i else "Inspections")
    if floor:
        axes.set(yscale="log", ylim=(floor, min(3 * max(plan.pf[-1], 1e3 * floor, limit or 0), 1.5)))
    return legend(axes)


def plot_costs(plan: InspectionPlan, axes: Axes | None = None) -> Axes:
    """Expected cost against risk, for the plan and its ``alternatives``. Each is marked with its inspections' count."""
    axes = prepared(axes, "Probability of failure by the end of service", "Expected cost")
    dearest = 4 * (plan.expected_cost or np.inf)
    shown = [one for one in plan.alternatives if one.pf > 0 and one.expected_cost <= dearest]
    methods = dict.fromkeys(one.methods[:1] for one in shown if one.methods)
    for number, method in enumerate(methods):
        own = sorted((one for one in shown if one.methods[:1] in (method, ())), key=lambda one: len(one.inspections))
        points = [one.pf for one in own], [one.expected_cost for one in own]
        axes.plot(*points, "o-", color=f"C{number}", ms=4, lw=1, label=literal(method[0]) or "By number of inspections")
    for one in shown:
        axes.annotate(
            str(len(one.inspections)), (one.pf, one.expected_cost), (3, 5), textcoords="offset points", size=8
        )
    if broken := [(one.pf, one.expected_cost) for one in shown if not one.keeps_limits]:
        axes.plot(*np.transpose(broken), "x", color=DATA, ms=8, label="Exceeds a limit")
    if plan.expected_cost is not None and plan.pf[-1] > 0:
        axes.plot(plan.pf[-1], plan.expected_cost, "*", color=ACCENT, ms=13, label="The plan")
    axes.set_xscale("log")
    axes.margins(0.08)
    return legend(axes)
