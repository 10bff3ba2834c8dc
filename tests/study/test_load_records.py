"""A simulated logger's record with times, in a study; and what `check` says of a study's text and of a log."""

import numpy as np
import pytest

import bayesfcg as fcg
from bayesfcg.errors import InputError, Rank
from bayesfcg.report.units import Units
from bayesfcg.study.plan import open_study
from bayesfcg.study.runner import run_study
from bayesfcg.study.understood import check_study

STUDY = """
[growth]
law = "paris"
C = 1e-8
m = 3
[component]
geometry = { kind = "constant", factor = 1.12 }
load = { kind = "history", file = "record.csv" %s }
initial_size = "1 mm"
critical_size = "20 mm"
"""
GATE = ', gate = "10 MPa"'
FLEET = """
[fleet]
file = "log.csv"
pod = { kind = "lognormal", a50 = "1 mm", sigma = 0.4 }
sizing_sd = "0.2 mm"
horizon = 9
"""


@pytest.fixture
def study(tmp_path):
    """Four days, each with one start and stop of 200 MPa, and with noise."""
    loads = np.tile(np.repeat([200, 0], 72), 4) + np.random.default_rng(0).uniform(0, 0.5, 576)
    rows = "".join(f"{10 * n},{load:.2f}\n" for n, load in enumerate(loads))
    (tmp_path / "record.csv").write_text("Time [min],Stress [MPa]\n" + rows)

    def study(load="", more=""):
        (tmp_path / "study.toml").write_text(STUDY % load + more, "utf-8")
        return tmp_path / "study.toml"

    return study


def codes(path):
    return [warning.code for warning in check_study(path)[1] if warning.rank != Rank.NOTE]


@pytest.mark.parametrize("gate", ["", GATE])
def test_the_life_in_years_does_not_depend_on_the_noise(study, tmp_path, gate):
    results = run_study(study(gate), tmp_path / "out")
    days = 2 * (1 - 20**-0.5) / (1e-8 * (1.12 * 200.5 * np.sqrt(np.pi / 1000)) ** 3)
    assert results["remaining_life"]["q50"] / results["usage"]["cycles_per"]["day"] == pytest.approx(days, rel=0.002)
    assert results["usage"]["unit"] == "year"


@pytest.mark.parametrize(
    ("gate", "rates", "warns"),
    [
        ("", "day = 1", True),
        (GATE, "year = 365", False),
        (GATE, "day = 2", True),
        (GATE, "hour = 1", True),
        (GATE, "hour = 0.042, day = 0.5", True),
        (GATE, "flight = 1", False),
    ],
)
def test_a_rate_of_use_is_checked_against_the_record(study, gate, rates, warns):
    assert codes(study(gate, f"[usage]\ncycles_per = {{ {rates} }}")) == ["usage-disagrees"] * warns


def test_check_shows_the_cycles_and_their_rate(study):
    (table,) = (table for table in check_study(study(GATE))[0] if table.title == "Load records")
    assert table.rows == [["record.csv", "576", "4", "4 days", "0.04167", "1"]]


def test_a_log_in_hours_takes_the_rate_and_one_in_cycles_keeps_its_own(study, tmp_path):
    for header, row, shown in (("Hours", "8766", "at 1 year"), ("Hours,Cycles", "8766,730.5", "at 2 years")):
        (tmp_path / "log.csv").write_text(f"Part,{header},Result\nA,{row},NDF\n")
        (table,) = (table for table in check_study(study(GATE, FLEET))[0] if table.title == "Fleet")
        assert table.rows[0][2].startswith(shown)


@pytest.mark.parametrize(("gate", "warns"), [("", True), (GATE, False)])
def test_a_log_that_counts_other_cycles_than_the_record(study, tmp_path, gate, warns):
    (tmp_path / "log.csv").write_text("Part,Hours,Cycles,Result\nA,8766,360,NDF\n")
    assert codes(study(gate, FLEET)) == ["usage-disagrees"] * warns


def test_a_gate_is_the_same_as_taking_the_small_cycles_out():
    def life(load):
        return fcg.Component(fcg.Paris(1e-8, 3), fcg.ConstantGeometry(), load, initial_size=1, critical_size=9).life(64)

    gated = life(fcg.HistoryLoad([0, 100, 98, 99, 40, 41, 39, 90], gate=5))
    assert (gated.quantile(0.5), gated.warnings) == (life(fcg.HistoryLoad([0, 100, 39, 90])).quantile(0.5), ())
    with pytest.warns(fcg.ResultWarning, match="do 12% of its damage"):
        life(fcg.HistoryLoad([0, 100, 39, 90], gate=60))
    with pytest.raises(InputError, match="largest range, 100"):
        fcg.HistoryLoad([0, 100], gate=101)


def test_check_names_each_bad_record(study, tmp_path):
    (tmp_path / "log.csv").write_text("Part,N,Result,Size [mm]\nA,5,NDF,\nB,soon,NDF,\nC,5,crack,90\n")
    (table,) = (table for table in check_study(study(GATE, FLEET))[0] if table.title == "Bad records")
    (first, why), (second, cause) = table.rows
    assert (first, second) == ("B", "C") and "line 3, 'N': 'soon'" in why and "line 4: the size, 90 mm" in cause


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("toughness = “50 MPa*m^0.5”", "line 11.*“ is a smart quote"),
        ('toughness = "50 MPa*m^0.5”\n', "” is a smart quote"),
        ("x = 1,5e-8", "1,5e-8 has a decimal comma.*write 1.5e-8"),
        ("x = { factor = 1,12 }", "write 1.12"),
        ("x = [100,000]", "write 100.000 or 100000"),
        ("x = −1", "typographic minus"),
    ],
)
def test_the_slips_of_a_word_processor_and_of_a_decimal_comma_are_named(study, line, message):
    with pytest.raises(InputError, match=message):
        open_study(study(more=line))


@pytest.mark.parametrize(
    ("cycles", "warns"),
    [
        ("[1,5e6]", True),
        ("[1,5, 2,5]", True),
        ("[12,500]", True),
        ("[1e5,5e6]", False),
        ("[1000,2000]", False),
        ("[1, 5e6]", False),
    ],
)
def test_a_decimal_comma_in_a_list(study, cycles, warns):
    assert codes(study(GATE, f"[assess]\ncycles = {cycles}")) == ["comma-in-number"] * warns


def test_the_command_that_reads_a_table_advises_its_own_options(command, tmp_path):
    (path := tmp_path / "tests.csv").write_text("N,a [mm],Load (kN)\n0,9,5\n9000,10,5\n")
    code, _, said = command("read", path)
    assert code == 2 and '--column "force_range=Load (kN)"' in " ".join(said.split()) and "--ignore" in said
    assert command("read", path, "--column", "force_range=Load (kN)")[0] == 0


def test_a_line_to_write_is_not_put_into_other_units():
    assert Units("us").in_text('of 689 MPa; write limits = ["0 MPa"]') == 'of 99.9 ksi; write limits = ["0 MPa"]'
