"""Which way a table of tests lies: long or wide, upright or transposed."""

import re
from dataclasses import replace

from bayesfcg.errors import InputError, remark
from bayesfcg.io.columns import CYCLES, SIZE, Column, split_brackets
from bayesfcg.io.grid import Cell, Grid, as_text, listing
from bayesfcg.io.header import find_header, is_bare_number, is_split, matches
from bayesfcg.io.lab.columns import Wanted
from bayesfcg.io.lab.long import read_long
from bayesfcg.io.lab.pairs import find_pairs, read_pairs
from bayesfcg.io.lab.rates import find_rates, read_rates
from bayesfcg.io.lab.readings import Reading
from bayesfcg.io.lab.wide import read_wide
from bayesfcg.io.numerals import is_number, parse
from bayesfcg.io.roles import no_header
from bayesfcg.records import Record, Specimen

_COUNT_HEADING = re.compile(r"(?i)(?:N|cycles?) ?= ?(\d[\d ,.e+]*)")


def shows_tests(grid: Grid, wanted: Wanted) -> bool:
    """Say whether a grid holds tests, in any layout."""
    wanted = wanted.in_grid(grid)
    if find_rates(grid, wanted) is not None or not wanted.columns:
        return find_rates(grid, wanted) is not None
    return find_top(grid, wanted) is not None or find_pairs(grid, wanted) is not None


def find_top(grid: Grid, wanted: Wanted) -> int | None:
    """Return the row of the header: of a long table if there is one, or else of a wide or a transposed one."""
    top = find_header(grid, wanted.columns)
    if top is not None:
        return top
    if wanted.named_outright <= {"size", "cycles"}:
        for at, row in enumerate(grid.start):
            filled = len(row) - row.count("")
            if filled < 2 or not is_split(grid, at):
                continue
            if any(matches(row[:1], wanted[key]) for key in ("specimen", "cycles", "size")) and _names_across(
                grid, at, wanted
            ):
                return at
            below = grid.rows[at + 1 : at + 3]
            # Metadata such as "Crack length, 9, mm" has no block of numbers under it, or a narrower one.
            block = [r for r in below if sum(map(is_number, r)) >= max(2, (len(r) - r.count("")) / 2)]
            narrow = filled <= 3 and any(map(is_bare_number, row)) and any(len(r) - r.count("") > filled for r in below)
            if (
                block
                and not narrow
                and (_axes(row, wanted) or (matches(row[:1], wanted["specimen"]) and _heads_values(row[1:])))
            ):
                return at
    return None


def _axes(row: list[Cell], wanted: Wanted) -> list[tuple[int, Column, Column]]:
    """Return each cell that could head the shared column of a wide table, with its kind and that of the others."""
    size, cycles = wanted["size"], wanted["cycles"]
    axes = [(at, one, other) for one, other in ((size, cycles), (cycles, size)) for at in matches(row, one)]
    return sorted((axis for axis in axes if axis[2].header is None), key=lambda axis: axis[0])


def _is_value(cell: Cell) -> bool:
    """Say whether a cell is a value, with or without a unit, rather than a name such as "1A"."""
    numeral = parse(cell)
    return numeral is not None and (not numeral.unit or SIZE.is_unit(numeral.unit) or CYCLES.is_unit(numeral.unit))


