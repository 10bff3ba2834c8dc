"""An inspection plan in sentences and in tables."""

from collections.abc import Iterator

from bayesfcg.report import rounding
from bayesfcg.report.tables import Finding, Results, Table, percent, risk_cells
from bayesfcg.report.units import Units, chance, number

_DONE = {"repair": "repaired", "replace": "replaced", "retire": "retired"}
_MOST_ALTERNATIVES = 12


def plan_findings(results: Results, units: Units) -> Iterator[Finding]:
    """The next inspection, the risk under the plan, and its cost."""
    if not (plan := results.get("plan")):
        return
    found = _next_inspection(plan, _now(results), units)
    if "fleet" in results:
        whose = f"This plan is for a new part{learnt_by_the_fleet(results)}. It is not for those already in service."
        found = Finding(f"For a new part: {found.answer[0].lower()}{found.answer[1:]}", f"{whose} {found.basis}")
    yield found
    pf = ("below " if plan["is_bound"] else "") + rounding.risk(plan["pf"], None if plan["is_bound"] else plan["cov"])
    quality = "It is an upper bound." if plan["is_bound"] else f"Its simulation error is {percent(plan['cov'])}."
    yield Finding(
        f"Under the plan, the probability of failure{' of a new part' if 'fleet' in results else ''} by "
        f"{units.words(plan['until'], 'cycles')} is {pf}.",
        f"This assumes {_policy(plan, units)}. {quality}",
    )
    if (cost := plan["expected_cost"]) is not None:
        shares = ", ".join(f"{name} {percent(part / (cost or 1))}" for name, part in plan["costs"].items())
        basis = f"This is in the study's money, with its discount rate. Its shares are: {shares}."
        yield Finding(f"The plan's expected cost is {rounding.up(cost, 2)}.", basis)


def learnt_by_the_fleet(results: Results) -> str:
    """The words to add where a result rests on a fleet's posterior."""
    return ", with what the fleet's findings show of the shared inputs" if "shared" in results.get("fleet", ()) else ""


def _now(results: Results) -> float:
    return float(results.get("current_size", {}).get("cycles", 0.0))


def _policy(plan: Results, units: Units) -> str:
    if not (count := len(plan["inspections"])):
        return "no further inspection"
    above = f" of {units.words(plan['repair_above'], 'mm')} or more" if plan["repair_above"] else ""
    done = f"the part is {_DONE[plan['action']]} whenever a crack{above} is found"
    return f"{count} inspection{'s' if count != 1 else ''}, and that {done}"


def _limits(plan: Results) -> str:
    named = {"pf of each interval": plan["risk"], f"hazard per {plan['hazard_per']}": plan["hazard_limit"]}
    return " and ".join(f"the {name} within {chance(limit)}" for name, limit in named.items() if limit is not None)


def _worst(plan: Results) -> str:
    """A sentence on the largest risk, in the terms that the study uses."""
    pf, is_bound = max(zip(plan["interval_pf"], plan["interval_is_bound"], strict=True))
    checked = (pf, plan["risk"]), (plan["max_hazard"], plan["hazard_limit"])
    text = f"The riskiest interval has a pf {'below' if is_bound else 'of'} {rounding.risk(pf)}"
    if plan["max_hazard"] is not None and plan["hazard_per"] != "cycle":
        curve = plan["curve"]
        bounded = max(zip((value or 0 for value in curve["hazard"]), curve["is_bound"], strict=True))[1]
        hazard = ("below " if bounded else "") + rounding.risk(plan["max_hazard"])
        text += f", and the largest hazard per {plan['hazard_per']} is {hazard}"
    over = any(limit and value and value > limit for value, limit in checked)
    return text + (", which meets the limit within the simulation's error." if over and plan["keeps_limits"] else ".")


