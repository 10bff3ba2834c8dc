import csv
import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from bayesfcg.errors import InputError
from bayesfcg.io.specimens import read_tests, tests_to_csv
from bayesfcg.records import Specimen

LONG = (
    "specimen,cycles,size [mm]\nS1,0,12.7\nS1,10000,19.05\nS1,25000,25.4\nS2,0,12.7\nS2,12000,19.05\n"  # S2 ends early
)
WIDE = "size [mm],S1,S2\n12.7,0,0\n19.05,10000,12000\n25.4,25000,\n"
ONE = "cycles,size [mm]\n0,9\n1000,10\n2500,12\n4000,15\n"


def check(specimens, names=("S1", "S2")):
    assert [specimen.name for specimen in specimens] == list(names)
    assert [specimen.cycles.tolist() for specimen in specimens] == [[0, 10000, 25000], [0, 12000]]
    assert_allclose(np.concatenate([specimen.sizes for specimen in specimens]), [12.7, 19.05, 25.4, 12.7, 19.05])


def long(header, cycles=1.0, size=1.0, row="{},{:g},{:g}"):
    rows = [line.split(",") for line in LONG.splitlines()[1:]]
    return "\n".join([header, *(row.format(name, float(n) / cycles, float(a) / size) for name, n, a in rows)])


