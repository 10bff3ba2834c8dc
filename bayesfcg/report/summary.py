"""The results of a run as tables, which the terminal and the report show."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from bayesfcg.report import inspection_tables, rounding
from bayesfcg.report.calibration_tables import calibration
from bayesfcg.report.crack_path_table import crack_path
from bayesfcg.report.plan_summary import plan_tables
from bayesfcg.report.reliability_tables import is_bound, reference_table, reliability_tables
from bayesfcg.report.tables import QUANTILES, Results, Table, percent
from bayesfcg.report.units import Units

_SIZES = {
    "initial_size": "Initial crack size",
    "current_size": "Crack size now",
    "current_length": "Crack length now",
    "final_size": "Size at failure",
}
_MODES = {
    "size": "reaching the critical size",
    "fracture": "fracture",
    "collapse": "plastic collapse",
    "leak": "a leak",
    "break": "a break",
}


def _life(results: Results) -> Iterator[Table]:
    if not (life := results.get("remaining_life")):
        return
    units, now = Units.of(results), results.get("current_size")
    rows = [
        [f"{'Remaining life' if now else 'Life'} ({units.label('cycles')})", *(units.time(life[q]) for q in QUANTILES)]
    ]
    for key, label in _SIZES.items():
        if key in results:
            sizes = (units.cell(results[key][q], "mm", 3, "infinite") for q in QUANTILES)
            rows.append([f"{label} ({units.label('mm')})", *sizes])
    note = f"The life is infinite with probability {life['never_fails']:.3g}." if life["never_fails"] else ""
    if modes := results.get("failure_modes"):
        shares = (
            _MODES.get(mode, mode) + (f" ({percent(share)})" if share < 1 else "") for mode, share in modes.items()
        )
        note = f"Failure is by {' or '.join(shares)}. {note}".strip()
    if yielding := results.get("yielding"):
        curve = "a steel with a yield plateau" if yielding == "plateau" else "continuous yielding, without a plateau"
        note += f" Plasticity is judged by the curve for {curve}."
    subject = f"after the inspection at {units.words(now['cycles'], 'cycles')}" if now else "for a new part"
    if "shared" in results.get("fleet", ()):
        subject += ", after the fleet's findings"
    if "plan" in results:
        subject += ", without the plan"
    yield Table(f"Prediction {subject}", ["", *QUANTILES.values()], rows, note)


def _reference(results: Results) -> Iterator[Table]:
    if results.get("reference"):
        yield reference_table(results)


CHAPTERS: dict[str, list[Callable[[Results], Iterator[Table]]]] = {
    "Fleet": [inspection_tables.fleet, inspection_tables.shared],
    "Inspection plan": [plan_tables],
    "Life": [_life],
    "Reliability": [reliability_tables, _reference],
    "Detection and initial flaws": [inspection_tables.pod, inspection_tables.initial_flaw],
    "Crack path": [crack_path],
    "Calibration": [calibration, inspection_tables.monitor],
}


def _headlines(results: Results, units: Units) -> list[str]:
    """The cells of the 5 % life and of the first pf, rounded towards the safe side."""
    low = pf = "–"
    if life := results.get("remaining_life"):
        unit = ("more " if results.get("current_size", {}).get("cycles") else "") + units.label("cycles")
        low = "infinite" if life["q05"] is None else f"{rounding.down(units.value(life['q05'], 'cycles'), 3)} {unit}"
    for row in results.get("failure_probability", ())[:1]:
        if is_bound(row):
            pf = f"< {rounding.risk(row['upper_bound'])}"
        else:
            pf = "not known" if row["pf"] is None else rounding.risk(row["pf"], row["cov"])
        pf += f" by {units.words(row['cycles'], 'cycles')}"
    return [low, pf]


def variants_table(results: Results) -> Iterator[Table]:
    """Each variant's 5 % life and first pf, beside the study's own."""
    if not (variants := results.get("variants")):
        return
    units = Units.of(results)
    rows = [
        ["The study itself", *_headlines(results, units)],
        *([one["name"], *_headlines(one, Units.of(one))] for one in variants),
    ]
    yield Table("The variants compared", ["", "5 % life", "pf"], rows)


def tables(results: Results) -> list[Table]:
    """A table for each part of what results.json holds."""
    found = [table for sections in CHAPTERS.values() for section in sections for table in section(results)]
    for variant in results.get("variants", ()):
        found += [replace(table, title=f"{variant['name']}: {table.title}") for table in tables(variant)]
    return [*found, *variants_table(results)]
