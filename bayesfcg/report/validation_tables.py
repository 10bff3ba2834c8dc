"""The results of a validation as tables."""

from collections.abc import Iterator
from typing import Any

from bayesfcg.report.tables import Table, number

_SCORES = ["in 90 %", "too long", "median off", "CRPS", "log CRPS"]
_NOTE = (
    "in 90 %: true lives within the 90 % interval. too long: true lives below it, the unsafe side; 5 % is right.\n"
    "updated: with the specimen's own readings. population: without. CRPS is in cycles; lower is better."
)


def _scores(row: dict[str, Any]) -> list[str]:
    shares = ["–" if row[key] is None else f"{row[key]:.1%}" for key in ("coverage", "too_long", "median_error")]
    return [*shares, number(row["crps"]), number(row["log_crps"], 3)]


def validation_tables(found: dict[str, Any]) -> Iterator[Table]:
    """A table for each part of what validation.json holds."""
    for name, model in found["models"].items():
        rows = [[row["forecast"], row["cut"], *_scores(row)] for row in model["held_out"]]
        title = f"{name}: held-out remaining life to {found['target']:.4g} mm"
        yield Table(title, ["forecast", "cut (mm)", *_SCORES], rows, _NOTE * (name == next(iter(found["models"]))))
    checks = {name: model["checks"] for name, model in found["models"].items()}
    rows = [[name, *(number(p, 2) for p in own.values())] for name, own in checks.items()]
    yield Table("Predictive checks, p-values", ["", *next(iter(checks.values()))], rows, "Below 0.01 shows a misfit.")
    if len(checks) > 1:
        rows = [
            [row["model"], *_scores(row)[::2], f"{number(row['behind'], 2)} ± {number(row['behind_se'], 2)}"]
            for row in found["ranking"]
        ]
        yield Table("Ranking by held-out forecasts", ["", *_SCORES[::2], "behind"], rows)
    for observable, ranked in found["loo"].items():
        rows = [[row["model"], *(number(row[key]) for key in ("elpd", "behind", "behind_se"))] for row in ranked]
        note = "Models in different LOO tables cannot be compared by it." * (len(found["loo"]) > 1)
        yield Table(f"LOO by specimen, of {observable}", ["", "elpd", "behind", "its error"], rows, note)
    rows = [[name, number(fit["C"]), number(fit["m"]), str(fit["dropped"])] for name, fit in found["astm_e647"].items()]
    rows += [
        [name, number(own["C"]), number(own["m"]), ""] for name, own in found["models"].items() if own["law"] == "paris"
    ]
    yield Table("Paris law by ASTM E647 and least squares, and as calibrated", ["", "C", "m", "rates ≤ 0"], rows)