@pytest.mark.parametrize(
    "content",
    [
        LONG,
        WIDE,
        *(LONG.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(LONG.replace("\n", end) for end in ("\r\n", "\r", ",\n", "\n\n,,\n")),
        *(LONG.replace(",", separator) for separator in ("\t", ";", " | ", ", ", " ", "    ")),
        "sep=;\n" + LONG.replace(",", ";").replace(".", ",").replace("000;", ".000;"),
        re.sub(r"000\b", "\xa0000", WIDE.replace(",", "\t").replace(".", ",")),
        long("specimen,cycles,size [mm]", row='"{}","{:,.0f}","{}"'),
        long("Specimen ID,N,a (mm)"),
        long('SAMPLE NO.,Cycles (N),"Crack Length, a (mm)"'),
        long("Specimen  Number of cycles  Crack Length (mm)", row="{} {:g} {:g}"),
        long("a/mm,notes,Test,cycle_count", row="{2},ok,{0},{1}"),
        long(",specimen,cycles,size_mm", row="7,{},{},{}"),
        long("coupon,kcycles,length.inch", 1e3, 25.4),
        long("panel,N (×10³),size in mils", 1e3, 0.0254),
        long("specimen,Cycles x1000,size in", 1e3, 25.4),
        long("specimen,N [10^6],a [µm]", 1e6, 1e-3),
        long("specimen,cycles,size\n-,kcycles,[in]", 1e3, 25.4),
        long("specimen,cycles,size", 1e3, 25.4, "{},{:g}k,{:g} in"),
        "size [in],S1 [kcycles],S2 (cycles)\n0.5,0,0\n0.75,10,12000\n1,25,-\n",
        "S1,S2,a\nkcycles,kcycles,mm\n0,0,12.7\n10,12,19.05\n25,,25.4\n",
        "size [mm],12.7,19.05,25.4\nS1,0,10000,25000\nS2,0,12000\n",
        "specimen,0.5 in,0.75 in,1 in\nS1,0,10000,25000\nS2,0,12000,\n",
        "specimen,S1,S1,S1,S2,S2\ncycles,0,10000,25000,0,12000\nsize [mm],12.7,19.05,25.4,12.7,19.05\n",
    ],
)
def test_forms_that_read_without_a_word(save, heard, content):
    specimens, said = heard(read_tests, save(content))
    check(specimens)
    assert not said


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        ("Alloy A, in air\nSpecimen,S1\nCycles,25000\n\n" + LONG, "3 lines above the header: line 1 'Alloy A in air'"),
        ("Crack length,12.7,mm\nFrequency,20,Hz\n" + WIDE, "2 lines above the header"),
        ("Rig;4\nOperator;x\n" * 9 + WIDE, "18 lines above the header"),
        (LONG + "Total,47000,88.9\nMean,9400,17.78\n", "2 lines of totals"),
        (LONG.replace("S2,0", "S1 Total,35000,57.15\nS2,0"), "1 line of totals"),
        (LONG + ",47000,88.9\n", "1 line of totals"),
        (WIDE + "Total,35000,12000\n", "1 line of totals"),
        (LONG + "End of test\n", "1 line of text below"),
        (LONG + "# S2,13000,5\n", "1 line of comment"),
        (LONG + "S2,13000,n/a\n", "1 line with no size or no cycles: line 7"),
        (LONG.replace("S2,0", "specimen,cycles,size [mm]\nS2,0"), "repeating the header"),
        (LONG.replace("S1,1", ",1").replace("S1,2", ",2").replace("S2,1", ",1"), "3 rows .* given the name above"),
        (long("specimen,cycles,2a [mm]", size=0.5), "halved"),
        (long("specimen,cycles,Crack length (2a) [mm]", size=0.5), "halved"),
        (long("specimen,cycles,Total length 2a (mm)", size=0.5), "halved"),
        (long("specimen,cycles,a [µm]", size=1e-3).encode("cp1252"), "Windows-1252"),
        (long("specimen,cycles,a [mm],,x", row="{},{},{},5,"), "ignored 'column 4'"),
        (long("specimen;cycles;a [mm]", row="{};{:g};{:.3f}").replace(".", ","), "decimal comma"),
        ("No.,size [mm],S1,S2,Mean\n1,12.7,0,0,0\n2,19.05,10000,12000,11000\n3,25.4,25000,,\n", "'No.', 'Mean'"),
        ("N,S1 [mm],S2 [mm]\n0,12.7,12.7\n10000,19.05,\n12000,,19.05\n25000,25.4,\n", "2 blank cells"),
    ],
)
def test_forms_that_read_with_a_warning(save, heard, content, doubt):
    specimens, said = heard(read_tests, save(content))
    check(specimens)
    assert re.search(doubt, said)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (WIDE.replace("S1,S2", "1,2"), "1 2"),
        (WIDE.replace("S1,S2", "101,57"), "101 57"),
        (WIDE.replace("S1,S2", "1A,2A"), "1A 2A"),
        (WIDE.replace("S1,S2", "CycleCount1,CycleCount1000"), "CycleCount1 CycleCount1000"),
        (WIDE.replace("S1,S2", "Panel X10,T-1E3"), "Panel_X10 T-1E3"),
        ("cycles,1A [mm],2A [mm]\n0,12.7,12.7\n10000,19.05,\n12000,,19.05\n25000,25.4,\n", "1A 2A"),
        (WIDE.replace("S1,S2", "Panel M,Panel K"), "Panel_M Panel_K"),
        (WIDE.replace("S1,S2", "Cycles (S1),Cycles (S2)"), "Cycles_(S1) Cycles_(S2)"),
        ("size [mm],12.7,19.05,25.4\n1,0,10000,25000\n2,0,12000,\n", "1 2"),
        ("cycles,A [mm],B [mm]\n0,12.7,12.7\n10000,19.05,\n12000,,19.05\n25000,25.4,\n", "A B"),
        (LONG.replace("S1", "#1").replace("S2", "Total"), "#1 Total"),
    ],
)
def test_names_that_look_like_something_else(save, heard, content, names):
    check(heard(read_tests, save(content))[0], [name.replace("_", " ") for name in names.split()])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (long("specimen,cycles,size"), "'size': the column has no unit.*size_unit"),
        (long("specimen,cycles,size [MPa]"), "a unit of stress"),
        (long("specimen,cycles [h],size [mm]"), "not a unit of cycles"),
        (long("specimen,N (x10^-3),size [mm]"), "not a unit of cycles"),
        (long("specimen,cycles,size [mm]\n,,in"), "two units"),
        (long("specimen,cylces,size [mm]"), "no column for 'cycles'.*is it 'cylces'"),
        (long("specimen,ΔN,size [mm]"), "no column for 'cycles'"),
        (long("specimen,cycles,a/W"), "no column for 'size'"),
        (long("specimen,cycles,total length [mm]"), "no column for 'size'"),
        (long("Probe,cycles,size [mm]"), "line 5.*cycles go back.*'Probe'"),
        (long("Probe,Lastwechsel,size [mm]"), "no column for 'cycles'|needs a column 'cycles'"),
        (long("specimen,cycles,a [mm],2a [mm]", row="{},{},{},1"), "more than one column could be 'size'"),
        (long("specimen,cycles,size [mm],note", row="{},{:g},{},").replace(".", ","), "needs quotation marks"),
        (long("specimen,cycles,size [mm],note", row='{},{},{},"'), "line 2: a quotation mark"),
        ("Lives in kilocycles\n" + WIDE, "line 1 says 'kilocycles'"),
        (LONG.replace("19.05", "19,05"), "line 3: it has 4 cells"),
        (LONG.replace("25.4", "0"), "line 4, 'size.*above zero"),
        (LONG.replace("25.4", "1 in"), "line 4.*not in the column's unit"),
        (LONG.replace("25.4", "#REF!"), "line 4.*a spreadsheet's error"),
        (LONG.replace("S2,0", ",0"), "line 5, 'specimen'.*missing"),
        (LONG.replace("000,", ".000,"), "'10.000' could be 10 or 10000"),
        (WIDE.replace("25000,", "25000,0"), "line 4, 'S2': fewer cycles"),
        (WIDE.replace("S2", "S1"), "more than one column is called 'S1'"),
        (WIDE.replace("S2", ""), "no specimen's name"),
        (WIDE.replace("S2", "time"), "'time' does not look like a specimen"),
        (WIDE.replace(",", " "), "line 4.*spaces cannot mark a blank"),
        (ONE + ONE, "line 6: the header comes again"),
        ("N,N,a [mm],a [mm]\n0,0,9,9\n1000,2000,10,10\n", "more than one column"),
        (long("specimen,cycles,a [mm],Load (kN)", row="{},{},{},6"), r"force_range = .Load.*ignore = ..Load .kN"),
        (long("specimen,cycles,a [mm],raito", row="{},{},{},0.1"), "meant to be 'ratio'"),
        ("specimen,cycles,a [mm],Alloy\nA,0,9,x\nA,900,10,x\nB,0,9,y\nB,900,10,y\n", "would be pooled"),
        ("ID,N,a [mm]\n1,0,9\n2,1000,10\n", "no specimen has two readings"),
        ("specimen,9,10\nS1,0,1000\nS2,0,2000\n", "could be sizes or cycles"),
        ("size [mm],9,ten,11,12\nS1,0,1000,2000,3000\n", "column 3.*'ten' is not a number"),
        ("N,a [mm],W [mm]\n0,9,50\n1000,10,60\n", "line 3, 'W.*two values"),
        ("N,a [mm],R\n0,9,1.5\n1000,10,1.5\n", "line 2.*below 1"),
        ("N,a [mm],R [%]\n0,9,0.5\n1000,10,0.5\n", "plain number"),
        ("N,a [mm],stress range\n0,9,50\n1000,10,50\n", "'stress range': the column has no unit"),
        ("Units: inches\n" + LONG, "two units, 'mm' and 'inches'"),
        ("cycles,Crack extension [mm]\n0,1\n1000,2\n", "no column for 'size'; is it 'Crack extension'"),
        ("0,9.5\n1000,10.5\n", "no header"),
        ("size [mm],S1,S2\n", "no rows of data"),
    ],
)
def test_what_is_refused(save, content, cause):
    with pytest.raises(InputError, match=rf"table\.csv.*(?:{cause})"):
        read_tests(save(content))


