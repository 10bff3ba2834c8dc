"""A fleet's forecasts as a table with a row for each part, and the warnings that it calls for."""

import math
from collections.abc import Mapping

import pandas as pd

from bayesfcg.engine.terms import Record
from bayesfcg.errors import imprecise, reworded, typed, unsafe
from bayesfcg.inspection.fleet.forecasts import Forecast

_LIVES, _SIZES = (tuple(f"{name}_{q}" for q in ("q05", "q50", "q95")) for name in ("remaining_life", "size"))
_COLUMNS = ("component", "cycles", "pf", "pf_cov", *_LIVES, *_SIZES, "warning", "error", "pf_is_bound")
_MOST_NAMED = 5  # components in a warning
_UNRESOLVED = "pf-unresolved"

Forecasts = Mapping[Record, Forecast | str]
"""For each distinct record its forecast, or why it has none."""


def fleet_table(
    found: Forecasts, names: Mapping[Record, list[str]], faults: Mapping[str, str], cycles: float | None
) -> pd.DataFrame:
    """See `Fleet.table`."""
    rows: list[dict[str, object]] = [{"component": name, "error": fault} for name, fault in faults.items()]
    for record, own in names.items():
        row = _row(found[record], record[-1].end, cycles)
        rows += [{"component": name, **row} for name in own]
    table = pd.DataFrame(rows, columns=_COLUMNS).astype({"warning": object, "error": object})
    table = table.fillna({"warning": "", "error": ""}).assign(pf_is_bound=table["pf_is_bound"].eq(True))
    table = table.sort_values(["pf", "remaining_life_q05"], ascending=[False, True], na_position="first", kind="stable")
    return table.reset_index(drop=True)


def _row(found: Forecast | str, now: float, cycles: float | None) -> dict[str, object]:
    if isinstance(found, str):
        return {"error": found}
    row: dict[str, object] = dict(zip((*_LIVES, *_SIZES), (*found.lives, *found.sizes), strict=True))
    said = _own_warnings(found)
    if pf := found.pf:
        cov = math.hypot(pf.cov, *(found.effect.errors if found.effect else ()))
        row |= {"pf": pf.value, "pf_cov": cov, "pf_is_bound": pf.is_bound}
    elif cycles is not None:
        said.append(f"It was last inspected at or after {cycles:,.0f} cycles, so it has no pf by then.")
    return row | {"cycles": now, "warning": " ".join(said)}


def _own_warnings(found: Forecast) -> list[str]:
    if not found.pf or found.pf.settled:
        return list(found.warnings)
    said = f"Its pf could not be resolved, and is given as an upper bound, {found.pf.value:.2g}."
    return [*found.warnings, imprecise(_UNRESOLVED, said, "Act on that bound.")]


def part_warnings(found: Forecasts, names: Mapping[Record, list[str]]) -> dict[str, list[str]]:
    """Those of each component that has any."""
    own = {record: _own_warnings(one) for record, one in found.items() if not isinstance(one, str)}
    return {name: warnings for record, warnings in own.items() if warnings for name in names[record]}


def table_warnings(table: pd.DataFrame, of_parts: Mapping[str, list[str]], cycles: float | None) -> list[str]:
    """Those of the whole fleet."""
    found = _not_assessed(table) + _past_the_cycles(table, cycles)
    if bounded := sum(any(typed(one).code == _UNRESOLVED for one in own) for own in of_parts.values()):
        said = (
            f"For {bounded} of {len(table)} components pf could not be resolved. An upper bound stands for it, in the "
            "ranking and in the expected number of failures too."
        )
        found.append(imprecise(_UNRESOLVED, said, "Act on that bound."))
    if of_parts:
        ranked = [(name, one) for name in table["component"] for one in of_parts.get(name, ())]
        name, gravest = min(ranked, key=lambda pair: typed(pair[1]).rank)
        said = f"{len(of_parts)} of {len(table)} components carry a warning in the fleet's table, such as '{name}'"
        found.append(reworded(gravest, f"{said}: {gravest}"))
    return found


def _not_assessed(table: pd.DataFrame) -> list[str]:
    """Each of these may be the riskiest, so several are named. Those with a crack too large for the model lead."""
    if not len(faulty := table[table["error"] != ""]):
        return []
    urgent = faulty.sort_values("error", key=lambda errors: ~errors.str.contains("beyond|severs"), kind="stable")
    named = " ".join(f"'{row.component}': {row.error}." for row in urgent.head(_MOST_NAMED).itertuples())
    more = " The fleet's table has the rest." if len(faulty) > _MOST_NAMED else ""
    said = f"{len(faulty)} of {len(table)} components could not be assessed, and are in no total. {named}{more}"
    return [unsafe("parts-not-assessed", said)]


def _past_the_cycles(table: pd.DataFrame, cycles: float | None) -> list[str]:
    if cycles is None or not (past := table["cycles"] >= cycles).any():
        return []
    named = ", ".join(f"'{name}'" for name in table["component"][past].head(_MOST_NAMED))
    said = (
        f"{past.sum()} of {len(table)} components were last inspected at or after {cycles:,.0f} cycles, such as "
        f"{named}. They have no pf, are in no total and stand first in the ranking. Give a horizon to assess them."
    )
    return [unsafe("parts-past-cycles", said)]
