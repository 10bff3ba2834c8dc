"""Tables of crack-growth tests, in and out."""

import csv
import io
from collections.abc import Collection, Iterable
from dataclasses import replace

import numpy as np

from bayesfcg.errors import announce
from bayesfcg.io.cells import escape_cell
from bayesfcg.io.grid import unambiguous
from bayesfcg.io.header import book_of, grids_with
from bayesfcg.io.lab.columns import LabOptions, Wanted
from bayesfcg.io.lab.labels import similar_names, unread_in_names
from bayesfcg.io.lab.layout import shows_tests
from bayesfcg.io.lab.rates import rate_unit_errors
from bayesfcg.io.lab.readings import Reading, plausibility
from bayesfcg.io.lab.sheets import read_sheets
from bayesfcg.io.options import Headers
from bayesfcg.io.sources import Source, open_source
from bayesfcg.io.usage import Usage
from bayesfcg.records import Record, by_kind

__all__ = ["escape_cell", "read_tests", "tests_to_csv"]

_OPTIONAL = {
    "force_range": "force_range [kN]",
    "width": "width [mm]",
    "thickness": "thickness [mm]",
    "lengths": "surface length [mm]",
}


def read_tests(
    source: Source,
    *,
    size_unit: str | None = None,
    columns: Headers | None = None,
    sheet: str | None = None,
    ignore: Collection[str] = (),
    encoding: str | None = None,
    usage: Usage | None = None,
    ratio: float | None = None,
    negative_ratio: str | None = None,
) -> list[Record]:
    """Read a table of crack-growth tests.

    A long table has the columns ``cycles`` and ``size``, and may have ``specimen``, each row's load and each
    specimen's ``width`` and ``thickness``. A wide one has a column of sizes and a column of cycles for each specimen,
    or the reverse; either may be transposed. Each specimen may also have its own pair of columns, or its own sheet.

    A table of rates has ``dk`` or ``k_max``, ``rate`` and ``ratio``, and may have ``specimen`` and ``batch``.

    Parameters
    ----------
    source
        The path of a text table or a workbook, or a DataFrame.
    size_unit
        The unit of the sizes, where the table gives none. A table that gives another is an error.
    columns
        Headers named outright, such as ``{"size": "Gauge 2"}``.
    sheet
        The sheet of a workbook, where more than one holds tests.
    ignore
        The headers of columns to leave unread. Any other unread column whose values vary draws a warning.
    encoding
        The code page of a text file that is not Unicode, such as ``"cp1250"``.
    usage
        The cycles in a flight or an hour, for a table that counts in those.
    ratio
        The stress ratio, for rates or peak loads that come without one.
    negative_ratio
        Whether a table's ΔK at a negative R is the ``"full-range"``, or ``"tension-only"`` as in ASTM E647.

    Returns
    -------
    list of Specimen or RateCurve
        In the table's order and in the standard units.

    Raises
    ------
    InputError
        If the table cannot be read in exactly one way.

    Warns
    -----
    ResultWarning
        For rows that were skipped, for whatever was assumed, and for values that suggest a mistake.
    """
    own = {"size_unit": size_unit, "usage": usage, "ratio": ratio, "negative_ratio": negative_ratio}
    reading = reading_of(source, LabOptions(columns, sheet, encoding, ignore, **own))  # type: ignore[arg-type]
    announce(reading.warnings, stacklevel=3)
    return list(reading.specimens)


def reading_of(source: Source, options: LabOptions) -> Reading:
    """The tests in a table, with its units and the warnings about it."""
    wanted = Wanted.of(options)
    grids = grids_with(open_source(source, options.sheet, options.encoding), lambda grid: shows_tests(grid, wanted))
    reading = read_sheets(grids, wanted)
    name = grids[0].name if len(grids) == 1 else book_of(grids[0])
    specimens, curves = by_kind(reading.specimens)
    suspect = plausibility(name, specimens) + rate_unit_errors(name, curves) + unread_in_names(name, reading.specimens)
    return replace(reading, warnings=reading.warnings + suspect + similar_names(name, reading.specimens))


def tests_to_csv(specimens: Iterable[Record]) -> str:
    """Return records as a long CSV table in standard units, to 15 digits, which `read_tests` reads back.

    The columns are always specimen, cycles, size, stress range and ratio; the last two are blank where not given.
    The force range and the dimensions follow if any specimen has them. Rates have a table of their own.
    """
    out, (of_sizes, curves) = io.StringIO(), by_kind(list(specimens))
    writer = csv.writer(out, lineterminator="\n")
    if of_sizes or not curves:
        extra = [key for key in _OPTIONAL if any(getattr(one, key) is not None for one in of_sizes)]
        writer.writerow(["specimen", "cycles", "size [mm]", "stress_range [MPa]", "ratio", *map(_OPTIONAL.get, extra)])
        for specimen in of_sizes:
            writer.writerows(_rows(specimen, ("cycles", "sizes", "stress_range", "ratio", *extra)))
    if curves:
        batches = any(curve.batch for curve in curves)
        writer.writerow(["specimen", "ratio", "dk [MPa*m^0.5]", "rate [mm/cycle]", *(["batch"] if batches else [])])
        for curve in curves:
            rows = _rows(curve, ("ratio", "dk", "rates"))
            writer.writerows([*row, *([escape_cell(curve.batch)] if batches else [])] for row in rows)
    return out.getvalue()


def _rows(record: Record, keys: Iterable[str]) -> list[list[str]]:
    name = escape_cell(record.name.replace("\r\n", "\n").replace("\r", "\n"))
    columns = np.broadcast_arrays(*(getattr(record, key) for key in keys))
    return [
        [name, *("" if value is None else unambiguous(value) for value in row)] for row in zip(*columns, strict=True)
    ]


tests_to_csv.__test__ = False  # type: ignore[attr-defined]  # or pytest runs it wherever it is imported
