"""Long tables of tests: a row for each reading."""

import numpy as np

from bayesfcg.errors import InputError, remark, unsafe
from bayesfcg.io.grid import Grid, listing, quote
from bayesfcg.io.lab.columns import Wanted, logged, measure_of
from bayesfcg.io.lab.readings import RatioNeededError, Reading, filled_down, make_specimen, skipped, units_of
from bayesfcg.io.levels import check_ratio, ranges_and_ratios
from bayesfcg.io.roles import assign, line_to_ignore
from bayesfcg.io.unused import Rules, answer_for_others
from bayesfcg.io.validity import without_invalid
from bayesfcg.io.values import ColumnTable, extract
from bayesfcg.records import OVERLOAD, OWN_DIMENSIONS, OWN_LOAD

_FEW_CYCLES = 10  # as many as an overload may have
_OTHER_LOAD = 0.05  # a share of the range, above the jitter of a load cell


def read_long(grid: Grid, top: int, wanted: Wanted) -> Reading:
    """Read a table with the columns cycles and size, and perhaps specimen and its own load.

    If it has several measures of the crack, each gives a specimen that is named for it, for `faces` to join.
    """
    roles = assign(grid, top, wanted.columns, wanted.ignore).with_blanks()
    roles = without_invalid(roles, roles.places("size"))
    table, keys = extract(roles), [roles.found[index][0].key for index in roles.places("size")]
    _settle_loads(table, wanted.options.ratio)
    unread = np.isnan([table.numbers[key] for key in keys]) | np.isnan(table.numbers["cycles"])
    if (blank := np.asarray(unread.all(axis=0))).all():
        empty = "cycles" if np.isfinite([table.numbers[key] for key in keys]).any() else keys[0]
        raise grid.error(top, f"no row has both cycles and a size; see the column {quote(table.headers[empty])}")
    names, assumed = _names(table, blank) if "specimen" in table.text else _one_name(table, blank, keys)
    warnings = [*table.warnings, *skipped(grid, table, blank, "with no size or no cycles"), *assumed]
    specimens = []
    for name, rows in _rows_by_name(names).items():
        _check_overloads_end(table, rows)
        for key in {*OWN_LOAD, *OWN_DIMENSIONS} & table.numbers.keys():  # the load may stand on a row with no reading
            table.numbers[key][rows] = filled_down(table.numbers[key][rows])
        warnings += _loads_without_readings(table, rows, blank)
        for key, own in zip(keys, (rows[~lacks[rows]] for lacks in unread), strict=True):
            label = f"{name} {measure_of(table.headers[key])[2]}" if len(keys) > 1 else name
            specimens += [make_specimen(table, label, own, "cycles", key)] if own.size else []
    if len(set(names)) > 1 and all(specimen.sizes.size == 1 for specimen in specimens):
        header = table.headers["specimen"]
        cause = f"{quote(header)} differs on every row, so no specimen has two readings"
        raise grid.error(top, f"{cause}; if it only numbers the rows, write {line_to_ignore(table.ignore, header)}")
    uses = {"size": "size", "load": "stress_range", "dimension": "width"}
    rules = Rules(Wanted.of(wanted.options).columns, uses, logged(table.others), of_tests=True)
    warnings += answer_for_others(table, rules)
    return Reading(specimens, tuple(warnings), "specimen" in table.text, units_of(table))


def _rows_by_name(names: list[str]) -> dict[str, np.ndarray]:
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        groups.setdefault(name, []).append(row)
    return {name: np.array(rows) for name, rows in groups.items()}


def _ranges_of(table: ColumnTable) -> np.ndarray | None:
    return next((table.numbers[key] for key in ("force_range", "stress_range") if key in table.numbers), None)


def _check_overloads_end(table: ColumnTable, rows: np.ndarray) -> None:
    """A blank load repeats the one above, which is not what is meant under a few cycles of a far higher one."""
    if (ranges := _ranges_of(table)) is None or len(rows) < 3:
        return
    own, steps = ranges[rows], np.diff(table.numbers["cycles"][rows])[:-1]
    rises = own[1:-1] > OVERLOAD * filled_down(own)[:-2]
    for row in rows[2:][rises & (steps <= _FEW_CYCLES) & np.isnan(own[2:])]:
        raise InputError(f"{table.place(row)}: the load is blank after what looks like an overload; give it here too")


