"""Workbooks of tests, with one table or with a sheet for each specimen."""

from dataclasses import replace

import numpy as np

from bayesfcg.errors import unsafe
from bayesfcg.io.grid import Grid, listing
from bayesfcg.io.header import book_of, choose_a_sheet
from bayesfcg.io.lab.columns import Wanted
from bayesfcg.io.lab.faces import joined
from bayesfcg.io.lab.layout import read_layout
from bayesfcg.io.lab.readings import Reading
from bayesfcg.io.lab.stated import with_stated_columns
from bayesfcg.records import Record, Specimen


def read_sheets(grids: list[Grid], wanted: Wanted) -> Reading:
    """Sheets with several specimens each are not joined, since they may be versions of one table.

    Rates are joined to those at other ratios or of other specimens, and to the sizes of other specimens.
    """
    if len(grids) == 1:
        return _read(grids[0], wanted)
    specimens: list[Record] = []
    warnings: list[str] = []
    readings = [_read(grid, wanted) for grid in with_stated_columns(grids, wanted)]
    kinds = [type(reading.specimens[0]) for reading in readings]
    for grid, reading, kind in zip(grids, readings, kinds, strict=True):
        own = list(reading.specimens)
        own = [replace(own[0], name=grid.title)] if len(own) == 1 and not reading.named else own
        taken = {one.name for one in own} & {other.name for other in specimens}
        if taken or (len(own) > 1 and kind is Specimen and kinds.count(kind) > 1):
            raise choose_a_sheet(grids, "several sheets hold such a table")
        for other in (other for other in specimens if _share_readings(own[0], other)):
            names = listing([other.name, own[0].name])
            warnings.append(
                unsafe(
                    "duplicate-specimens",
                    f"{book_of(grid)}: {names} share most of their readings, but count as two specimens",
                )
            )
        specimens += own
        warnings += reading.warnings
    return _with_faces_joined(book_of(grids[0]), Reading(specimens, tuple(warnings), units=reading.units))


def _read(grid: Grid, wanted: Wanted) -> Reading:
    return _with_faces_joined(grid.name, read_layout(grid, wanted))


def _with_faces_joined(source: str, reading: Reading) -> Reading:
    specimens, warnings = joined(source, reading.specimens)
    return replace(reading, specimens=specimens, warnings=reading.warnings + warnings)


def _share_readings(*two: Record) -> bool:
    points = [one.cycles + 1j * one.sizes if isinstance(one, Specimen) else one.dk + 1j * one.rates for one in two]
    return len(np.intersect1d(points[0], points[1])) > max(2, min(map(len, points)) / 2)
