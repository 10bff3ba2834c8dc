"""Write a table out again as it is understood."""

import csv
import io
from typing import Any

from bayesfcg._parameters import UNITS
from bayesfcg.errors import InputError, suggest
from bayesfcg.io.specimens import read_tests, tests_to_csv
from bayesfcg.io.table import escape_cell

KINDS = ("tests", "inspections", "hit-miss", "signal", "stress", "force")


def table_as_csv(path: Any, kind: str, unit: str | None, columns: dict[str, str], sheet: str | None) -> str:
    """A table of one of the `KINDS` in the standard units, read as a study reads it."""
    if kind not in KINDS:
        raise InputError(f"unknown kind '{kind}'; {suggest(kind, KINDS)}")
    if kind == "tests":
        return tests_to_csv(read_tests(path, size_unit=unit, columns=columns or None, sheet=sheet))
    from bayesfcg.inspection.tables import read_trials
    from bayesfcg.study.loads import read_history

    known = {"inspections": columns, "hit-miss": ("size", "hit"), "signal": ("size", "signal")}.get(kind, (kind,))
    for key in columns.keys() - known:
        raise InputError(f"unknown column '{key}'; {suggest(key, known)}")
    rows: Any
    if kind == "inspections":
        header, rows = ["component", "cycles", "result", "size [mm]"], _findings(path, unit, columns, sheet)
    elif kind in ("hit-miss", "signal"):
        header = ["size [mm]", [*known][1]]
        rows = zip(*read_trials(path, kind, columns.get("size"), columns.get(header[1]), unit, sheet), strict=True)
    else:
        header, rows = [f"{kind} [{UNITS[kind]}]"], read_history(path, kind, columns.get(kind), unit, sheet)[:, None]
    text = io.StringIO()
    cells = ([escape_cell(cell) if isinstance(cell, str) else f"{cell:.12g}" for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows([header, *cells])
    return text.getvalue()


def _findings(path: Any, unit: str | None, columns: dict[str, str], sheet: str | None) -> list[list[Any]]:
    from bayesfcg.inspection.tables import read_findings
    from bayesfcg.study.pod import STAND_IN

    options: dict[str, Any] = {"size_unit": unit, "columns": columns, "sheet": sheet, "component": "1"}
    found = read_findings(path, pod=STAND_IN, sizing_sd=1.0, **options)
    for fault in found.faults.values():
        raise InputError(fault)
    histories = found.histories.items()
    return [[name, one.cycles, one.result, one.size or ""] for name, history in histories for one in history]
