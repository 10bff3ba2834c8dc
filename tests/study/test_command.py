import json
import subprocess
import sys

import pytest

from bayesfcg.io.specimens import tests_to_csv as to_csv

STUDY = """
[growth]
law = "paris"
ln_C = { dist = "normal", mean = -18, sd = 0.3 }
m = { dist = "normal", mean = 3, sd = 0.1 }
correlations = [["ln_C", "m", -0.9]]

[component]
geometry = { kind = "center-crack", width = "100 mm" }
load = { kind = "constant", stress_range = "80 MPa", ratio = 0.1 }
initial_size = "2 mm"
critical_size = "20 mm"

[assess]
cycles = [500000]
methods = ["form", "subset"]
"""


def results(folder):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads((folder / "results.json").read_text(), parse_constant=refuse)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("initial_size", "intial_size", "component: unknown key 'intial_size'; did you mean 'initial_size'?"),
        ("[assess]", "[asess]", "did you mean 'assess'?"),
        ('"2 mm"', "2", "component.initial_size: 2 has no unit"),
        ('"2 mm"', '"2 MPa"', "component.initial_size: "),
        ('"2 mm"', '"-2 mm"', "initial_size must be above 0"),
        ('"2 mm"', '"60 mm"', "initial_size is 60 mm, but a crack of 50 mm already severs"),
        ('"20 mm"', '"70 mm"', "critical_size is 70 mm"),
        ("-0.9", "-1.5", "must lie between -1 and 1"),
        ('"m", -0.9', '"n", -0.9', "'n' is not a distribution"),
        ("sd = 0.1", "sd = -0.1", "growth.m.sd: must be a positive number"),
        (", sd = 0.1", "", "a normal distribution takes mean, sd"),
        ('"paris"', '"pariss"', "did you mean 'paris'?"),
        ('"center-crack"', '"centre-crack"', "did you mean 'center-crack'?"),
        ("ratio = 0.1", "ratio = 1.0", "component.load: ratio must be below 1"),
        ('critical_size = "20 mm"', "", "nothing ends the life"),
        ('"form"', '"from"', "assess.methods: unknown method 'from'"),
        ("[500000]", "[-5]", "assess.cycles: cycles must be finite"),
        ('law = "paris"', 'law = "paris"\nresistance_cov = 0.2', 'belongs to scatter = "random-field"'),
        ('law = "paris"', "law = paris", "not valid TOML: Invalid value (at line 3"),
    ],
)
def test_bad_input_exits_2_with_one_message(command, tmp_path, old, new, message):
    (tmp_path / "s.toml").write_text(STUDY.replace(old, new))
    code, out, err = command("run", tmp_path / "s.toml", "--out", tmp_path / "out")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err and "s.toml" in err
    assert not (tmp_path / "out").exists()


def test_the_same_seed_gives_the_same_results(command, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY, encoding="utf-8-sig")
    for name in "ab":
        code, out, _ = command("run", tmp_path / "s.toml", "--out", tmp_path / name)
        assert code == 0 and "Probability of failure" in out
    found = results(tmp_path / "a")
    assert found == results(tmp_path / "b") and found["format"] == 1
    assert found["reliability"]["subset"][0]["pf"] == pytest.approx(found["reliability"]["form"][0]["pf"], rel=0.25)


def test_a_life_that_never_ends_is_null(command, tmp_path):
    (tmp_path / "s.toml").write_text(STUDY.replace('"80 MPa"', '"0 MPa"'))
    assert command("run", tmp_path / "s.toml", "--out", tmp_path)[0] == 0
    found = results(tmp_path)
    assert found["remaining_life"] == {"q05": None, "q50": None, "q95": None, "never_fails": 1.0, "below_q05": 0.0}
    assert found["reliability"]["form"][0]["beta"] is None and found["reliability"]["subset"][0]["pf"] == 0


