import zipfile
from datetime import date

import pandas as pd
import pytest
from openpyxl import Workbook

from bayesfcg.errors import InputError
from bayesfcg.io import grid
from bayesfcg.io.specimens import read_tests

ROWS = [["Specimen", "N", "a"], [1, 0, 9.125], [1, 10000, "9.5"]]


def workbook(folder, size_format=None, **sheets):
    book = Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        if size_format:
            sheet["C2"].number_format = size_format
    book.save(folder / "tests.xlsx")
    return folder / "tests.xlsx"


def test_the_sheet_with_the_table_is_found(tmp_path, heard):
    path = workbook(tmp_path, Notes=[["Alloy A"]], Data=[[], *([None, *row] for row in ROWS)])
    (specimen,), said = heard(read_tests, path, size_unit="mm")
    assert (specimen.name, specimen.cycles.tolist(), specimen.sizes.tolist()) == ("1", [0, 10000], [9.125, 9.5])
    assert "read the sheet 'Data', and not 'Notes'" in said


def test_two_such_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path, First=ROWS, Second=[*ROWS, [1, 20000, 11]])
    with pytest.raises(InputError, match=r"several sheets.*'First', 'Second'"):
        read_tests(path, size_unit="mm")
    with pytest.raises(InputError, match="did you mean 'Second'"):
        read_tests(path, sheet="Secnd")
    assert read_tests(path, size_unit="mm", sheet="second")[0].sizes[-1] == 11


@pytest.mark.parametrize(
    ("cell", "cause"), [("=C3+1", "no saved value"), (date(2020, 9, 1), "2020-09-01"), (True, "True")]
)
def test_what_only_looks_like_a_number(tmp_path, cell, cause):
    with pytest.raises(InputError, match=f"sheet 'Data', row 4, 'a': .*{cause}"):
        read_tests(workbook(tmp_path, Data=[*ROWS, [1, 20000, cell]]), size_unit="mm")


def test_a_unit_in_the_number_format_counts(tmp_path):
    path = workbook(tmp_path, '0.00" in"', Data=ROWS)
    assert read_tests(path, size_unit="in")[0].sizes[0] == pytest.approx(9.125 * 25.4)
    with pytest.raises(InputError, match="not in the column's unit, 'mm'"):
        read_tests(path, size_unit="mm")


def test_the_limit_holds_for_the_unpacked_size(tmp_path, monkeypatch):
    path = workbook(tmp_path, Data=ROWS)
    monkeypatch.setattr(grid, "MAX_BYTES", path.stat().st_size)
    with pytest.raises(InputError, match=r"unpacked.*too large"):
        read_tests(path)


def repacked(path, part, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode() for name in old.namelist()}
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
        for name, text in (parts | {part: change(parts[part])}).items():
            new.writestr(name, text)
    return path


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("<c><v>0</v></c>" * 1_000_000, "unpacks to over 100 times"),
        ("<c/>" * 600_000, "500,000 elements"),
        ("<c/>" * 30_000, "20,000 columns"),
        ("</row>" + '<row><c r="XFD1"/></row>' * 700 + "<row>", "10,000,000 cells"),
        ('</row><row r="900000000">', "2,000,000 rows"),
    ],
    ids=range(5),
)
def test_a_small_xlsx_cannot_unfold_without_limit(tmp_path, cells, cause):
    path = workbook(tmp_path, Data=ROWS)
    repacked(
        path, "xl/worksheets/sheet2.xml", lambda text: text.replace("</sheetData>", f"<row>{cells}</row></sheetData>")
    )
    with pytest.raises(InputError, match=f"too large.*{cause}"):
        read_tests(path)


@pytest.mark.parametrize(
    ("rows", "columns", "text"),
    [(90_000, 1024, "a"), (10**12, 1, "a"), (1, 10**12, "a"), (9000, 9, "a" * 9000)],
    ids=range(4),
)
def test_a_small_ods_cannot_unfold_without_limit(tmp_path, rows, columns, text):
    pd.DataFrame({text: []}).to_excel(path := tmp_path / "tests.ods", index=False, engine="odf")

    def repeated(xml):
        xml = xml.replace("<table:table-row", f'<table:table-row table:number-rows-repeated="{rows}"')
        return xml.replace("<table:table-cell", f'<table:table-cell table:number-columns-repeated="{columns}"')

    with pytest.raises(InputError, match="too large"):
        read_tests(repacked(path, "content.xml", repeated))


def test_an_escaped_return_is_a_space(tmp_path):
    rows = [ROWS[0], ["A_x000D_", 0, 9], ["A", 9000, 10]]
    assert [one.name for one in read_tests(workbook(tmp_path, Data=rows), size_unit="mm")] == ["A"]
