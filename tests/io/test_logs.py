"""Inspection logs as operators keep them."""

import math
import re
import tomllib
import warnings
from datetime import date
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bayesfcg as fcg
from bayesfcg.engine.terms import WithinRange
from bayesfcg.errors import InputError

POD, COARSE = fcg.LognormalPOD(1.5, 0.4), fcg.LognormalPOD(8, 0.4)
HOURS = fcg.Usage({"hour": 100})
YEARS = fcg.Usage({"year": 365.25}, in_service=date(2019, 1, 1))


def read(source, **options):
    found = fcg.read_findings(source, **({"pod": POD, "sizing_sd": 0.2} | options))
    for fault in found.faults.values():
        raise InputError(fault)
    return {
        name: [(one.cycles, one.result, round(one.size, 9) if one.size else one.size_range) for one in history]
        for name, history in found.histories.items()
    }


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Tail No,Location,Cycles,Result\n1,L,5,NDF\n1,R,5,nil\n2,L,5,NRI\n", {}, ["1 / L", "1 / R", "2 / L"]),
        ("ID,Aircraft,Cycles,Result\n1,0042,5,no cracks\n2,0042,6,Cracked\n", {}, ["0042"]),
        ("P/N,S/N,Cycles,Result\nX,1,5,OK\nX,2,5,OK\n", {}, ["1", "2"]),
        ("Rig,Leg,N,Result\nA,1,5,ok\nA,2,5,ok\n", {"columns": {"component": ["Rig", "Leg"]}}, ["A / 1", "A / 2"]),
    ],
)
def test_what_names_a_part(save, heard, text, options, expected):
    found, said = heard(read, save(text), **options)
    assert (list(found), said) == (expected, "")


@pytest.mark.parametrize(
    ("header", "row", "options", "expected"),
    [
        ("Cycles,Result,Crack depth (mm)", "5,found,9", {}, [(5, "sized", 9)]),
        ("Cycles,Result,Size,Units", "5,found,0.25,in", {}, [(5, "sized", 6.35)]),
        ("Cycles,Result,Size", "5,Crack,1/8 in", {}, [(5, "sized", 3.175)]),
        ("Cycles,Result,Size", "5,Indication,<1 mm", {}, [(5, "found", (0, 1))]),
        ("Cycles,Result,Size (mm)", "5,CRACKED,>5", {}, [(5, "found", (5, math.inf))]),
        ("Cycles,Result", "5,crack 2.5 mm", {}, [(5, "sized", 2.5)]),
        ("Cycles,Size (mm)", "5,NDF", {}, [(5, "not-found", None)]),
        ("Cycles,Result (OK?)", "5,Y", {}, [(5, "not-found", None)]),
        ("Cycles,Cracked?", "5,Y", {}, [(5, "found", None)]),
        ("Cycles,Result", "5,SAT", {"words": {"sat": "not-found"}}, [(5, "not-found", None)]),
        ("Cycles,Result,Action", "5,crack,Repaired", {}, [(5, "found", None), (5, "repaired", None)]),
        ("Cycles,Result,Action,Remarks,Inspector", "5,crack,monitor,see photo,AB", {}, [(5, "found", None)]),
        ("TSN,Result", "8412:30,NDF", {"usage": HOURS}, [(841250, "not-found", None)]),
        ("Date,Result", "2019-01-31,NDF", {"usage": YEARS}, [(30, "not-found", None)]),
        ("Date,Result", "02/01/2019,NDF", {"usage": YEARS, "date_order": "month-first"}, [(31, "not-found", None)]),
    ],
)
def test_what_a_row_says(save, heard, header, row, options, expected):
    assert heard(read, save(f"Part,{header}\nA,{row}\n"), **options) == ({"A": expected}, "")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Part,Date,Result\nA,02/03/2019,NDF\n", {"usage": YEARS}, "line 2.*ambiguous.*date_order"),
        ("Part,Date,Result\nA,2019-03-02,NDF\n", {}, "cycles_per = . year.*in_service"),
        ("Part,Hours,Result\nA,5,NDF\n", {}, "cycles_per = . hour"),
        ("Part,Hours,Cycles,Result\nA,5,7,NDF\n", {"usage": HOURS}, "each give the usage"),
        ("Part,Cycles,Result\nA,5,Crazed\n", {}, "unknown result 'Crazed'; say what it means"),
        ("Part,Cycles,Result\nA,5,crack?\n", {}, "unknown result"),
        ("Part,Cycles,Result (pass)\nA,5,Y\n", {}, "yes could mean"),
        ("Part,Cycles,Result,Size (mm)\nA,5,NDF,3\n", {}, "takes no size"),
        ("Part,Cycles,Result,Method\nA,5,NDF,ET\nB,5,NDF,Visual\n", {}, "methods = . .ET. = "),
        ("Part,Cycles,Result,Task\nA,5,NDF,HFEC\nB,5,NDF,Visual check\n", {}, 'several methods.*method = "Task"'),
        ("Part,Cycles,Result\nA,5,Pass\n", {}, '"Pass" = "\\.\\.\\."'),
        ("Part,Year,Result\nA,2015,NDF\n", {"usage": YEARS}, "years of the calendar"),
        ("Part,Cycles,Result\nA,5,NDF\n〃,6,NDF\n", {}, "line 3.*ditto"),
        ("Part,Cycles,Result\nA,5,NDF\nA,9,replaced\nA,2,crack\n", {}, "line 4: the usage falls at a repl"),
        ("Part,N,Result\nA,5,NDF\nA,9,replaced\nA,9,NDF\nA,2,crack\nB,7,NDF\nB,3,NDF\n", {}, "line 5: the usage falls"),
        ("Part,N,Result\nA,5,NDF\nA,9,crack\nA,0,replaced\nA,2,NDF\n", {}, "line 4: the usage falls"),
        ("Part,N,Result\nA,9,replaced\nA,2,crack\n", {}, "line 3: the usage falls"),
        ("Part,N,Date,Result\nA,2,2021-01-05,crack\nA,9,2020-01-05,NDF\n", {}, r"line 2.*earlier date \(line 3"),
        ("Part,N,Date,Result\nA,9,01/02/2020,NDF\nA,2,02/01/2021,crack\n", {}, 'ignore = ."Date"'),
        (
            "Part,EIS,Date,Result\nA,2010-01-01,2012-01-01,NDF\nA,2012-01-02,2019-01-01,NDF\n",
            {"usage": YEARS},
            "line 3.*entered service on",
        ),
        ("Part,Cycles,Result,Stress (MPa)\nA,5,NDF,90\n", {}, "looks like a load"),
    ],
)
def test_what_is_refused(save, text, options, message):
    with pytest.raises(InputError, match=message):
        read(save(text), **options)


