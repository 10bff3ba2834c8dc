import os
import shutil
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesfcg as fcg
from bayesfcg.errors import InputError, Rank, gathered
from bayesfcg.io.sources import open_source
from tables.kinds import KINDS, pick
from tables.layouts import typed
from tables.sheets import WORKBOOKS, Formatted, Formula, Page, as_text, by_libreoffice, by_openpyxl, by_xlsxwriter

TEXTS = (as_text, partial(as_text, separator=";", mark=","), partial(as_text, separator="\t", encoding="utf-16"))
SUFFIXES = ("xlsx", "xls", "ods")
with_libreoffice = pytest.mark.skipif(
    not shutil.which("soffice") and not os.environ.get("CI"), reason="LibreOffice is not installed"
)


def drawn(kind, seed):
    rng = np.random.default_rng([KINDS.index(kind), seed])
    simulated = kind(rng)
    return simulated, typed(simulated.fields, rng), rng


def check(simulated, path):
    """Sound input gives its numbers back, and draws no more than a note."""
    with gathered() as warnings:
        found = simulated.read(path)
    assert not [warning for warning in warnings if warning.rank != Rank.NOTE], path
    for own, expected in zip(found, simulated.expected, strict=True):
        assert_allclose(own, np.asarray(expected, float), rtol=1e-9, err_msg=str(path))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seeds", [range(25), pytest.param(range(25, 400), marks=pytest.mark.slow)])
def test_each_kind_of_table_however_it_is_typed_and_saved(tmp_path, kind, seeds):
    for seed in seeds:
        simulated, page, rng = drawn(kind, seed)
        for save in (pick(rng, *WORKBOOKS), pick(rng, *TEXTS)):
            check(simulated, save(page, tmp_path / f"seed-{seed}"))


@pytest.mark.slow
@with_libreoffice
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_each_kind_of_table_as_libreoffice_saves_it(tmp_path, suffix):
    tables = {f"{kind.__name__}-{seed}": drawn(kind, seed) for kind in KINDS for seed in range(20)}
    paths = [by_openpyxl(page, tmp_path / name) for name, (_, page, _) in tables.items()]
    for (simulated, _, _), path in zip(tables.values(), by_libreoffice(paths, suffix, tmp_path), strict=True):
        check(simulated, path)


SHOWN = [
    (Formatted(0.25, '0.000\\"', '0.250"'), '0.25"'),
    (Formatted(0.25, '# ?/?\\"', '1/4"'), '0.25"'),
    (Formatted(0.25, '# ??/16" in"', "4/16 in"), "0.25 in"),
    (Formatted(1.125, "0.0\\ \\m\\m", "1.1 mm"), "1.1250 mm"),
    (Formatted(-40.5, '0.0" MPa";[Red]\\(0.0" MPa"\\)', "(40.5 MPa)"), "-40.5 MPa"),
    (Formatted(0.07, "0.0%", "7.0%"), "7%"),
    (Formatted(12500, '0.0,"k"', "12.5k"), "12.5 k"),
    (Formatted(12500, "#,##0,", "13"), "12.5 k"),
    (Formatted(20, '0.0,,"M"', "0.0M"), "2e-05 M"),
    (Formatted(0.1, '"R="0.0', "R=0.1"), 0.1),
    (Formatted(0, '"Pass";;"Fail"', "Fail"), "Fail"),
    (Formatted(51234, "00-0000", "05-1234"), 51234),
    (Formatted(12500, "#,##0", "12,500"), 12500),
    (Formatted(0.004, "0.0", "0.0"), 0.004),
    (Formatted(7, '"N"000', "N007"), "N007"),
    (Formatted(0.5, '[<1]"<"0.0;0.0', "<0.5"), "<0.5"),
    (Formatted(2.5, '[<1]"<"0.0;0.0', "2.5"), 2.5),
    (Formatted(3.5, '"$"#,##0.00', "$3.50"), 3.5),
]


def first_column(path):
    return [row[0] for row in open_source(path, None)[0].rows]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_number_is_what_its_format_shows(tmp_path, save):
    assert first_column(save(Page([[cell] for cell, _ in SHOWN]), tmp_path / "a")) == [read for _, read in SHOWN]


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_formula_that_was_never_calculated_is_refused(tmp_path, save):
    page = Page([["N", "a [mm]"], [0, 9], [1000, 9.5], [2000, Formula("2*5")]])
    with pytest.raises(InputError, match=r"row 4, 'a \[mm\]': it is a formula with no saved value"):
        fcg.read_tests(save(page, tmp_path / "a"))


@pytest.mark.parametrize("save", WORKBOOKS)
def test_merged_cells_fill_only_the_rows_and_columns_that_hold_something(tmp_path, save):
    rows = [["Title", "", "", ""], ["N", "", "S1", "S2"], ["", "", "", ""], [0, "", 9, ""], [5, "", 10, 11]]
    page = Page(rows, [(0, 0, 0, 3), (1, 0, 2, 1), (1, 2, 2, 2), (1, 3, 2, 3), (3, 0, 3, 1), (3, 2, 3, 3)])
    expected = [["Title"], ["N", "", "S1", "S2"], [0, "", 9, 9], [5, "", 10, 11]]
    assert open_source(save(page, tmp_path / "a"), None)[0].rows == expected


@pytest.mark.parametrize("save", WORKBOOKS)
def test_a_count_that_is_merged_over_rows_is_refused(tmp_path, save):
    page = Page([["N", "Result", "Qty"], [5, "crack", 60], [5, "NDF", ""]], [(1, 2, 2, 2)])
    with pytest.raises(InputError, match=r"row 3, 'Qty': a count that is merged"):
        fcg.read_findings(save(page, tmp_path / "a"), pod=fcg.LognormalPOD(1, 0.4))


@pytest.mark.slow
@with_libreoffice
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_formats_formulas_and_errors_as_libreoffice_saves_them(tmp_path, suffix):
    formulas = {"2*5": 10, "1-1": 0, "1/0": "#DIV/0!", "NA()": "#N/A", '"a"&"b"': "ab"}
    cells = [*(cell for cell, _ in SHOWN), *map(Formula, formulas), Formatted(350.5, "[h]:mm", "8412:00")]
    page = Page([[cell, Formula('IF(1>0,"",1)')] for cell in cells])
    expected = [*(read for _, read in SHOWN), *formulas.values(), "8412:00:00"]
    paths = [by_openpyxl(page, tmp_path / "a"), by_xlsxwriter(page, tmp_path / "b")]
    (calculated,), (zeros,) = (open_source(path, None) for path in by_libreoffice(paths, suffix, tmp_path))
    assert (calculated.rows, calculated.warnings) == ([[cell] for cell in expected], ())
    assert (
        zeros.rows == calculated.rows or suffix == "xls" or "every formula in it has the value 0" in zeros.warnings[0]
    )
