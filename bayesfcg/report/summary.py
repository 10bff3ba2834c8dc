"""The results of a run as tables, which the terminal shows."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bayesfcg.report import fem, inspection_tables
from bayesfcg.report.reliability_tables import reference_table, reliability_tables
from bayesfcg.report.tables import QUANTILES, Results, Table, chains, number

_UNITS = {"correlation_length": "mm", "gauge_sd": "mm", "K_c": "MPa·√m"}


def _calibration(results: Results) -> Iterator[Table]:
    if fit := results.get("calibration"):
        rows = [
            [f"{name} ({_UNITS[name]})" if name in _UNITS else name, *map(number, values.values())]
            for name, values in fit["parameters"].items()
        ]
        note = (
            f"{chains(fit)}\n"
            f"C is for mm/cycle and MPa·√m; ln_rate is ln da/dN at ΔK = {number(fit['reference_dk'])} MPa·√m."
        )
        title = f"Growth parameters: {fit['law']} law, {fit['scatter']} scatter, {fit['specimens']} specimens"
        yield Table(title, ["", "mean", "sd", *QUANTILES.values()], rows, note)


def _life(results: Results) -> Iterator[Table]:
    if life := results.get("remaining_life"):
        labels = {
            "initial_size": "initial size (mm)",
            "current_size": "size now (mm)",
            "remaining_life": "remaining life (cycles)",
        }
        rows = [
            [label, *(number(results[key][q], missing="infinite") for q in QUANTILES)]
            for key, label in labels.items()
            if key in results
        ]
        note = f"The life is infinite with probability {life['never_fails']:.3g}." if life["never_fails"] else ""
        now = results.get("current_size")
        yield Table(
            f"Prediction after the inspection at {number(now['cycles'])} cycles"
            if now
            else "Prediction for a new part",
            ["", *QUANTILES.values()],
            rows,
            note,
        )


_SECTIONS: list[Callable[[Results], Iterator[Table]]] = [
    _calibration,
    fem.path_table,
    inspection_tables.pod,
    inspection_tables.initial_flaw,
    _life,
    reliability_tables,
    inspection_tables.monitor,
    inspection_tables.fleet,
    inspection_tables.plan,
]


def tables(results: Results) -> list[Table]:
    """A table for each part of what results.json holds."""
    found = [table for section in _SECTIONS for table in section(results)]
    for variant in results.get("variants", ()):
        found += [replace(table, title=f"{variant['name']}: {table.title}") for table in tables(variant)]
        if variant["reference"]:
            found.append(reference_table(variant))
    return found
