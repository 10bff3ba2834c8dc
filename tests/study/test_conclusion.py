"""The report's first page, its units, and what reaches the console."""

import json
import math
import pickle
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import stats

import bayesfcg as fcg
from bayesfcg._console import encodable, quiet_libraries
from bayesfcg.calibration.stored_warnings import restored
from bayesfcg.errors import Rank, kind_of, remark, reworded, unsupported
from bayesfcg.io.atomic import write_together
from bayesfcg.prediction.drivers import life_drivers
from bayesfcg.prediction.strength import residual_strength
from bayesfcg.report import rounding
from bayesfcg.report.calibration_tables import coefficient_draws
from bayesfcg.report.conclusion import findings
from bayesfcg.report.notes import condensed
from bayesfcg.report.triage import advised, sort_out
from bayesfcg.report.units import Units

STUDY = """
[report]
units = "us"
title = "Lug <b>"
part = "P/N 12"
[usage]
cycles_per = { hour = 100 }
[growth]
law = "paris"
C = { dist = "lognormal", median = 1e-8, sigma = 0.3 }
m = 3
[component]
geometry = { kind = "edge-crack", width = "4 in" }
load = { kind = "constant", stress_range = "12 ksi" }
initial_size = { dist = "lognormal", median = "0.02 in", sigma = 0.1 }
toughness = "30 ksi*in^0.5"
[assess]
cycles = ["8000 hours"]
methods = ["form"]
"""
READING = fcg.Inspection(8e5, "sized", size=2.5, sizing_sd=0.01)


def value(text):
    return float(text.replace(",", ""))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.floats(1e-14, 1e11), st.integers(1, 3))
def test_rounding_goes_to_the_safe_side_and_no_further(x, digits):
    low, high = value(rounding.down(x, digits)), value(rounding.up(x, digits))
    assert low * (1 - 1e-6) <= x <= high * (1 + 1e-6) and high - low <= x * 10.0 ** (1 - digits) * (1 + 1e-6)
    assert x * (1 - 1e-6) <= value(rounding.risk(x)) <= 1.11 * x


def test_a_study_in_inches_and_hours_comes_back_in_them(command, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY)
    code, out, _ = command("run", tmp_path / "s.toml", "--out", tmp_path)
    results, page = json.loads((tmp_path / "results.json").read_text()), (tmp_path / "report.html").read_text("utf-8")
    shown = re.sub(r'src="[^"]*"', "", page.split("<pre>")[0].split("<body>")[1])
    assert code == 0 and results["initial_size"]["q50"] == pytest.approx(0.508, rel=1e-3)
    for text in ("Lug &lt;b&gt;", "P/N 12", "<td>4 in</td>", "12 ksi", "30 ksi·√in", "median 0.02 in", "8,000 hours"):
        assert text in shown
    assert "<td>5.224e-10, at the medians" in shown  # 1e-8 × 1.09884³ / 25.4
    assert not re.search(r"\d (mm|MPa|cycles)\b|\((mm|MPa|cycles)\)", shown + out)
    assert {"size.png", "strength.png"} <= set(results["files"]) and not results["warnings"]
    stated = value(re.search(r"95 % of parts reach ([\d,]+) hours", out)[1])
    assert 0.99 < stated * 100 / results["remaining_life"]["q05"] <= 1
    assert "comes most from the growth coefficient C" in out


def test_a_converted_coefficient_gives_the_same_rate(panel_fit):
    c_us, (c, m) = coefficient_draws(panel_fit, Units("us"))["C"], (panel_fit.posterior[key] for key in ("C", "m"))
    np.testing.assert_allclose(25.4 * c_us * 10.0**m, c * 10.98843**m, rtol=1e-5)


def test_converted_ticks_stand_where_their_values_are():
    axes = Figure().subplots()
    axes.semilogy([0, 1e6], [0.3, 60], label="Critical size, 50.8 mm")
    axes.set(xlabel="Cycles", ylabel="Crack size (mm)")
    axes.legend()
    fcg.report.convert_axes(axes, "us", fcg.Usage({"flight": 40}))
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Flights", "Crack size (in)")
    assert axes.get_legend().get_texts()[0].get_text() == "Critical size, 2 in"
    for axis, worth in ((axes.xaxis, 40), (axes.yaxis, 25.4)):
        labels = [value(text.get_text()) for text in axis.get_ticklabels()]
        assert len(labels) > 2 and axis.get_ticklocs() / worth == pytest.approx(labels)


def test_a_bound_is_said_to_be_one():
    row = {"method": "subset", "cycles": 1e3, "pf": 0.0, "upper_bound": 2.01e-9, "converged": False}
    assert findings({"failure_probability": [row]})[0].answer.endswith("is below 2.1e-9.")


def test_warnings_are_ranked_by_their_kind_and_plain_text_counts_as_grave():
    found = [remark("sheets", "t.csv: a note"), unsupported("outside", "Beyond the tests", "Add tests."), "New."]
    assert sort_out(found) == (found[:0:-1], found[:1])
    assert advised(found)[1].text == "Beyond the tests. Add tests."


