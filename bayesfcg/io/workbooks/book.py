"""Opening a workbook of any format, and choosing its sheets."""

import io
import warnings
import zipfile

from bayesfcg.errors import InputError, suggest
from bayesfcg.io.grid import Grid, check_size
from bayesfcg.io.workbooks import ods, xls, xlsx
from bayesfcg.io.workbooks.sheet import Extent, Sheet, grid_of

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"  # how the files begin
_MARKUP = 3  # a workbook's XML may have so many times the bytes of the largest text file


def sheets_of(name: str, content: bytes, sheet: str | None) -> list[Grid]:
    """Return the sheet that is named, or else every visible one that is not empty."""
    extent = Extent(name)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions, which are not used
            grids = [grid_of(one, extent) for one in _chosen(name, _open(content, extent), sheet)]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged archive or damaged XML can raise nearly anything
        cause = "not a workbook, or a damaged one, or one with a password"
        raise InputError(f"{name}: {cause}; save it again as plain .xlsx or CSV") from error
    if not any(grid.rows for grid in grids):
        raise InputError(f"{name}: the {'workbook' if sheet is None else f'sheet {sheet!r}'} is empty")
    return [grid for grid in grids if grid.rows]


def _open(content: bytes, extent: Extent) -> list[Sheet]:
    if content.startswith(COMPOUND):
        return xls.sheets(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(part.file_size for part in archive.infolist())
        check_size(f"{extent.name} (unpacked)", size=unpacked, times=_MARKUP)
        if "content.xml" in archive.namelist():
            return ods.sheets(archive, extent)
        xlsx.check_packing(extent.name, len(content), unpacked)
        return xlsx.sheets(content, archive, extent)


def _chosen(name: str, sheets: list[Sheet], title: str | None) -> list[Sheet]:
    if title is None:
        return [sheet for sheet in sheets if sheet.visible]
    for sheet in sheets:
        if sheet.title.casefold().strip() == str(title).casefold().strip():
            return [sheet]
    raise InputError(f"{name}: there is no sheet {title!r}; {suggest(str(title), [sheet.title for sheet in sheets])}")
