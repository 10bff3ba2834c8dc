"""The tables of POD fits, initial flaws, monitored specimens and fleets."""

from collections.abc import Iterator

from bayesfcg.report.names import capital, plain
from bayesfcg.report.tables import QUANTILES, Results, Table, chains, risk_cells
from bayesfcg.report.units import Units, number


def pod(results: Results) -> Iterator[Table]:
    """A fitted POD curve."""
    if not (fit := results.get("pod")):
        return
    units, note = Units.of(results), ""
    sizes = (units.cell(fit[key], "mm", missing="none") for key in ("a50", "a90", "a90_95"))
    if interval := fit.get("ceiling_interval"):
        note += "The ceiling is {:.3f}, with a 90 % credible range of {:.3f} to {:.3f}.\n".format(
            fit["ceiling"], *interval
        )
    if fit.get("group_sd"):
        note += "The sizes are for a new group of trials, which may be better or worse than those that were made.\n"
    header = ["", "found 50 % (a50)", "found 90 % (a90)", "a90/95"]
    yield Table("Probability of detection", header, [[f"Crack size ({units.label('mm')})", *sizes]], note + chains(fit))


def initial_flaw(results: Results) -> Iterator[Table]:
    """The inferred initial flaws."""
    if not (fit := results.get("initial_flaw")):
        return
    units, rows = Units.of(results), []
    names = {"median": f"Median size ({units.label('mm')})", "sigma": "Sd of ln size", "ln_rate": "Shift of ln da/dN"}
    for name, row in fit["parameters"].items():
        values = (units.cell(row[q], "mm" if name == "median" else "", 3) for q in QUANTILES)
        rows.append([names.get(name) or capital(plain(name)), *values])
    error = fit.get("error")
    note = "" if error is None else f"The posterior's numerical error is {error:.1g} of its standard deviations."
    yield Table(f"Initial flaws: {fit['family']}", ["", *QUANTILES.values()], rows, note)


def monitor(results: Results) -> Iterator[Table]:
    """A left-out specimen's forecast, beside what happened. Tests count in cycles, whatever the unit of service."""
    if seen := results.get("monitor"):
        actual = seen["actual_remaining_life"]
        happened = f"watched {number(seen['observed_for'])} more" if actual is None else number(actual)
        row = ["Remaining life (cycles)", *(number(seen["remaining_life"][q], missing="infinite") for q in QUANTILES)]
        title = f"Specimen {seen['specimen']}, left out of the fit and read until {number(seen['cycles'])} cycles"
        yield Table(title, ["", *QUANTILES.values(), "what happened"], [[*row, happened]])


def fleet(results: Results) -> Iterator[Table]:
    """The riskiest components."""
    if not (found := results.get("fleet")):
        return
    units = Units.of(results)
    rows = [
        [row["component"], units.time(row["cycles"]), *risk_cells(row["pf"], row["pf_cov"], row["pf_is_bound"])]
        + [units.time(row[f"remaining_life_{q}"]) for q in QUANTILES]
        for row in found["riskiest"]
    ]
    note = f"Times are in {units.label('cycles')}. The error is the simulation error of pf."
    if (expected := found["expected_failures"]) is not None:
        when, cycles = ("within", found["horizon"]) if found["horizon"] else ("by", found["cycles"])
        total, error = risk_cells(expected, found["expected_failures_cov"], found["expected_failures_is_bound"])
        note += f" Expected failures {when} {units.words(cycles, 'cycles')}: {total} (error: {error})."
    if found["not_assessed"]:
        note += f" {found['not_assessed']:,} more could not be assessed: see the warnings."
    header = ["component", "last seen", "pf", "error", "life left 5 %", "median", "95 %"]
    yield Table(
        f"Fleet: the riskiest of {found['components'] - found['not_assessed']:,} components", header, rows, note
    )


def shared(results: Results) -> Iterator[Table]:
    """What a fleet has learnt of the inputs that its parts share."""
    if not (found := results.get("fleet", {}).get("shared")):
        return
    units, failed = Units.of(results), len(results["fleet"]["failed"])
    rows = [
        [units.heading(capital(plain(name)), one["unit"])]
        + [
            units.cell(one[when][q], one["unit"], missing="infinite")
            for when in ("prior", "posterior")
            for q in QUANTILES
        ]
        for name, one in found["inputs"].items()
    ]
    note = f"The posterior's simulation error is {found['error']:.2f} of its standard deviation."
    if found["inputs"].keys() & {"C", "ln_C"}:
        note += " C is in the units that its law was given in."
    if failed:
        note += f" The evidence includes {failed:,} that {'has' if failed == 1 else 'have'} failed."
    header = ["", "prior 5 %", "median", "95 %", "posterior 5 %", "median", "95 %"]
    yield Table("Shared inputs, before and after the findings", header, rows, note)
