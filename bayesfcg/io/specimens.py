"""Tables of crack-growth tests, in and out."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from bayesfcg.errors import InputError, announce, suggest
from bayesfcg.io.cells import escape_cell
from bayesfcg.io.columns import CYCLES, SIZE, Column
from bayesfcg.io.layout import find_top, read_layout
from bayesfcg.io.readings import plausibility
from bayesfcg.io.sources import Source, open_grid
from bayesfcg.io.table import check_units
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
    Column("force_range", "force", ("ΔP", "ΔF", "delta P", "delta F"), required=False),
)


def read_tests(
    source: Source,
    *,
    size_unit: str | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
) -> list[Specimen]:
    """Read a table of crack-growth tests.

    A long table has the columns ``cycles`` and ``size``, and may have ``specimen``, ``stress_range``,
    ``force_range`` and ``ratio``. A wide one has a column of sizes and a column of cycles for each specimen, or the
    reverse; either may be transposed.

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

    grid = open_grid(source, sheet, lambda grid: find_top(grid, wanted) is not None)
    reading = read_layout(grid, wanted)
    announce(reading.doubts + plausibility(grid.name, reading.specimens), stacklevel=3)
    return reading.specimens


def tests_to_csv(specimens: Iterable[Specimen]) -> str:
    """Return specimens as a long CSV table in standard units, to 15 digits, which `read_tests` reads back.

    The columns are always specimen, cycles, size, stress range and ratio; the last two are blank where not given.
    The force range follows if any specimen has one.
    """
    out, specimens = io.StringIO(), list(specimens)
    forces = any(specimen.force_range for specimen in specimens)
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["specimen", "cycles", "size [mm]", "stress_range [MPa]", "ratio", *["force_range [kN]"] * forces])
    for specimen in specimens:
        name = escape_cell(specimen.name.replace("\r\n", "\n").replace("\r", "\n"))
        load = [_digits(value) for value in specimen.own_load.values()][: 2 + forces]
        writer.writerows(
            [name, _digits(n), _digits(a), *load] for n, a in zip(specimen.cycles, specimen.sizes, strict=True)
        )
    return out.getvalue()


tests_to_csv.__test__ = False  # type: ignore[attr-defined]  # or pytest runs it wherever it is imported


def _digits(value: float | None) -> str:
    text = "" if value is None else f"{value:.15g}"
    return text + "0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", text) else text  # 1.250 might be read as 1250