def _next_inspection(plan: Results, now: float, units: Units) -> Finding:
    first, limits, until = plan["next_inspection"], _limits(plan), units.words(plan["until"], "cycles")
    if not plan["keeps_limits"]:
        return Finding(f"No workable schedule keeps {limits} until {until}.", f"{_worst(plan)} See the warnings.")
    if not (limits or plan["minimise"]):
        when = "The plan has no inspection." if first is None else f"Inspect next at {units.words(first, 'cycles')}."
        return Finding(when, f"This is the study's own schedule, with no limit on the risk. {_worst(plan)}")
    if plan.get("evenly_spaced"):
        why = f"Evenly spaced inspections keep {limits}. One that waits until the limit is reached comes too late."
    elif plan["minimise"]:
        why = "This is the cheapest schedule that was found" + (f" to keep {limits}." if limits else ".")
    else:
        why = f"The part keeps {limits} without one." if first is None else f"That is the latest that keeps {limits}."
    if first is None:
        return Finding(f"No inspection is needed before {until}.", f"{why} {_worst(plan)}")
    latest = rounding.down(units.value(first, "cycles"), 3, units.value(first - now, "cycles"))
    method = f", by {plan['methods'][0]}" if plan["methods"][0] else ""
    return Finding(f"Inspect next by {latest} {units.label('cycles')} from new{method}.", f"{why} {_worst(plan)}")


def plan_tables(results: Results) -> Iterator[Table]:
    """The schedule, its cost, and the other schedules that were tried."""
    if not (plan := results.get("plan")):
        return
    units = Units.of(results)
    yield _schedule(plan, _now(results), units)
    if costs := plan["costs"]:
        row = ["Expected cost", *(number(value, 3) for value in (*costs.values(), plan["expected_cost"]))]
        yield Table("Discounted cost of the plan", ["", *costs, "total", "error"], [[*row, percent(plan["cost_cov"])]])
    if len(plan["alternatives"]) > 1:
        yield _alternatives(plan["alternatives"], bool(_limits(plan)), units)


def _schedule(plan: Results, now: float, units: Units) -> Table:
    names = [f"Inspection {i}" + (f", {method}" if method else "") for i, method in enumerate(plan["methods"], 1)]
    times = [now, *plan["inspections"], plan["until"]]
    risks = zip(plan["interval_pf"], plan["interval_cov"], plan["interval_is_bound"], strict=True)
    rows = [
        [name, units.time(end), units.time(end - start), *risk_cells(*risk)]
        for name, start, end, risk in zip([*names, "End of service"], times[:-1], times[1:], risks, strict=True)
    ]
    pf, error = risk_cells(plan["pf"], plan["cov"], plan["is_bound"])
    note = (
        f"Each pf is that of the interval which ends at its row. By the end, pf is {pf} (error: {error}), and a part "
        f"is {_DONE[plan['action']]} {number(plan['expected_repairs'], 2)} times on average."
    )
    return Table(
        "Schedule of inspections", ["", f"{units.label('cycles')} from new", "interval", "pf", "error"], rows, note
    )


def _alternatives(tried: list[Results], limited: bool, units: Units) -> Table:
    cheapest = sorted(tried, key=lambda one: (not one["keeps_limits"], one["expected_cost"]))[:_MOST_ALTERNATIVES]
    rows = [
        [
            f"{len(one['inspections'])} {' and '.join(dict.fromkeys(one['methods']))}".rstrip(),
            units.time(one["inspections"][0]) if one["inspections"] else "–",
            number(one["expected_cost"], 3),
            chance(one["pf"], 2) if one["pf"] else "too small to find",
            *(["yes" if one["keeps_limits"] else "no"] if limited else []),
        ]
        for one in cheapest
    ]
    header = [
        "inspections",
        units.heading("first", "cycles"),
        "expected cost",
        "pf by the end",
        *(["keeps the limits"] if limited else []),
    ]
    note = "These figures come from the search, and are rougher than those of the chosen plan."
    return Table("Other schedules, the cheapest first", header, rows, note)
