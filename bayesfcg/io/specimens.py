"""Tables of crack-growth tests, in and out."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import replace

from bayesfcg.errors import InputError, ResultWarning, suggest
from bayesfcg.io.cells import escape_cell
from bayesfcg.io.columns import CYCLES, SIZE, Column, split_brackets
from bayesfcg.io.grid import HEADER_ROWS, Cell, Grid, as_text, listing
from bayesfcg.io.header import find_header, is_bare_number, is_split, matches, no_header
from bayesfcg.io.long import read_long
from bayesfcg.io.numerals import is_number, parse
from bayesfcg.io.readings import Reading, plausibility
from bayesfcg.io.sources import Source, open_grid
from bayesfcg.io.table import check_units
from bayesfcg.io.wide import read_wide
from bayesfcg.records import Specimen

__all__ = ["escape_cell", "read_tests", "tests_to_csv"]

_LABELS = tuple(
    f"{thing} {tag}".strip()
    for thing in ("specimen", "spec", "sample", "test", "coupon", "panel", "path", "replicate")
    for tag in ("", "id", "no", "nr", "number", "name", "label")
)
_COLUMNS = (
    Column("specimen", "text", (*_LABELS, "id", "name"), required=False),
    CYCLES,
    SIZE,
    Column("stress_range", "stress", ("Δσ", "ΔS", "delta sigma", "delta S", "delta stress", "dsigma"), required=False),
    Column("ratio", "number", ("R", "stress ratio", "load ratio", "R ratio"), required=False),
)

_Wanted = Mapping[str, Column]


def read_tests(
    source: Source,
    *,
    size_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> list[Specimen]:
    """Read a table of crack-growth tests.

    A long table has the columns ``cycles`` and ``size``, and may have ``specimen``, ``stress_range`` and ``ratio``.
    A wide one has a column of sizes and a column of cycles for each specimen, or the reverse; either may be transposed.

    Parameters
    ----------
    source
        The path of a text table or an xlsx workbook, or a DataFrame.
    size_unit
        The unit of the sizes, where the table gives none. A table that gives another is an error.
    columns
        Headers named outright, such as ``{"size": "Gauge 2"}``.
    sheet
        The sheet of a workbook, where more than one holds tests.

    Returns
    -------
    list of Specimen
        In the table's order, with sizes in mm and stress ranges in MPa.

    Raises
    ------
    InputError
        If the table cannot be read in exactly one way.

    Warns
    -----
    ResultWarning
        For rows that were skipped, for whatever was assumed, and for values that suggest a slip.
    """
    wanted = {column.key: column for column in _COLUMNS}
    for key, header in (columns or {}).items():
        if key not in wanted:
            raise InputError(f"columns: unknown column '{key}'; {suggest(str(key), wanted)}")
        wanted[key] = replace(wanted[key], header=str(header))
    wanted["size"] = replace(wanted["size"], unit=size_unit)
    check_units([wanted["size"]])

    grid = open_grid(source, sheet, lambda grid: _find_top(grid, wanted) is not None)
    top = _find_top(grid, wanted)
    if top is None:
        raise no_header(grid, list(wanted.values()))
    reading = _either_way(grid, top, wanted)
    for doubt in reading.doubts + plausibility(grid.name, reading.specimens):
        warnings.warn(doubt, ResultWarning, stacklevel=2)
    return reading.specimens


def tests_to_csv(specimens: Iterable[Specimen]) -> str:
    """Return specimens as a long CSV table in standard units, to 15 digits, which `read_tests` reads back.

    The columns are always specimen, cycles, size, stress range and ratio; the last two are blank where not given.
    """
    out = io.StringIO()
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["specimen", "cycles", "size [mm]", "stress_range [MPa]", "ratio"])
    for specimen in specimens:
        name = escape_cell(specimen.name.replace("\r\n", "\n").replace("\r", "\n"))
        load = [_digits(specimen.stress_range), _digits(specimen.ratio)]
        writer.writerows(
            [name, _digits(n), _digits(a), *load] for n, a in zip(specimen.cycles, specimen.sizes, strict=True)
        )
    return out.getvalue()


tests_to_csv.__test__ = False  # type: ignore[attr-defined]  # or pytest runs it wherever it is imported


def _digits(value: float | None) -> str:
    text = "" if value is None else f"{value:.15g}"
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text  # 1.250 might be read as 1250


def _find_top(grid: Grid, wanted: _Wanted) -> int | None:
    """Return the row of the header: of a long table if there is one, or else of a wide or a transposed one."""
    top = find_header(grid, list(wanted.values()))
    if top is not None:
        return top
    if not any(column.header for key, column in wanted.items() if key not in ("size", "cycles")):
        for at, row in enumerate(grid.rows[:HEADER_ROWS]):
            filled = len(row) - row.count("")
            if filled < 2 or not is_split(grid, at):
                continue
            below = grid.rows[at + 1 : at + 3]
            # Metadata such as "Crack length, 9, mm" has no block of numbers under it, or a narrower one.
            block = [r for r in below if sum(map(is_number, r)) >= max(2, (len(r) - r.count("")) / 2)]
            narrow = filled <= 3 and any(map(is_bare_number, row)) and any(len(r) - r.count("") > filled for r in below)
            if (
                block
                and not narrow
                and (_axes(row, wanted) or (matches(row[:1], wanted["specimen"]) and _numeric(row[1:])))
            ):
                return at
    return None


def _axes(row: list[Cell], wanted: _Wanted) -> list[tuple[int, Column, Column]]:
    """Return each cell that could head the shared column of a wide table, with its kind and that of the others."""
    size, cycles = wanted["size"], wanted["cycles"]
    axes = [(at, one, other) for one, other in ((size, cycles), (cycles, size)) for at in matches(row, one)]
    return sorted((axis for axis in axes if axis[2].header is None), key=lambda axis: axis[0])


def _numeric(cells: list[Cell]) -> bool:
    """Say whether cells are values, with or without units, rather than names such as "1A"."""
    numerals = [parse(cell) for cell in cells if cell != ""]
    return len(numerals) > 1 and all(
        n and (not n.unit or SIZE.is_unit(n.unit) or CYCLES.is_unit(n.unit)) for n in numerals
    )


def _either_way(grid: Grid, top: int, wanted: _Wanted) -> Reading:
    """Read a table upright, or transposed if its header holds values. Numbered specimens can make it look like both."""
    header = grid.rows[top]
    across = [cell for cell in header[1:] if cell != "" and not re.fullmatch(r"(?i)totals?|notes?", str(cell))]
    if not _numeric(across) and not _names_across(grid, top, wanted):
        return _upright(grid, top, wanted)
    down = [row[0] for row in grid.rows[top + 1 :]]
    ways = {"upright": _upright, "transposed": _transposed}
    if not any(map(is_number, down)) or matches(header[:1], wanted["specimen"]):
        return _transposed(grid, top, wanted)
    readings, errors = {}, {}
    for way, read in ways.items():
        try:
            readings[way] = read(grid, top, wanted)
        except InputError as error:
            errors[way] = error
    # A slip in one cell must not turn the table round, so labels 1, 2, 3 decide before the values do.
    numbered = [way for way, labels in zip(ways, (across, down), strict=True) if _counts_up(labels)]
    growing = [way for way, reading in readings.items() if all(map(_grows, reading.specimens))]
    choice = numbered if len(numbered) == 1 and (numbered[0] in growing or not growing) else growing
    if len(choice) != 1:
        if "upright" in errors:
            raise errors["upright"]
        cause = "numbers head both the rows and the columns, so either could be the specimens"
        raise grid.error(top, f"{cause}; give the specimens names such as S1 and S2")
    if choice[0] in errors:
        raise errors[choice[0]]
    reading = readings[choice[0]]
    if choice == ["upright"] and numbered != ["transposed"]:
        return reading
    names = listing(specimen.name for specimen in reading.specimens)
    return replace(reading, doubts=(*reading.doubts, f"{grid.name}: {names} were read as the specimens' names"))


def _names_across(grid: Grid, top: int, wanted: _Wanted) -> bool:
    """Say whether the first column holds the headers of a long table."""
    first = [row[0] for row in grid.rows[top : top + 10]]
    return all(matches(first, wanted[key]) for key in ("size", "cycles")) and not any(map(is_bare_number, first))


def _counts_up(labels: list[Cell]) -> bool:
    return list(map(as_text, labels)) == [str(number + 1) for number in range(len(labels))]


def _grows(specimen: Specimen) -> bool:
    return bool(specimen.sizes[-1] > specimen.sizes[0] and specimen.cycles[-1] > specimen.cycles[0])


def _transposed(grid: Grid, top: int, wanted: _Wanted) -> Reading:
    header = grid.rows[top]
    for at, row in enumerate(grid.rows[top:], top):
        if grid.separator and (any(row[len(header) :]) or (grid.separator == " " and len(row) != len(header))):
            raise grid.error(at, f"it has {len(row)} cells and the header has {len(header)}")
    turned = grid.transposed(top)
    if matches(header[:1], wanted["specimen"]) and not _names_across(grid, top, wanted):
        units = {numeral.unit for numeral in map(parse, header[1:]) if numeral} - {""}
        shared = [key for key in ("size", "cycles") if units and all(map(wanted[key].is_unit, units))]
        if len(shared) != 1:
            cause = "the numbers across the top could be sizes or cycles"
            raise grid.error(top, f"{cause}; write 'size [mm]' or 'cycles' in the first cell")
        turned.rows[0][0] = wanted[shared[0]].header or shared[0]
    return _upright(turned, 0, wanted)


def _upright(grid: Grid, top: int, wanted: _Wanted) -> Reading:
    header, columns = grid.rows[top], list(wanted.values())
    sizes, cycles = (matches(header, wanted[key]) for key in ("size", "cycles"))
    letters = sorted(name for cell in header if re.fullmatch("[A-Z]", name := split_brackets(cell)[0]))
    axes = _axes(header, wanted)
    # Specimens called A, B, C or M, N, O are not the symbols a and N.
    lettered = "AB" in "".join(letters) or ("N" in letters and len({"L", "M", "O"} & set(letters)) > 1)
    named = [at for at in matches(header, wanted["specimen"]) if not re.search(r"\d", str(header[at]))]
    if sizes and cycles:
        several = len(sizes if axes and axes[0][0] in cycles else cycles) > 1 and 1 in (len(sizes), len(cycles))
        if named or not axes or not (lettered or several) or any(column.header for column in columns):
            return read_long(grid, top, columns)
    elif named or not axes:
        raise no_header(replace(grid, rows=grid.rows[top:], positions=grid.positions[top:]), columns)
    return read_wide(grid, top, *axes[0])
