"""Long tables of tests: a row for each reading."""

from dataclasses import replace

import numpy as np

from bayesfcg.errors import InputError, remark
from bayesfcg.io import vocabulary
from bayesfcg.io.grid import Grid, listing, quote
from bayesfcg.io.lab.columns import Wanted
from bayesfcg.io.lab.readings import Reading, filled_down, make_specimen
from bayesfcg.io.levels import check_ratio, ranges_and_ratios
from bayesfcg.io.roles import assign, toml
from bayesfcg.io.unused import Rules, answer_for_others
from bayesfcg.io.values import ColumnTable, extract
from bayesfcg.records import OWN_DIMENSIONS, OWN_LOAD


def read_long(grid: Grid, top: int, wanted: Wanted) -> Reading:
    """Read a table with the columns cycles and size, and perhaps specimen and its own load."""
    roles = assign(grid, top, wanted.columns, wanted.ignore)
    found = {index: (replace(column, blank=True), heading) for index, (column, heading) in roles.found.items()}
    table = extract(replace(roles, found=found))
    warnings = tuple(table.warnings)
    _settle_loads(table, wanted.options.ratio)
    blank = np.isnan(table.numbers["cycles"]) | np.isnan(table.numbers["size"])
    if blank.all():
        empty = "size" if np.isnan(table.numbers["size"]).all() else "cycles"
        raise grid.error(top, f"no row has both cycles and a size; see the column {quote(table.headers[empty])}")
    row_at = {position: at for at, position in enumerate(grid.positions)}
    warnings += grid.skipping(
        [row_at[table.positions[row]] for row in np.flatnonzero(blank)], "with no size or no cycles"
    )

    names, assumed = _names(table, blank) if "specimen" in table.text else _one_name(table, blank)
    groups: dict[str, list[int]] = {}
    for row, name in enumerate(names):
        groups.setdefault(name, []).append(row)
    specimens = []
    for name, members in groups.items():
        rows = np.array(members)
        for key in {*OWN_LOAD, *OWN_DIMENSIONS} & table.numbers.keys():  # the load may stand on a row with no reading
            table.numbers[key][rows] = filled_down(table.numbers[key][rows])
        if not blank[rows].all():
            specimens.append(make_specimen(table, name, rows[~blank[rows]], "cycles", "size"))
    if len(specimens) > 1 and all(specimen.sizes.size == 1 for specimen in specimens):
        header = table.headers["specimen"]
        cause = f"{quote(header)} differs on every row, so no specimen has two readings"
        raise grid.error(top, f"{cause}; if it only numbers the rows, write ignore = {toml([header])}")
    rules = Rules(
        wanted.columns,
        {"size": "size", "load": "stress_range", "dimension": "width"},
        vocabulary.LOGGED,
        conditions=True,
    )
    return Reading(
        specimens, warnings + assumed + answer_for_others(table, rules), "specimen" in table.text, table.units
    )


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
            raise InputError(f"{table.place(row)}: {cause}; add the minimum or a column 'R', or give the tests' ratio")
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


def _one_name(table: ColumnTable, blank: np.ndarray) -> tuple[list[str], tuple[str, ...]]:
    """Make sure that a table with no specimen column is one test, and not several run together."""
    rows = np.flatnonzero(~blank)
    cycles, sizes = table.numbers["cycles"][rows], table.numbers["size"][rows]
    steps, order = np.diff(cycles), np.lexsort((sizes, cycles))
    repeats = bool((np.diff(cycles[order]) == 0).any())
    if (steps < 0).any() and (steps > 0).any() and (repeats or (np.diff(sizes[order]) < 0).any()):
        among = f" (is it one of {listing(table.others)}?)" if table.others else ""
        raise InputError(
            f"{table.place(rows[np.argmax(steps < 0) + 1], 'cycles')}: the cycles go back, as if another test began, "
            f"but no column is called 'specimen'{among}; add or name it, or sort the rows of a single test"
        )
    signs = (["cycle counts repeat"] if repeats else []) + (
        [f"{listing(table.others)} went unused"] if table.others else []
    )
    warning = remark(
        "one-specimen",
        f"{table.name}: read as one specimen, since no column is called 'specimen'; {' and '.join(signs)}",
    )
    return ["1"] * len(table), ((warning,) if signs else ())