@pytest.mark.parametrize(
    ("content", "doubt"),
    [
        (long("specimen,cycles,size [mm]", cycles=1e3), "if these are thousands"),
        (long("specimen,cycles,size [m]"), "above 1 m"),
        (LONG.replace("10000,19.05", "10000,190.5"), "'S1': a size falls"),
        ("N,a1 [mm],a2 [mm]\n0,9,9\n1000,10,11\n", "read as a specimen: 'a1', 'a2'"),
        (LONG + "S2,12000,19.05\n", "'S2': the same reading comes twice"),
        (LONG + "s2,14000,21\ns2,15000,22\n", "differ only in case"),
        (
            "N,a [mm],Probe\n0,9,x\n0,9.1,y\n1000,10,x\n1000,11,y\n",
            "read as one specimen.*repeat.*\n.*'Probe' was not read",
        ),
    ],
)
def test_signs_of_a_slip(save, heard, content, doubt):
    assert re.search(doubt, heard(read_tests, save(content))[1])


def test_one_specimen_keeps_readings_that_fall(save, heard):
    (specimen,), said = heard(read_tests, save(ONE + "5000,14.9\n6000,14.9\n"))
    assert (specimen.name, specimen.sizes.tolist(), said) == ("1", [9, 10, 12, 15, 14.9, 14.9], "")


