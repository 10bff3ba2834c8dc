"""OpenDocument spreadsheets, read row by row from their XML (ODF 1.3, part 3, sections 9.1 and 19.389).

The libraries for this format unfold every repeated cell before a limit can be applied, or lose errors and units.
"""

import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from xml.etree.ElementTree import Element

from bayesfcg.io.grid import NOT_CALCULATED, Cell, check_size, error_in, to_cell
from bayesfcg.io.numerals import parse
from bayesfcg.io.workbooks.formats import NumberFormat
from bayesfcg.io.workbooks.sheet import Content, Extent, Merged, Sheet, elements

_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
_COUNTS = {
    name: f"{_TABLE}number-{name}" for name in ("rows-repeated", "columns-repeated", "rows-spanned", "columns-spanned")
}
_ERROR = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_SHOWN = re.compile(r"(\D*?)([.,]?\d(?:[\d.,/'\s]*\d)?(?:[eE][+-]?\d+)?)[.,]?(.*)", re.DOTALL)
_DURATION = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")


@dataclass
class _Page:
    """A sheet so far. Each row that is not empty stands once, with the numbers of the rows that repeat it."""

    rows: list[tuple[range, list[Cell]]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    zeros: set[bool] = field(default_factory=set)  # whether its formulas have the value 0
    next_row: int = 1

    def read(self) -> Content:
        rows = ((number, row) for numbers, row in self.rows for number in numbers)
        return Content(rows, self.merged, self.zeros == {True})


def sheets(archive: zipfile.ZipFile, extent: Extent) -> list[Sheet]:
    """Every sheet. The limits are applied to the counts of repeats, before anything is repeated."""
    found, hidden, page, ahead = [], set(), _Page(), Extent(extent.name)
    for tag, element in elements(archive.open("content.xml"), ("table-row", "table", "style"), extent.name):
        if tag == "table-row":
            _add_row(page, element, ahead)
        elif tag == "table":
            visible = element.get(f"{_TABLE}style-name") not in hidden
            found.append(Sheet(element.get(f"{_TABLE}name", ""), visible, page.read))
            page = _Page()
        elif any(child.get(f"{_TABLE}display") == "false" for child in element):
            hidden.add(element.get(f"{_STYLE}name"))
    return found


def _count(element: Element, name: str) -> int:
    count = element.get(_COUNTS[name])
    return max(int(count), 1) if count else 1


def _add_row(page: _Page, element: Element, extent: Extent) -> None:
    numbers = range(page.next_row, page.next_row + _count(element, "rows-repeated"))
    row, column = list[Cell](), 0
    for child in element:
        cell, times = _cell(child), _count(child, "columns-repeated")
        if f"{_TABLE}formula" in child.attrib:
            page.zeros.add(child.get(f"{_OFFICE}value") == "0")
        if cell != "":
            check_size(extent.name, rows=numbers[-1], columns=column + times)
            characters = len(cell) * times if isinstance(cell, str) else 0
            extent.add((column + times - len(row)) * len(numbers), characters * len(numbers))
            row += [""] * (column - len(row)) + [cell] * times
            high, wide = _count(child, "rows-spanned"), _count(child, "columns-spanned")
            if high * wide > 1:
                page.merged.append(Merged(range(numbers[0], numbers[0] + high), range(column, column + wide)))
        column += times
    if row:
        page.rows.append((numbers, row))
    page.next_row = numbers.stop


def _cell(element: Element) -> Cell:
    """A cell saves its value, and beside it the text that it showed. One that a merged cell covers shows nothing."""
    if element.tag != f"{_TABLE}table-cell":
        return ""
    kind, lines = element.get(f"{_OFFICE}value-type"), element.findall(f"{_TEXT}p")
    text = "\n".join("".join(_pieces(line)) if len(line) else line.text or "" for line in lines)
    if element.get(_ERROR) == "error" or error_in(text):
        return to_cell(text)
    if kind in ("float", "percentage", "currency") and (value := element.get(f"{_OFFICE}value")) is not None:
        if text == value:
            return float(value)
        return _format_of(float(value), text, kind == "percentage").show(float(value))
    if kind == "date":
        return element.attrib[f"{_OFFICE}date-value"].replace("T", " ")
    if kind == "time" and (time := _DURATION.fullmatch(element.attrib[f"{_OFFICE}time-value"])):
        days, hours, minutes, seconds = (float(part or 0) for part in time.groups())
        return to_cell(timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds))
    if kind == "boolean":
        return to_cell(element.get(f"{_OFFICE}boolean-value", "").lower() in ("true", "1"))
    if not lines and f"{_TABLE}formula" in element.attrib and f"{_OFFICE}string-value" not in element.attrib:
        return NOT_CALCULATED
    return to_cell(text or element.get(f"{_OFFICE}string-value"))


def _pieces(element: Element) -> Iterator[str]:
    """The text of a paragraph, in which spaces, tabs and line breaks may be elements."""
    yield " " if element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break") else element.text or ""
    for child in element:
        yield from _pieces(child)
        yield child.tail or ""


def _format_of(value: float, text: str, percentage: bool) -> NumberFormat:
    """The format under which a value shows as this text."""
    if percentage:
        return NumberFormat(after="%", factor=100)
    if not (found := _SHOWN.fullmatch(text[:100].replace("−", "-"))):
        return NumberFormat(text, digits=None) if any(map(str.isalpha, text)) else NumberFormat()
    before, digits, after = found.groups()
    if re.match(r"\W+\d", after):  # a pattern of digits, as in a serial number
        return NumberFormat()
    zeros = len(digits) if digits.isdecimal() and digits[0] == "0" else 0
    return NumberFormat(before, after, _factor(abs(value), digits, after.strip()), zeros)


def _factor(value: float, digits: str, after: str) -> float:
    """What the value was multiplied by, if these digits show it in thousands or in millions."""
    numeral = parse(digits)
    readings = [reading for reading in (numeral[:2] if numeral else ()) if reading is not None]
    if not readings or value < 300 * max(readings) or value < 1:
        return 1.0
    return 1e-6 if after == "M" or value > 3e5 * max(readings) > 0 else 1e-3
