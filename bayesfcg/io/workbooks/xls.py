"""Excel's format until 2003, through xlrd."""

import io
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING

from bayesfcg.io.grid import NOT_CALCULATED, Cell, to_cell
from bayesfcg.io.workbooks.formats import shown
from bayesfcg.io.workbooks.sheet import Content, Merged, Sheet

if TYPE_CHECKING:
    import xlrd

_XLWT = ("", "None")  # the author that the library xlwt records. It saves an empty text for each formula.


def sheets(content: bytes) -> list[Sheet]:
    """The sheets that hold cells."""
    import xlrd

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    return [Sheet(page.name, not page.visibility, partial(_read, book, page)) for page in book.sheets()]


def _read(book: "xlrd.Book", page: "xlrd.sheet.Sheet") -> Content:
    merged = [Merged(range(top + 1, stop + 1), range(left, right)) for top, stop, left, right in page.merged_cells]
    return Content(enumerate(([_cell(book, cell) for cell in row] for row in page.get_rows()), 1), merged)


def _cell(book: "xlrd.Book", cell: "xlrd.sheet.Cell") -> Cell:
    import xlrd

    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return to_cell(bool(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and book.user_name in _XLWT:
        return NOT_CALCULATED
    if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return to_cell(cell.value)
    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    if "[h" in code.lower() or (cell.ctype == xlrd.XL_CELL_DATE and cell.value < 1):
        return to_cell(timedelta(days=cell.value))
    if cell.ctype == xlrd.XL_CELL_DATE:
        return to_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    return shown(cell.value, code)
