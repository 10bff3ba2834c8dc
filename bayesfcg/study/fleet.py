"""Run the ``[fleet]`` section, and report what it gives."""

from functools import partial
from typing import TYPE_CHECKING, Any

from bayesfcg import report
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.fleet import SAMPLES, Fleet, SharedInputs, update_fleet
from bayesfcg.inspection.fleet.saving import fleet_from, fleet_values
from bayesfcg.inspection.fleet.sharing import check_shared
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.io.table import escape_cell
from bayesfcg.prediction.component import Component
from bayesfcg.reliability.estimates import BOUND_BELOW
from bayesfcg.study.logs import LOG_KEYS, read_log
from bayesfcg.study.objects import read_bound_below
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.reuse import Stage
from bayesfcg.study.section import Section

if TYPE_CHECKING:
    from bayesfcg.inspection.tables import Findings

_SHARES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}


def read_fleet(
    section: Section, part: Component, fitted: POD | None, inspections: list[Inspection], of_flaw: "Findings | None"
) -> dict[str, Any]:
    """The keywords of `update_fleet`. Each part has the ``inspections``, and ``of_flaw`` are ``[initial_flaw]``'s."""
    section.allow(*LOG_KEYS, "new_size", "horizon", "samples", "shared", "bound_below")
    if any(one.cycles for one in inspections):
        raise section.error("with a fleet, [[inspections]] can only be an acceptance test of every part, at cycles = 0")
    findings, shared = read_log(section, fitted), section.get("shared", list, [])
    with section.blame("file"):
        findings.check_measure(part.geometry)
    if shared and of_flaw and (name := _in_both(findings, of_flaw)):
        raise section.error(
            f"the findings of '{name}' also give [initial_flaw], so they would count twice; infer the flaws from "
            "other parts, or remove [initial_flaw] or shared",
            "shared",
        )
    for name, history in findings.histories.items():
        history[:0], findings.places[name][:0] = inspections, ["[[inspections]]"] * len(inspections)
    if shared:
        with section.blame("shared"):
            known = [name for name in shared if not (of_flaw and name == "posterior")]  # that one is yet to be fitted
            check_shared(part, known, (one for own in findings.with_detections().histories.values() for one in own))
    horizon = section.number("horizon", "cycles", None)
    if horizon is not None and not 0 < horizon < float("inf"):
        raise section.error("must be a positive number of cycles", "horizon")
    samples = section.count("samples", SAMPLES, least=256, most=1e6)
    bound = read_bound_below(section) or BOUND_BELOW
    return {"findings": findings, "horizon": horizon, "shared": shared, "samples": samples, "bound_below": bound}


def _in_both(first: "Findings", second: "Findings") -> str | None:
    """A component of which both have a result at the same cycles."""
    seen = {(name, one.cycles) for name, history in second.histories.items() for one in history}
    return next((name for name, own in first.histories.items() for one in own if (name, one.cycles) in seen), None)


def assess_fleet(
    part: Component, options: dict[str, Any], cycles: tuple[float, ...], seed: int, key: str | None, outcome: Outcome
) -> Fleet:
    """Update every component, or reuse a fleet with this ``key``, and write fleet.csv.

    Without a horizon, pf is for the last of ``cycles``.
    """
    when = {"horizon": options["horizon"], "cycles": max(cycles) if cycles and not options["horizon"] else None}
    restore = partial(fleet_from, component=part, findings=options["findings"], shared=options["shared"])
    stage = Stage.archived("fleet.npz", "Updating the fleet", key, fleet_values, restore)
    fleet = stage.result(partial(update_fleet, part, **(options | when), seed=seed, executor=outcome.executor), outcome)
    table = fleet.table
    texts = {name: table[name].map(escape_cell) for name in ("component", "warning", "error")}
    outcome.attach("fleet.csv", table.assign(**texts).to_csv(index=False, float_format="%.9g"))
    assessed = table[table["error"] == ""]
    outcome.results["fleet"] = {
        "components": len(table),
        "not_assessed": len(table) - len(assessed),
        **when,
        "expected_failures": fleet.expected_failures,
        "expected_failures_cov": fleet.expected_failures_cov,
        "expected_failures_is_bound": fleet.expected_failures_is_bound,
        "bounded": int(table["pf_is_bound"].sum()),
        "failures": _failures(fleet),
        "riskiest": assessed.head(10).drop(columns=["warning", "error"]).to_dict("records"),
    }
    outcome.figures["fleet"] = partial(report.plot_fleet, fleet)
    if fleet.shared:
        outcome.results["fleet"] |= {"failed": [*fleet.failed], "shared": _learnt(fleet.shared)}
        plots = [partial(report.plot_shared, fleet.shared, name) for name in fleet.shared.posterior]
        outcome.figures["fleet-shared"] = plots if len(plots) > 1 else plots[0]
        if fleet.failures is not None:
            outcome.figures["fleet-failures"] = partial(report.plot_failures, fleet)
    return fleet


def _failures(fleet: Fleet) -> dict[str, Any] | None:
    if fleet.failures is None:
        return None
    quantiles = {name: fleet.failures_quantile(share) for name, share in _SHARES.items()}
    return quantiles | {"at_least_one": fleet.failures[1:].sum(), "probabilities": fleet.failures.tolist()}


def _learnt(shared: SharedInputs) -> dict[str, Any]:
    inputs = {
        name: {"unit": shared.units[str(name)]}
        | {when: {share: row[f"{when}_{share}"] for share in _SHARES} for when in ("prior", "posterior")}
        for name, row in shared.summary().iterrows()
    }
    return {"inputs": inputs, "error": shared.error}