def test_a_warning_keeps_its_kind_when_it_is_reworded_pickled_or_stored(tmp_path):
    first = unsupported("outside", "Beyond the tests.", "Add tests.")
    assert kind_of(pickle.loads(pickle.dumps(reworded(first, f"A variant: {first}")))) == kind_of(first)
    fit = fcg.load_calibration(Path(__file__).parents[1] / "release/0.2.0/random-field.nc")
    replace(fit, population=replace(fit.population, warnings=(first,))).save(tmp_path / "fit.nc")
    assert [*map(kind_of, fcg.load_calibration(tmp_path / "fit.nc").warnings)] == [kind_of(first)]
    (released,) = restored(["The tests hardly identify gamma."], None)
    assert released.rank == Rank.UNSUPPORTED


def test_the_drivers_of_a_lognormal_life_are_its_shares_of_variance():
    law, load = fcg.Paris(C=stats.lognorm(0.4, scale=1e-8), m=3), fcg.ConstantLoad(stats.lognorm(0.1, scale=80))
    part = fcg.Component(law, fcg.ConstantGeometry(), load, initial_size=1, critical_size=20)
    assert life_drivers(part) == pytest.approx({"C": 0.16 / 0.25, "stress_range": 0.09 / 0.25}, abs=0.01)
    # A reading tells the product of C and the cubed stress, so that neither of them explains much alone.
    seen = fcg.update(replace(part, initial_size=stats.lognorm(0.1)), [READING], samples=2048)
    assert [*life_drivers(seen)] == ["C + stress_range"]


def test_residual_strength_is_the_toughness_over_k():
    models = fcg.Paris(C=1e-8, m=3), fcg.ConstantGeometry(1.12), fcg.ConstantLoad(90, 0.1)
    found = residual_strength(fcg.Component(*models, initial_size=1, toughness=stats.norm(50, 4)), 200)
    for sizes, toughness in zip(found.sizes[:2], (50 - 1.645 * 4, 50), strict=True):
        drawn = np.isfinite(sizes)
        assert found.loads[drawn] == pytest.approx(toughness / 1.12 / np.sqrt(math.pi * sizes[drawn] / 1e3), rel=0.02)
    assert found.peak == pytest.approx(100) and drawn.sum() > 10


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_text_survives_a_narrow_console(encoding):
    text = encodable("ΔK ≤ 20 MPa·√m, β = 3 – 試", encoding)
    assert text.encode(encoding) and "dK" in text and "MPa*m^0.5, beta = 3" in text


def test_only_our_own_warnings_reach_the_user(capsys):
    with quiet_libraries():
        warnings.simplefilter("always")
        warnings.warn("overflow", RuntimeWarning, stacklevel=1)
        warnings.warn("a doubt", fcg.ResultWarning, stacklevel=1)
    assert capsys.readouterr().err == "WARNING: a doubt\n"


@pytest.mark.parametrize("locked", ["a", "b", "stale"])
def test_a_locked_file_leaves_the_old_set_whole(locked, tmp_path, monkeypatch):
    old, move = {"a": b"1", "b": b"2", "stale": b"3"}, Path.replace
    write_together(tmp_path, old)

    def as_on_windows(path, to):
        if locked in (path.name, to.name):
            raise PermissionError
        return move(path, to)

    with monkeypatch.context() as patch, pytest.raises(fcg.InputError, match=f"{locked}: cannot be replaced; close it"):
        patch.setattr(Path, "replace", as_on_windows)
        write_together(tmp_path, dict.fromkeys(("a", "new", "b"), b"9"), ["stale"])
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == old
    write_together(tmp_path, {"a": b"9"}, ["stale"])
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"9", "b": b"2"}


def test_a_note_that_many_sheets_draw_is_shown_once():
    above = [f"t.xlsx, sheet '{name}': skipped 1 row above the header: row 1 '{name}'" for name in "ABC"]
    lost = [f"t.xlsx, sheet '{name}': skipped 1 row with no size or no cycles: row 9 '{name}'" for name in "AB"]
    assert condensed([*above, *lost]) == [f"{above[0]} (and likewise in 2 more sheets)", *lost]


def test_times_after_an_inspection_say_where_they_count_from(command, tmp_path):
    seen = '[[inspections]]\ncycles = "6000 hours"\nresult = "sized"\nsize = "1.5 mm"\nsizing_sd = "0.1 mm"\n'
    longer = '[[variants]]\nname = "twice"\nusage = { cycles_per = { hour = 50 } }\n'
    (tmp_path / "study.toml").write_text(STUDY.replace('methods = ["form"]', "target_pf = [0.05]") + seen + longer)
    shown = " ".join(command("run", tmp_path / "study.toml", "--out", tmp_path / "out")[1].split())
    results = json.loads((tmp_path / "out/results.json").read_text())

    def number(pattern):
        return float(re.search(pattern, shown)[1].replace(",", ""))

    left = results["remaining_life"]["q05"] / 100
    assert number(r"stays below 0.05 for another ([\d,]+) hours") == pytest.approx(left, rel=0.1)
    own = results["variants"][0]["remaining_life"]["q05"] / 50
    assert number(r"twice ([\d,]+) more hours") == pytest.approx(own, rel=0.02)
