"""Tables of growth rate against ΔK: a row for each point."""

import numpy as np

from bayesfcg.errors import InputError, unsafe
from bayesfcg.io.columns import match, split_brackets, squash
from bayesfcg.io.grid import Grid, listing, quote
from bayesfcg.io.header import find_header, matches
from bayesfcg.io.lab.columns import LabOptions, Wanted, logged
from bayesfcg.io.lab.readings import RatioNeededError, Reading, filled_down, skipped
from bayesfcg.io.levels import check_ratio
from bayesfcg.io.roles import assign, line_to_ignore, line_to_use, set_aside
from bayesfcg.io.unused import Rules, answer_for_others
from bayesfcg.io.validity import without_invalid
from bayesfcg.io.values import ColumnTable, extract
from bayesfcg.records import NO_GROWTH, Floats, RateCurve, ratio_groups

_SAME_RATIO = 0.05


def find_rates(grid: Grid, wanted: Wanted) -> int | None:
    """The row of the header, if this is a table of rates. One that also has sizes and cycles is read for those."""
    top = find_header(grid, wanted.of_rates) if wanted.of_rates else None
    if top is None:
        return None
    ignored = set_aside(grid.rows[top], wanted.ignore)
    row = ["" if index in ignored else cell for index, cell in enumerate(grid.rows[top])]
    has_sizes = wanted.columns and all(matches(row, wanted[key]) for key in ("size", "cycles"))
    return None if has_sizes else top


def read_rates(grid: Grid, top: int, wanted: Wanted) -> Reading:
    """A curve for each specimen or, without labels, for each stress ratio."""
    roles = assign(grid, top, wanted.of_rates, wanted.ignore).with_blanks()
    roles = without_invalid(roles, roles.places("rate"))
    table = extract(roles)
    harmless = [*logged(table.others), *_derived_from(table)]
    rules = Rules(wanted.of_rates, harmless=harmless, of_tests=True, uncertain=("size", "load", "dimension"))
    ratios = _ratios(table, wanted.options)
    dk, asked = _ranges(table, ratios, wanted)
    rates, limits = _rates(table)
    usable = ~np.isnan(dk) & (rates >= 0)
    if not usable.any():
        raise grid.error(top, "no row has both a ΔK and a rate")
    lacking = skipped(grid, table, ~usable, "with no ΔK, or with no rate or a negative one")
    warnings = (*table.warnings, *lacking, *asked)
    curves = []
    for (name, batch), rows in _groups(table, dk, ratios, usable).items():
        places = tuple(f"{table.noun} {table.positions[row]}" for row in rows)
        limit = float(np.nanmax(limits[rows])) if np.isfinite(limits[rows]).any() else NO_GROWTH
        try:
            curves.append(
                RateCurve(name, dk[rows], rates[rows], ratios[rows], batch=batch, resolution=limit, places=places)
            )
        except InputError as error:
            raise InputError(f"{table.name}: {error}") from None
    return Reading(curves, warnings + answer_for_others(table, rules), "specimen" in table.text, table.units)


def _derived_from(table: ColumnTable) -> list[str]:
    """The headings of the sizes, cycles, loads and dimensions that are in the rates and in ΔK already."""
    columns = [column for column in Wanted.of(LabOptions()).columns if column.is_numeric]
    known = [header for header in table.others if any(match(header, column) for column in columns)]
    return ["load", "force", "stress", *(split_brackets(header)[0] for header in known)]


def _ratios(table: ColumnTable, options: LabOptions) -> Floats:
    """A ratio may stand on the first row of its block alone."""
    check_ratio(table)
    if "ratio" in table.numbers:
        ratios = filled_down(table.numbers["ratio"])
    elif {"k_min", "k_max"} <= table.numbers.keys():
        ratios = _from_extremes(table.numbers["k_min"], table.numbers["k_max"], options.ratio)
    elif "dk" in table.numbers and "k_max" in table.numbers and options.ratio is None:
        ratios = filled_down(np.round(1 - table.numbers["dk"] / table.numbers["k_max"], 3))
    else:
        ratios = np.full(len(table), np.nan if options.ratio is None else options.ratio)
    if np.isnan(ratios).any():
        raise RatioNeededError(f"{table.name}: the rates have no stress ratio")
    for row in np.flatnonzero(ratios >= 1):
        raise InputError(f"{table.place(row)}: the stress ratio must be below 1, not {ratios[row]:g}")
    return ratios


def _from_extremes(k_min: Floats, k_max: Floats, given: float | None) -> Floats:
    """The ``given`` ratio stands where the table agrees with it. By ASTM E647, K_min is 0 at any negative ratio."""
    with np.errstate(all="ignore"):
        ratios = filled_down(np.where(k_max > 0, k_min / k_max, np.nan).round(3))
    if given is None:
        return ratios
    return np.where((np.abs(ratios - given) < _SAME_RATIO) | ((ratios == 0) & (given < 0)), given, ratios)