def test_a_study_calibrates_and_another_reuses_its_posterior(command, tmp_path, panel_model, panel_fit):
    (tmp_path / "tests.csv").write_text(to_csv(panel_model.specimens))
    part = '[component]\ninitial_size = "3 mm"\ncritical_size = "49 mm"\n'
    (tmp_path / "fit.toml").write_text(
        '[tests]\nfile = "tests.csv"\ngeometry = { kind = "center-crack", width = "6 in" }\n'
        'load = { kind = "constant", stress_range = "48.28 MPa", ratio = 0.2 }\n[growth]\nlaw = "paris"\n' + part
    )
    (tmp_path / "use.toml").write_text('[growth]\nposterior = "fit/posterior.nc"\n' + part)
    for name in ("fit", "use"):
        code, _, err = command("run", tmp_path / f"{name}.toml", "--out", tmp_path / name)
        assert code == 0 and "WARNING: The result extrapolates" in err
    found = results(tmp_path / "fit")
    assert found | {"inputs": None} == results(tmp_path / "use") | {"inputs": None}
    assert found["calibration"]["parameters"]["m"]["mean"] == pytest.approx(
        panel_fit.summary().at["m", "mean"], abs=0.01
    )
    assert {path.name for path in (tmp_path / "fit").glob("*.png")} >= {"fit.png", "life.png"}


def test_read_prints_the_table_in_standard_units(command, tmp_path):
    (tmp_path / "t.csv").write_text("specimen,cycles,size [in]\nA,0,1\nA,100,2\n")
    code, out, _ = command("read", tmp_path / "t.csv")
    assert code == 0 and "[mm]" in out and "50.8" in out


def test_variants_change_only_their_own_keys(command, tmp_path):
    variants = (
        '[compare]\nlabel = "Stress in $"\n'
        '[[variants]]\nname = "same"\nx = 80\nreference = { beta = 2.5 }\n'
        '[[variants]]\nname = "high"\nx = 160\ncomponent.load.stress_range = "160 MPa"\n'
        "growth = { m = 3, ln_C = -18, correlations = [] }\n"
    )
    (tmp_path / "s.toml").write_text(STUDY + variants)
    code, out, _ = command("run", tmp_path / "s.toml", "--out", tmp_path)
    found = results(tmp_path)
    same, high = found["variants"]
    assert code == 0 and "same: Reference values" in out and (tmp_path / "variants.png").exists()
    assert same["reliability"] == found["reliability"]
    assert high["remaining_life"]["q05"] == pytest.approx(found["remaining_life"]["q50"] / 8, rel=0.01)
    (tmp_path / "s.toml").write_text(STUDY + variants.replace("160 MPa", "160 mm"))
    assert "variants[2].component.load.stress_range" in command("run", tmp_path / "s.toml", "--out", tmp_path)[2]


def test_a_finite_element_study_is_checked_in_a_fresh_process():
    program = [sys.executable, "-c", "from bayesfcg.cli import main; main()", "check", "edge-crack-shear"]
    done = subprocess.run(program, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and "The study can run" in done.stderr, done.stderr


@pytest.mark.parametrize("line", ["a" + ".a" * 100_000 + " = 1", "[a" + ' . "#"' * 40_000 + "]", "b = { 1" + ".1" * 99])
def test_a_key_of_very_many_parts_is_refused_unparsed(command, tmp_path, line):
    dots = ".a" * 50
    (tmp_path / "deep.toml").write_text(f"# {dots}\nc = '''\n{dots}'''\nd = \"\\\"{dots}\"\n{line}")
    code, _, errors = command("check", tmp_path / "deep.toml")
    assert code == 2 and "line 5 has more than 16 dots" in errors


def test_a_plain_study_imports_no_library_that_it_does_not_need(tmp_path):
    (tmp_path / "s.toml").write_text(
        'growth = { law = "paris", C = 1e-8, m = 3 }\n[component]\ninitial_size = "1 mm"\ncritical_size = "9 mm"\n'
        'geometry = { kind = "constant" }\nload = { kind = "constant", stress_range = "80 MPa" }'
    )
    program = (
        "import sys, bayesfcg.report.terminal; sys.modules['bayesfcg'].run_study('s.toml', '.'); print(*sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True, check=True)
    slow = {"scipy.stats", "scipy.optimize", "scipy.interpolate", "pandas", "xarray", "pymc", "arviz", "pint"}
    assert not slow & set(done.stdout.split())
