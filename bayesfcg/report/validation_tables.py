"""The results of a validation as tables."""

import math
from collections.abc import Iterator

from bayesfcg.report.tables import Results, Table
from bayesfcg.report.units import Units, number

_SCORES = ["in 90 %", "too long", "median off", "CRPS", "log CRPS"]
_NOTE = (
    "in 90 %: true lives within the 90 % interval. too long: true lives below it, the unsafe side; 5 % is right.\n"
    "updated: with the specimen's own readings. population: without. CRPS is in cycles; lower is better.\n"
    "left out: specimens with no second reading up to the cut."
)
_WHOLE = "in 90 %: lives within the 90 % interval. too long: lives below it. The lowest and highest R are extrapolated."


def _scores(row: Results) -> list[str]:
    shares = ["–" if row[key] is None else f"{row[key]:.1%}" for key in ("coverage", "too_long", "median_error")]
    return [*shares, number(row["crps"]), number(row["log_crps"], 3)]


def _cut(size: str, units: Units) -> str:
    """The size at which a forecast was made, or the word for all of them."""
    return size if size.isalpha() else units.cell(float(size), "mm")


def _paris(fit: Results, units: Units) -> list[str]:
    return [number(math.exp(units.ln_coefficient(math.log(fit["C"]), fit["m"]))), number(fit["m"])]


def _what(row: Results) -> str:
    return f"all {row['forecast']}s" if row["cut"] == "all" else f"R = {row['cut']}"


def _held_out(name: str, rows: list[Results], target: float | None, units: Units, first: bool) -> Iterator[Table]:
    whole = [row for row in rows if row["forecast"] in ("curve", "ratio")]
    if target is not None:
        cells = [
            [row["forecast"], _cut(row["cut"], units), *_scores(row), number(row.get("left_out", 0))]
            for row in rows
            if row not in whole
        ]
        header = ["forecast", f"cut ({units.label('mm')})", *_SCORES, "left out"]
        yield Table(f"{name}: held-out remaining life to {units.words(target, 'mm')}", header, cells, _NOTE * first)
    if whole:
        cells = [[_what(row), number(row["forecasts"]), *_scores(row)[:3], *_scores(row)[4:]] for row in whole]
        header = ["held out", "forecasts", *_SCORES[:3], *_SCORES[4:]]
        yield Table(f"{name}: life through records that the fit has not seen", header, cells, _WHOLE * first)


def validation_tables(found: Results) -> Iterator[Table]:
    """A table for each part of what validation.json holds."""
    units = Units.of(found)
    for index, (name, model) in enumerate(found["models"].items()):
        yield from _held_out(name, model["held_out"], found["target"], units, first=not index)
    checks = {name: model["checks"] for name, model in found["models"].items()}
    rows = [[name, *(number(p, 2) for p in own.values())] for name, own in checks.items()]
    if names := next(iter(checks.values())):
        yield Table("Predictive checks, p-values", ["", *names], rows, "Below 0.01 shows a misfit.")
    if len(checks) > 1:
        rows = [
            [row["model"], *_scores(row)[::2], f"{number(row['behind'], 2)} ± {number(row['behind_se'], 2)}"]
            for row in found["ranking"]
        ]
        yield Table("Ranking by held-out forecasts", ["", *_SCORES[::2], "behind"], rows)
    for observable, ranked in found["loo"].items():
        rows = [[row["model"], *(number(row[key]) for key in ("elpd", "behind", "behind_se"))] for row in ranked]
        note = "Models in different LOO tables cannot be compared by it." if len(found["loo"]) > 1 else ""
        yield Table(f"LOO by specimen, of {observable}", ["", "elpd", "behind", "its error"], rows, note)
    if not found["astm_e647"]:
        return
    rows = [[name, *_paris(fit, units), str(fit["dropped"])] for name, fit in found["astm_e647"].items()]
    rows += [[name, *_paris(own, units), ""] for name, own in found["models"].items() if own["law"] == "paris"]
    note = f"C is for {units.label('mm/cycle')} and {units.label('MPa·√m')}."
    yield Table("Paris law by ASTM E647 and least squares, and as calibrated", ["", "C", "m", "rates ≤ 0"], rows, note)
