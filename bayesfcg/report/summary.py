"""The results of a run as tables, which the terminal shows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

Results = dict[str, Any]
_QUANTILES = {"q05": "5 %", "q50": "median", "q95": "95 %"}
_UNITS = {"correlation_length": "mm", "gauge_sd": "mm", "K_c": "MPa·√m"}


@dataclass(frozen=True)
class Table:
    """Plain text: a title, a header, rows, and a note below."""

    title: str
    header: list[str]
    rows: list[list[str]]
    note: str = ""


def number(value: float | None, digits: int = 4, missing: str = "–") -> str:
    """A number for reading."""
    if value is None:
        return missing
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:.{digits}g}"


def _calibration(results: Results) -> Iterator[Table]:
    if fit := results.get("calibration"):
        rows = [
            [f"{name} ({_UNITS[name]})" if name in _UNITS else name, *map(number, values.values())]
            for name, values in fit["parameters"].items()
        ]
        note = (
            f"R-hat ≤ {number(fit['max_rhat'])}, ESS ≥ {number(fit['min_ess'])}, {fit['divergences']} divergences.\n"
            f"C is for mm/cycle and MPa·√m; ln_rate is ln da/dN at ΔK = {number(fit['reference_dk'])} MPa·√m."
        )
        title = f"Growth parameters: {fit['law']} law, {fit['scatter']} scatter, {fit['specimens']} specimens"
        yield Table(title, ["", "mean", "sd", *_QUANTILES.values()], rows, note)


def _life(results: Results) -> Iterator[Table]:
    if life := results.get("remaining_life"):
        labels = {"initial_size": "initial size (mm)", "remaining_life": "remaining life (cycles)"}
        rows = [
            [label, *(number(results[key][q], missing="infinite") for q in _QUANTILES)]
            for key, label in labels.items()
            if key in results
        ]
        note = f"The life is infinite with probability {life['never_fails']:.3g}." if life["never_fails"] else ""
        yield Table("Prediction", ["", *_QUANTILES.values()], rows, note)


def _reliability(results: Results) -> Iterator[Table]:
    found = [(method, row) for method, rows in results.get("reliability", {}).items() for row in rows]
    credible = any(row["credible_interval"] for _, row in found)
    rows = []
    for method, row in sorted(found, key=lambda pair: pair[1]["cycles"]):
        bounded = row["pf"] == 0 and row["upper_bound"]
        pf = f"< {row['upper_bound']:.2g}" if bounded else number(row["pf"], 3, missing="not converged")
        interval = " to ".join(number(end, 2) for end in row["credible_interval"] or ())
        cells = [number(row["cycles"]), method, pf, number(row["beta"]), number(row["cov"], 2)]
        rows.append(cells + [interval] * credible)
    if rows:
        yield Table(
            "Probability of failure", ["cycles", "method", "pf", "β", "cov", *["90 % credible"] * credible], rows
        )


_SECTIONS: list[Callable[[Results], Iterator[Table]]] = [_calibration, _life, _reliability]


def tables(results: Results) -> list[Table]:
    """A table for each part of what results.json holds."""
    found = [table for section in _SECTIONS for table in section(results)]
    for variant in results.get("variants", ()):
        found += [replace(table, title=f"{variant['name']}: {table.title}") for table in tables(variant)]
        if variant["reference"]:
            rows = [[name, number(value)] for name, value in variant["reference"].items()]
            found.append(Table(f"{variant['name']}: Reference values", ["", "value"], rows))
    return found