def _ranges(table: ColumnTable, ratios: Floats, wanted: Wanted) -> tuple[Floats, list[str]]:
    """ΔK over the whole range of the load, and a question where the table does not show what its ΔK is."""
    if "k_max" in table.numbers:
        full = table.numbers["k_max"] * (1 - ratios)
        given = table.numbers.get("dk", full)
        with np.errstate(all="ignore"):  # a K_max of 0 is refused with its curve
            misfits = np.fmin(np.abs(given / full - 1), np.abs(given * np.maximum(1 - ratios, 1) / full - 1))
        for row in np.flatnonzero(misfits > 0.05):
            raise InputError(f"{table.place(row)}: ΔK is not K_max (1 − R)")
        return np.where(np.isnan(full), given, np.where((ratios < 0) | np.isnan(given), full, given)), []
    if "dk" not in table.numbers:
        advice = f"name it, as in {line_to_use(wanted.of_rates, 'dk', '...')}"
        raise InputError(f"{table.name}: there are rates, but no ΔK or K_max among {listing(table.ignored)}; {advice}")
    dk, negative, options = table.numbers["dk"], ratios < 0, wanted.options
    if options.negative_ratio or not negative.any():
        return np.where(negative & (options.negative_ratio == "tension-only"), dk * (1 - ratios), dk), []
    return dk, [
        unsafe(
            "compression-in-dk",
            f"{table.name}: does {quote(table.headers['dk'])} at R = {ratios.min():g} include the compression? It was "
            f"taken to; by ASTM E647 it does not, and the whole range is then {1 - ratios.min():g} times as large. "
            'Write negative_ratio = "full-range" or negative_ratio = "tension-only".',
        )
    ]


def _rates(table: ColumnTable) -> tuple[Floats, Floats]:
    """The rates, with 0 for no growth; and the limit in each cell such as "<1e-8", or NaN."""
    rates, limits = table.numbers["rate"].copy(), np.full(len(table), np.nan)
    rates[[bool(word) for word in table.text["rate"]]] = 0.0
    for row, (low, high) in table.ranges.get("rate", {}).items():
        if low:
            raise InputError(f"{table.place(row, 'rate')}: a rate is one number, or an upper limit such as <1e-8")
        rates[row], limits[row] = 0.0, high
    return rates, limits


def _groups(table: ColumnTable, dk: Floats, ratios: Floats, usable: np.ndarray) -> dict[tuple[str, str], np.ndarray]:
    """The rows of each curve, by its name and its batch. A label holds until the next."""
    names, batches = (_labels(table, key) for key in ("specimen", "batch"))
    if "specimen" not in table.text:
        names = _names_by_load(dk, ratios)
    groups: dict[tuple[str, str], list[int]] = {}
    for row in np.flatnonzero(usable).tolist():
        groups.setdefault((names[row], batches[row]), []).append(row)
    if (
        "specimen" in table.text
        and len(groups) == usable.sum() > 1
        and squash(table.headers["specimen"]) in ("id", "name")
    ):
        header = table.headers["specimen"]
        advice = f"if it only numbers them, write {line_to_ignore(table.ignore, header)}"
        raise InputError(f"{table.name}: {quote(header)} differs on every row; {advice}")
    repeated = len({name for name, _ in groups}) < len(groups)
    return {
        (f"{batch} / {name}" if repeated else name, batch): np.array(rows) for (name, batch), rows in groups.items()
    }


def _names_by_load(dk: Floats, ratios: Floats) -> np.ndarray:
    """Each ratio is a curve. So is a test at one K_max, whose every point has another ratio."""
    names, k_max, at_one_k_max = np.empty(len(dk), object), dk / (1 - ratios), list[int]()
    for rows in ratio_groups(ratios):
        shown = np.quantile(ratios[rows], [0, 1] if np.ptp(ratios[rows]) > 0.03 else [0.5])
        names[rows] = "R = " + " to ".join(f"{ratio:.3g}" for ratio in shown)
        at_one_k_max += rows.tolist() if k_max[rows].max() < 1.1 * k_max[rows].min() else []
    order = np.array(sorted(at_one_k_max, key=k_max.__getitem__), np.intp)
    for rows in np.split(order, np.flatnonzero(np.diff(np.log(k_max[order])) > 0.05) + 1):
        if len(set(names[rows])) > 2:
            names[rows] = f"K_max = {np.median(k_max[rows]):.3g}"
    return names


def _labels(table: ColumnTable, key: str) -> np.ndarray:
    labels = np.array(table.text.get(key, ("",) * len(table)), object)
    if key in table.text and not labels[0] and labels.any():
        raise InputError(f"{table.place(0, key)}: the label is missing")
    return labels[np.maximum.accumulate(np.where(labels != "", np.arange(len(labels)), 0))]


def rate_unit_errors(name: str, curves: list[RateCurve]) -> tuple[str, ...]:
    """A warning about rates so far from those of metals that a unit is probably wrong."""
    odd = [
        one.name
        for one in curves
        if one.rates.any() and not 3e-11 < np.median((one.rates / one.dk**3)[one.rates > 0]) < 2e-5
    ]
    warning = "the rates are far from those of metals at such a ΔK; check the units"
    return (
        (unsafe("unit-error", f"{name}, curve{'s' if len(odd) > 1 else ''} {listing(odd)}: {warning}"),) if odd else ()
    )