@pytest.mark.parametrize(
    "text",
    [
        "Part,Cycles,Result,Extent (mm)\nA,5,found,3\n",
        "Part,Cycles,Result,Bay\nA,5,NDF,x\nA,6,NDF,y\n",
        "Part,Cycles,Result,Work done\nA,5,found,repaired\n",
    ],
)
def test_both_lines_of_a_refusal_work(save, text):
    with pytest.raises(InputError) as refusal:
        read(save(text))
    lines = re.search(r"write (columns = .*)\. To ignore it, write (ignore = \[.*\])", str(refusal.value)).groups()
    used, ignored = (read(save(text), **tomllib.loads(line)) for line in lines)
    assert used != ignored


@pytest.mark.parametrize(
    "text",
    [
        "Part,Cycles,Result\nA,9,crack\nA,9,repaired\nA,5,NDF\n",
        "Part,Cycles,Result\nA,9,repaired\nA,9,crack\nA,5,NDF\n",
        "Part,Cycles,Date,Result\nA,5,2019-01-02,NDF\nA,9,2020-03-09,repaired\nA,9,2020-03-04,crack\n",
        "Part,Cycles,Date,Result\nA,5,02/06/2019,NDF\nA,9,03/04/2019,crack\nA,9,03/05/2019,repaired\n",
    ],
)
def test_a_find_comes_before_its_repair_however_the_log_is_sorted(save, heard, text):
    found, said = heard(read, save(text))
    assert ([one[1] for one in sorted(found["A"], key=lambda one: one[0])], said) == (
        ["not-found", "found", "repaired"],
        "",
    )


def test_a_late_row_of_one_part_leaves_the_others_in_their_order(save):
    found = read(save("Part,N,Result\nA,9,replaced\nA,9,crack\nB,7,NDF\nB,5,NDF\n"))
    assert [one[1] for one in found["A"]] == ["replaced", "found"]


def test_a_name_with_and_without_its_zeros_is_doubted(save, heard):
    assert "leading zeros" in heard(read, save("Tail,Cycles,Result\n42,5,NDF\n0042,6,NDF\n"))[1]


def test_no_other_word_is_suggested():
    with pytest.raises(InputError, match="expected one of"):
        fcg.Inspection(5, "Cracked")


