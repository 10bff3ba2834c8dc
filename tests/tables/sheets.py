"""One sheet of cells, written by each library that users' files come from, or saved again by LibreOffice."""

import csv
import subprocess
from dataclasses import dataclass, field

import openpyxl
import xlsxwriter
import xlwt
from odf import opendocument, table, text


@dataclass(frozen=True)
class Formatted:
    """A number under a format code, and the text that a spreadsheet shows for it."""

    value: float
    code: str
    shown: str


@dataclass(frozen=True)
class Formula:
    """A formula, without its equals sign, that no program has calculated yet."""

    text: str


@dataclass
class Page:
    """Rows of cells. Each merged range is (top, left, bottom, right) from 0, and its other cells are blank."""

    rows: list
    merged: list = field(default_factory=list)

    def cells(self):
        return ((i, j, cell) for i, row in enumerate(self.rows) for j, cell in enumerate(row) if cell != "")


def by_openpyxl(page, path):
    book = openpyxl.Workbook()
    for i, j, cell in page.cells():
        own = book.active.cell(i + 1, j + 1)
        own.value = f"={cell.text}" if isinstance(cell, Formula) else getattr(cell, "value", cell)
        if isinstance(cell, Formatted):
            own.number_format = cell.code
    for top, left, bottom, right in page.merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(path := path.with_suffix(".xlsx"))
    return path


def by_xlsxwriter(page, path):
    with xlsxwriter.Workbook(path := path.with_suffix(".xlsx")) as book:
        sheet = book.add_worksheet()
        for area in page.merged:
            sheet.merge_range(*area, "")
        for i, j, cell in page.cells():
            if isinstance(cell, Formatted):
                sheet.write(i, j, cell.value, book.add_format({"num_format": cell.code}))
            else:
                sheet.write(i, j, f"={cell.text}" if isinstance(cell, Formula) else cell)
    return path


def by_xlwt(page, path):
    book = xlwt.Workbook(style_compression=2)
    sheet = book.add_sheet("Sheet", cell_overwrite_ok=True)
    for top, left, bottom, right in page.merged:
        sheet.merge(top, bottom, left, right)
    for i, j, cell in page.cells():
        if isinstance(cell, Formatted):
            sheet.write(i, j, cell.value, xlwt.easyxf(num_format_str=cell.code))
        else:
            sheet.write(i, j, xlwt.Formula(cell.text) if isinstance(cell, Formula) else cell)
    book.save(path := path.with_suffix(".xls"))
    return path


def by_odfpy(page, path):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Sheet")
    spans = {(top, left): (bottom - top + 1, right - left + 1) for top, left, bottom, right in page.merged}
    for i, row in enumerate(page.rows):
        sheet.addElement(line := table.TableRow())
        for j, cell in enumerate(row):
            covered = (i, j) not in spans and any(t <= i <= b and le <= j <= r for t, le, b, r in page.merged)
            line.addElement(table.CoveredTableCell() if covered else _ods_cell(cell, *spans.get((i, j), (1, 1))))
    book.spreadsheet.addElement(sheet)
    book.save(path := path.with_suffix(".ods"))
    return path


def _ods_cell(cell, high, wide):
    own = table.TableCell(numberrowsspanned=high, numbercolumnsspanned=wide)
    if isinstance(cell, Formula):
        own.setAttribute("formula", f"of:={cell.text}")
    elif cell != "":
        shown = str(getattr(cell, "shown", cell))
        kind = "string" if isinstance(cell, str) else "percentage" if shown.endswith("%") else "float"
        own.setAttribute("valuetype", kind)
        if kind != "string":
            own.setAttribute("value", getattr(cell, "value", cell))
        own.addElement(text.P(text=shown))
    return own


def as_text(page, path, separator=",", mark=".", encoding="utf-8"):
    """As a spreadsheet exports it, but with each merged cell typed out."""
    rows = [[_typed(cell, mark) for cell in row] for row in page.rows]
    for top, left, bottom, _ in page.merged:
        for row in rows[top : bottom + 1]:
            row[left] = rows[top][left]
    with open(path := path.with_suffix(".csv"), "w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return path


def _typed(cell, mark):
    return cell if isinstance(cell, str) else str(getattr(cell, "shown", cell)).replace(".", mark)


WORKBOOKS = (by_openpyxl, by_xlsxwriter, by_xlwt, by_odfpy)


def by_libreoffice(paths, suffix, folder):
    """Some workbooks, opened, calculated and saved in another format."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", "--headless", profile, "--convert-to", suffix, "--outdir", folder / suffix, *paths]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return [folder / suffix / f"{path.stem}.{suffix}" for path in paths]
