"""The cells of an xlsx workbook. Formulas are not run: their saved values are read."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from bayesfcg.errors import InputError, suggest
from bayesfcg.io.grid import Cell, Fits, Grid, check_size, collect, listing, to_cell

_SHOWN_UNIT = re.compile(r'[0#l][ \\]*" ?([^\W\d][^"]*)"$')  # the number format 0.00" in"


def workbook_grid(name: str, content: bytes, sheet: str | None, fits: Fits) -> Grid:
    """Return the sheet that is named, or else the only visible one that holds the table sought."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_size(f"{name} (unpacked)", size=sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not used
            grids = _sheets(name, content, sheet)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive or damaged XML can raise nearly anything
        raise InputError(f"{name}: not an xlsx workbook, or a damaged one; save it again as .xlsx or CSV") from error
    if not grids:
        raise InputError(f"{name}: the {'workbook' if sheet is None else f'sheet {sheet!r}'} is empty")
    if len(grids) == 1:
        return next(iter(grids.values()))
    fitting = [title for title, grid in grids.items() if fits(grid)]
    if len(fitting) != 1:
        cause = "several sheets hold such a table" if fitting else "no sheet has the expected header"
        raise InputError(f"{name}: {cause}; choose one of {listing(fitting or grids)} with the option 'sheet'")
    grid = grids.pop(fitting[0])
    return replace(grid, doubts=(f"{name}: read the sheet {fitting[0]!r}, and not {listing(grids)}",))


def _sheets(name: str, content: bytes, sheet: str | None) -> dict[str, Grid]:
    from openpyxl import load_workbook

    values, formulas = (load_workbook(io.BytesIO(content), read_only=True, data_only=only) for only in (True, False))
    titles = [page.title for page in values.worksheets if sheet is not None or page.sheet_state == "visible"]
    if sheet is not None:
        chosen = [title for title in titles if title.casefold().strip() == str(sheet).casefold().strip()]
        if not chosen:
            raise InputError(f"{name}: there is no sheet {sheet!r}; {suggest(str(sheet), titles)}")
        titles = chosen[:1]
    grids = {title: collect(f"{name}, sheet {title!r}", _rows(values[title], formulas[title])) for title in titles}
    return {title: grid for title, grid in grids.items() if grid.rows}


def _rows(values: Any, formulas: Any) -> Iterator[tuple[int, list[Cell]]]:
    values.reset_dimensions()  # some programs record a wrong extent, which would cut the table short
    formulas.reset_dimensions()
    for number, (row, written) in enumerate(zip(values.iter_rows(), formulas.iter_rows(), strict=True), 1):
        yield number, [_cell(*pair) for pair in zip(row, written, strict=True)]


def _cell(saved: Any, written: Any) -> Cell:
    if saved.value is None:
        return "(a formula with no saved value)" if written.data_type == "f" and saved.data_type == "n" else ""
    cell = to_cell(saved.value)
    if not isinstance(cell, str) and (shown := _SHOWN_UNIT.search(saved.number_format or "")):
        return f"{cell:.17e} {shown[1].strip()}"
    return cell