def _loads_without_readings(table: ColumnTable, rows: np.ndarray, blank: np.ndarray) -> list[str]:
    """A row with no reading is left out, and the next row's load holds in its place. So the two must be alike."""
    if (ranges := _ranges_of(table)) is None or not blank[rows].any() or blank[rows].all():
        return []
    cycles = table.numbers["cycles"][rows]
    rows = rows[np.argsort(filled_down(cycles), kind="stable")] if np.isfinite(cycles).any() else rows
    read, lost = np.flatnonzero(~blank[rows]), np.flatnonzero(blank[rows])
    lost = lost[(read[0] < lost) & (lost < read[-1])]
    own, following = rows[lost], rows[read[np.searchsorted(read, lost)]]
    ratios = table.numbers.get("ratio")
    peaks, later = (
        ranges[at] / (1 - (0.0 if ratios is None else np.nan_to_num(ratios[at]))) for at in (own, following)
    )
    for row in own[peaks > OVERLOAD * later]:
        cause = "this row has an overload but no valid reading, so the growth that it delayed cannot be told"
        raise InputError(f"{table.place(row)}: {cause}; give it the cycles and the size at which it was applied")
    cause = "this row has no valid reading, so its load was taken to be that of the next, though it differs"
    unlike = own[np.abs(ranges[own] / ranges[following] - 1) > _OTHER_LOAD]
    return [unsafe("load-not-read", f"{table.place(row)}: {cause}; give it a size") for row in unlike[:1]]


def _settle_loads(table: ColumnTable, ratio: float | None) -> None:
    """Put the range and the ratio into the table, from whichever levels it has. ``ratio`` completes a lone maximum."""
    check_ratio(table)
    for quantity in ("stress", "force"):
        keys = [key for key in table.numbers if key.startswith(quantity)]
        if not keys or keys == [f"{quantity}_range"]:
            continue
        ranges, ratios = ranges_and_ratios(table, quantity)
        if np.isnan(ranges).all() and ratio is not None:
            table.numbers["ratio"] = np.full(len(table), ratio)
            ranges, ratios = ranges_and_ratios(table, quantity)
        given = np.any([~np.isnan(table.numbers[key]) for key in keys], axis=0)
        for row in np.flatnonzero(given & np.isnan(ranges)):
            cause = f"{listing(table.headers[key] for key in keys)} alone gives no range of load"
            raise RatioNeededError(f"{table.place(row)}: {cause}")
        table.numbers[f"{quantity}_range"], table.numbers["ratio"] = ranges, ratios


def _names(table: ColumnTable, blank: np.ndarray) -> tuple[list[str], tuple[str, ...]]:
    """Return each row's specimen. A name may stand on the first row of its block alone, as in merged cells."""
    names = list(table.text["specimen"])
    unnamed = [row for row, name in enumerate(names) if not name and not blank[row]]
    if not unnamed:
        return names, ()
    given = [name for name in names if name]
    cycles, last = table.numbers["cycles"], -np.inf
    for row, name in enumerate(table.text["specimen"]):
        if name:
            last = -np.inf
        elif row == 0 or len(set(given)) < len(given) or cycles[row] < last:
            raise InputError(f"{table.place(max(row, unnamed[0]), 'specimen')}: the specimen's name is missing")
        else:
            names[row] = names[row - 1]
        last = np.fmax(last, cycles[row])
    return names, (
        remark(
            "names-filled-down",
            f"{table.name}: {len(unnamed)} rows with no specimen's name were given the name above them",
        ),
    )


def _one_name(table: ColumnTable, blank: np.ndarray, keys: list[str]) -> tuple[list[str], tuple[str, ...]]:
    """Make sure that a table with no specimen column is one test, and not several run together."""
    rows = np.flatnonzero(~blank)
    cycles, sizes = table.numbers["cycles"][rows], np.nanmean([table.numbers[key][rows] for key in keys], axis=0)
    steps, order = np.diff(cycles), np.lexsort((sizes, cycles))
    repeats = bool((np.diff(cycles[order]) == 0).any())
    if (steps < 0).any() and (steps > 0).any() and (repeats or (np.diff(sizes[order]) < 0).any()):
        among = f" (is it one of {listing(table.others)}?)" if table.others else ""
        raise InputError(
            f"{table.place(rows[np.argmax(steps < 0) + 1], 'cycles')}: the cycles go back, as if another test began, "
            f"but no column is called 'specimen'{among}; add or name it, or sort the rows of a single test"
        )
    said = f"{table.name}: read as one specimen, since no column is called 'specimen', though cycle counts repeat"
    return ["1"] * len(table), ((remark("one-specimen", said),) if repeats else ())