def test_each_specimen_may_have_its_load(save, heard):
    text = "test,N,a [mm],Δσ [ksi],R\nA,0,,10,-1\nA,1000,9,,\nA,2000,10,,\nB,0,9,,0\nB,1000,10,,0\n"
    (first, second), _ = heard(read_tests, save(text))
    assert (first.stress_range, first.ratio) == (pytest.approx(68.94757), -1)
    assert (second.stress_range, second.ratio) == (None, 0)


def test_options(save):
    path = save(long("Probe,Lastwechsel,Riss", size=25.4))
    check(read_tests(path, size_unit="in", columns={"specimen": "Probe", "cycles": "Lastwechsel", "size": "Riss"}))
    check(read_tests(save(WIDE.replace("size [mm]", "x")), size_unit="mm", columns={"size": "x"}))
    check(read_tests(save(LONG), size_unit="millimetres"))
    for options, cause in [
        ({"size_unit": "in"}, "gives the unit 'mm', but 'in' was asked for"),
        ({"size_unit": "MPa"}, "unit given for 'size'"),
        ({"columns": {"sise": "a"}}, "did you mean 'size'"),
        ({"columns": {"size": "cycles"}}, "cannot be both"),
        ({"columns": {"ratio": "R"}}, "no column 'R'"),
        ({"sheet": "Data"}, "not a workbook"),
    ]:
        with pytest.raises(InputError, match=cause):
            read_tests(save(LONG), **options)


def test_data_frames():
    frame = pd.read_csv(io.StringIO(LONG))
    check(read_tests(frame))
    check(read_tests(frame.convert_dtypes().set_index("specimen")))
    check(read_tests(frame.pivot(index="size [mm]", columns="specimen", values="cycles")))
    check(read_tests(frame.set_axis(pd.MultiIndex.from_tuples([("test", ""), ("N", ""), ("a", "mm")]), axis=1)))
    frame.loc[3, "size [mm]"] = np.inf
    with pytest.raises(InputError, match=r"DataFrame, row 3, 'size \[mm\]': 'inf' is not a finite number"):
        read_tests(frame)


def test_csv_has_fixed_columns_and_no_formulas(save):
    names = ["=1+1", "+A", "-2", "@x", "'=y", "# 3", 'a "b", c']
    text = tests_to_csv([Specimen(name, [0, 1500], [9.125, 10], 48.0) for name in names])
    header, *rows = csv.reader(io.StringIO(text))
    assert header == ["specimen", "cycles", "size [mm]", "stress_range [MPa]", "ratio"]
    assert rows[1] == ["'=1+1", "1500", "10", "48", ""]
    assert not any(row[0].startswith(tuple("=+-@")) for row in rows)
    assert [specimen.name for specimen in read_tests(save(text))] == names


def test_the_virkler_table(measured, heard):
    specimens, said = heard(read_tests, measured / "virkler.csv", size_unit="mm")
    assert (sum(specimen.sizes.size - 1 for specimen in specimens), said) == (11_084, "")