def test_each_method_has_its_own_curve_and_error(save):
    path = save("Part,Cycles,NDT Method,Result,Size [mm]\nA,5,visual,NDF,\nA,6,ET,NDF,\nA,7,Visual,crack,9\n")
    history = fcg.read_findings(path, pod={"ET": POD, "Visual": COARSE}, sizing_sd={"Visual": 1.0}).histories["A"]
    assert [(one.pod, one.sizing_sd) for one in history] == [(COARSE, None), (POD, None), (COARSE, 1.0)]


def test_a_row_with_no_method_is_not_given_the_default_in_silence(save, heard):
    path = save("Part,Cycles,Method,Result\nA,5,Visual,NDF\nB,5,,NDF\n")
    assert "line 3: it names no method" in heard(fcg.read_findings, path, pod={"": POD, "Visual": COARSE})[1]


@pytest.mark.parametrize("ends", [(0, 1), (1, 2), (2.5, math.inf)])
def test_a_range_updates_as_direct_integration_does(ends):
    prior, geometry = stats.lognorm(0.7, scale=1), fcg.ConstantGeometry()
    part = fcg.Component(
        fcg.Paris(1e-8, 3), geometry=geometry, load=fcg.ConstantLoad(80), initial_size=prior, critical_size=200
    )
    seen = fcg.Inspection(0, "found", pod=POD, size_range=ends, sizing_sd=0.2, sizing_bias=0.1)
    sizes = prior.ppf(np.linspace(0, 1, 20001)[1:-1])
    low, high = (stats.norm.cdf(end or -math.inf, sizes + 0.1, 0.2) for end in ends)
    weights = stats.lognorm.cdf(sizes, 0.4, scale=1.5) * (high - low)
    median = np.interp(0.5, np.cumsum(weights) / weights.sum(), sizes)
    life = 2 * (median**-0.5 - 200**-0.5) / (1e-8 * (80 * np.sqrt(np.pi / 1000)) ** 3)
    assert fcg.update(part, [seen]).life().quantile(0.5) == pytest.approx(life, rel=0.02)
    far_out = [term.ln_likelihood(np.array([[1e-3, 150.0]])) for term in seen.terms() if type(term) is WithinRange]
    assert np.isfinite(far_out).all() and far_out


LOG = {
    "tail": ["N1", "N1", "N1", "N2", "N2"],
    "place": ["L", "L", "R", "L", "L"],
    "cycles": [1000, 2000, 2000, 1500, 2500],
    "result": ["NDF", "crack", "nil", "indication", "cracked"],
    "size": ["", "0.25", "", "<2", "3.5"],
    "unit": ["", "in", "", "mm", "mm"],
    "action": ["", "repaired", "", "", ""],
}
HEADINGS = {
    "tail": ["Tail No", "Aircraft", "A/C", "REG", "Ship", "Vehicle no", "Craft", "ID", "Unit", "x"],
    "place": ["Location", "Position", "Side", "Hole", "Bay", "Spot", "Item", "Ref", "y"],
    "cycles": ["Cycles", "CSN", "Flight cycles", "N", "Count", "Age"],
    "result": ["Result", "Finding", "Outcome", "Status", "Verdict", "Condition", "Report"],
    "size": ["Size", "Crack depth", "Length", "a", "Extent", "Reading", "Value", "Measured"],
    "unit": ["Units", "UoM", "Size unit", "Dim", "z"],
    "action": ["Action", "Disposition", "Work done", "Follow-up", "Maintenance", "Task"],
}
EXTRAS = {
    "Remarks": ["", "see photo", "", "paint", ""],
    "Inspector": ["AB", "CD", "AB", "EF", "AB"],
    "No": [1, 2, 3, 4, 5],
    "Date": ["2019-01-02"] * 5,
    "Fleet": ["East"] * 5,
    "Width (mm)": [50] * 5,
    "Temperature": [20, 21, 19, 20, 22],
    "Hours": [10, 20, 20, 15, 25],
}


@cache
def usual_findings():
    return read(pd.DataFrame({HEADINGS[key][0]: cells for key, cells in LOG.items()}))


def content(found):
    return sorted(found.values(), key=repr)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_other_headings_and_columns_give_the_same_findings_or_a_refusal(data):
    renamed = data.draw(st.sets(st.sampled_from(list(LOG)), max_size=3))
    table = {data.draw(st.sampled_from(HEADINGS[key][: None if key in renamed else 1])): LOG[key] for key in LOG}
    table |= {name: EXTRAS[name] for name in data.draw(st.sets(st.sampled_from(list(EXTRAS)), max_size=2))}
    expected = usual_findings()
    assert [len(history) for history in expected.values()] == [3, 1, 2]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            found = read(pd.DataFrame(table)[data.draw(st.permutations(list(table)))])
        except InputError:
            return
    assert content(found) == content(expected)