def _numeric(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    return len(filled) > 1 and all(map(_is_value, filled))


def _heads_values(cells: list[Cell]) -> bool:
    return _numeric(cells) or all(_COUNT_HEADING.fullmatch(str(cell)) for cell in cells)


def read_layout(grid: Grid, wanted: Wanted) -> Reading:
    """Read a table upright, or transposed if its header holds values. Numbered specimens can make it look like both."""
    wanted = wanted.in_grid(grid)
    if (top := find_rates(grid, wanted)) is not None:
        return read_rates(grid, top, wanted)
    if not wanted.columns:
        raise no_header(grid, wanted.of_rates)
    if pairs := find_pairs(grid, wanted):
        return read_pairs(grid, pairs, wanted)
    top = find_top(grid, wanted)
    if top is None:
        if len(grid.rows) == 1 and _axes(grid.rows[0], wanted):
            raise InputError(f"{grid.name}: there are no rows of data under the header")
        of_rates = [column for column in wanted.of_rates if column.kind == "intensity"]
        has_dk = any(matches(row, column) for row in grid.start[:20] for column in of_rates)
        raise no_header(grid, wanted.of_rates if has_dk else wanted.columns)
    header = grid.rows[top]
    if len(counts := [_COUNT_HEADING.fullmatch(str(cell)) for cell in header[1:]]) > 1 and all(counts):
        header = [header[0], *(f"{count[1]} cycles" for count in counts if count)]
        grid = replace(grid, rows=[*grid.rows[:top], header, *grid.rows[top + 1 :]])
    across = [cell for cell in header[1:] if cell != "" and not re.fullmatch(r"(?i)totals?|notes?", str(cell))]
    down = [row[0] for row in grid.rows[top + 1 :]]
    named_down = not any(map(_is_value, down))
    values_across = _numeric(across) or (named_down and 2 * sum(map(is_bare_number, across)) > len(across))
    if not values_across and not _names_across(grid, top, wanted):
        return _upright(grid, top, wanted)
    ways = {"upright": _upright, "transposed": _transposed}
    if named_down or matches(header[:1], wanted["specimen"]):
        return _transposed(grid, top, wanted)
    readings, errors = {}, {}
    for way, read in ways.items():
        try:
            readings[way] = read(grid, top, wanted)
        except InputError as error:
            errors[way] = error
    # A mistake in one cell must not turn the table round, so labels 1, 2, 3 decide before the values do.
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
    return replace(
        reading,
        warnings=(
            *reading.warnings,
            remark("specimen-names", f"{grid.name}: {names} were read as the specimens' names"),
        ),
    )


def _names_across(grid: Grid, top: int, wanted: Wanted) -> bool:
    """Say whether the first column holds the headers of a long table."""
    if len(grid.rows) > top + 10 or len(grid.rows[top]) < 3:
        return False
    first = [row[0] for row in grid.rows[top:]]
    return all(matches(first, wanted[key]) for key in ("size", "cycles")) and not any(map(is_bare_number, first))


def _counts_up(labels: list[Cell]) -> bool:
    return list(map(as_text, labels)) == [str(number + 1) for number in range(len(labels))]


def _grows(specimen: Record) -> bool:
    return isinstance(specimen, Specimen) and bool(
        specimen.sizes[-1] > specimen.sizes[0] and specimen.cycles[-1] > specimen.cycles[0]
    )


def _transposed(grid: Grid, top: int, wanted: Wanted) -> Reading:
    header = grid.rows[top]
    for at, row in enumerate(grid.rows[top:], top):
        if grid.separator and (any(row[len(header) :]) or (grid.separator == " " and len(row) != len(header))):
            raise grid.error(at, f"it has {len(row)} cells and the header has {len(header)}")
    turned = grid.transposed(top)
    if matches(header[:1], wanted["specimen"]) and not _names_across(grid, top, wanted):
        units = {numeral.unit for numeral in map(parse, header[1:]) if numeral} - {""}
        shared = [key for key in ("size", "cycles") if units and all(map(wanted[key].is_unit, units))]
        shared = shared if units else _by_magnitude(turned)
        if len(shared) != 1:
            cause = "the numbers across the top could be sizes or cycles"
            raise grid.error(top, f"{cause}; write 'size [mm]' or 'cycles' in the first cell")
        turned.rows[0][0] = wanted[shared[0]].header or shared[0]
    return _upright(turned, 0, wanted)


def _by_magnitude(grid: Grid) -> list[str]:
    """Whole numbers that run into the thousands, beside small ones with decimals, are the cycles."""
    first, rest = ([parse(cell) for row in grid.rows[1:] for cell in row[part]] for part in (slice(1), slice(1, None)))
    counts, sizes = ([n.point or n.comma or 0.0 for n in numerals if n] for numerals in (first, rest))
    are_counts = max(counts, default=0) >= 2000 and not any(count % 1 for count in counts)
    are_sizes = max(sizes, default=0) < 500 and any(size % 1 for size in sizes)
    return ["cycles"] if are_counts and are_sizes else []


def _upright(grid: Grid, top: int, wanted: Wanted) -> Reading:
    header, columns = grid.rows[top], wanted.columns
    sizes, cycles = (matches(header, wanted[key]) for key in ("size", "cycles"))
    letters = sorted(name for cell in header if re.fullmatch("[A-Z]", name := split_brackets(cell)[0]))
    axes = _axes(header, wanted)
    # Specimens called A, B, C or M, N, O or 1A, 2A are not the symbols a, N and 2a.
    lettered = "AB" in "".join(letters) or ("N" in letters and len({"L", "M", "O"} & set(letters)) > 1)
    lettered = lettered or any(re.fullmatch("1A|3A|2B", split_brackets(cell)[0]) for cell in header)
    named = [at for at in matches(header, wanted["specimen"]) if not re.search(r"\d", str(header[at]))]
    if sizes and cycles:
        several = len(sizes if axes and axes[0][0] in cycles else cycles) > 1 and 1 in (len(sizes), len(cycles))
        if named or not axes or not (lettered or several) or any(column.header for column in columns):
            return read_long(grid, top, wanted)
    elif named or not axes:
        raise no_header(replace(grid, rows=grid.rows[top:], positions=grid.positions[top:]), columns)
    return read_wide(grid, top, *axes[0], wanted.ignore)
