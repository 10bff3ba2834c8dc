"""Excel's present format, through openpyxl.

That library's mode for large files tells neither of merged cells nor, beside the values, of formulas, and it has no
limits. So the XML is first gone through for those.
"""

import io
import re
import zipfile
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element

from bayesfcg.errors import InputError
from bayesfcg.io.grid import NOT_CALCULATED, Cell, check_size, to_cell
from bayesfcg.io.workbooks.formats import shown
from bayesfcg.io.workbooks.sheet import Content, Extent, Merged, Sheet, elements

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.worksheet.worksheet import Worksheet

_MOST_PACKING, _SMALL = 100, 5_000_000  # a real table packs about 10 to 1; so many bytes are quickly read anyway
_LONGEST = 32_767  # characters, as in Excel
_UNREAD_PARTS = re.compile("calcChain|pivot|drawings|charts|comments|externalLinks|revisions|customXml", re.IGNORECASE)

Place = tuple[int, int]  # a row and a column, both from 1


@dataclass
class _Part:
    """The merged ranges of a sheet, and those of its ``formulas`` that have no saved value or the value 0."""

    merged: list[Merged] = field(default_factory=list)
    unsaved: set[Place] = field(default_factory=set)
    zeros: set[Place] = field(default_factory=set)
    formulas: int = 0


def check_packing(name: str, packed: int, unpacked: int) -> None:
    """Refuse a small file that is one thing repeated a great many times."""
    if unpacked > max(_SMALL, _MOST_PACKING * packed):
        raise InputError(f"{name}: the table is too large; it unpacks to over {_MOST_PACKING} times its size")


def sheets(content: bytes, archive: zipfile.ZipFile, extent: Extent) -> list[Sheet]:
    """The sheets that hold cells."""
    from openpyxl.reader.excel import ExcelReader

    parts = _parts(archive, extent.name)
    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
    reader.read()
    paths = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    return [
        Sheet(page.title, page.sheet_state == "visible", partial(_read, page, parts[paths[page.title]]))
        for page in reader.wb.worksheets
    ]


def _parts(archive: zipfile.ZipFile, name: str) -> dict[str, _Part]:
    """A program that cannot calculate, such as XlsxWriter, saves 0 for each formula and asks for a calculation."""
    from openpyxl.utils.cell import range_boundaries

    parts, counts, calculated = defaultdict[str, _Part](_Part), Counter[str](), True
    for path in archive.namelist():
        if not path.endswith((".xml", ".rels")) or _UNREAD_PARTS.search(path):
            continue
        number = 0
        for tag, element in elements(archive.open(path), ("row", "si", "mergeCell", "calcPr"), name):
            counts[tag] += 1
            if tag == "row":
                number = int(float(element.get("r", number + 1)))
                counts["c"] += len(element)
                check_size(name, rows=number, columns=len(element), cells=counts["c"])
                _note_formulas(element, number, parts[path])
            elif tag == "mergeCell":
                left, top, right, bottom = range_boundaries(element.attrib["ref"])
                parts[path].merged.append(Merged(range(top, bottom + 1), range(left - 1, right)))
            elif tag == "calcPr":
                asks = element.get("fullCalcOnLoad") in ("1", "true") or element.get("calcOnSave") in ("0", "false")
                calculated = not asks
            check_size(name, rows=counts[tag])
    for part in () if calculated else parts.values():
        part.unsaved |= part.zeros
    return parts


def _note_formulas(row: Element, number: int, part: _Part) -> None:
    from openpyxl.utils.cell import coordinate_to_tuple

    space, column = row.tag.removesuffix("row"), 0
    for cell in row if next(row.iter(f"{space}f"), None) is not None else ():
        column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
        formula, value = cell.find(f"{space}f"), cell.findtext(f"{space}v")
        part.formulas += formula is not None
        if formula is not None and not value and cell.get("t", "n") == "n":
            part.unsaved.add((number, column))
        elif formula is not None and value == "0":
            part.zeros.add((number, column))


def _read(page: "Worksheet", part: _Part) -> Content:
    page.reset_dimensions()  # some programs record a wrong extent, which would cut the table short
    rows = (
        (number, [NOT_CALCULATED if (number, at) in part.unsaved else _cell(one) for at, one in enumerate(row, 1)])
        for number, row in enumerate(page.iter_rows(), 1)
    )
    return Content(rows, part.merged, 0 < len(part.zeros - part.unsaved) == part.formulas)


def _cell(saved: "ReadOnlyCell") -> Cell:
    cell = to_cell(saved.value[:_LONGEST] if isinstance(saved.value, str) else saved.value)
    return cell if isinstance(cell, str) else shown(cell, saved.number_format)
