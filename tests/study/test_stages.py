"""Inferred flaws and a fleet are kept, and reused only while their inputs are the same."""

from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar

import pytest

import bayesfcg as fcg

CURVE = 'pod = { kind = "lognormal", a50 = { dist = "lognormal", median = "0.8 mm", sigma = 0.1 }, sigma = 0.3 }'
STUDY = f"""
growth = {{ law = "paris", C = {{ dist = "lognormal", median = 1e-8, sigma = 0.2 }}, m = 3 }}
assess.cycles = [1500000]
[component]
geometry = {{ kind = "constant", factor = 1.12 }}
load = {{ kind = "constant", stress_range = {{ dist = "lognormal", median = "80 MPa", sigma = 0.05 }} }}
initial_size = "0.3 mm"
critical_size = "20 mm"
[initial_flaw]
file = "flaws.csv"
sizing_sd = "0.05 mm"
ln_rate_sd = 0.1
[fleet]
file = "parts.csv"
{CURVE}
sizing_sd = "0.1 mm"
samples = 256
shared = ["stress_range", "pod"]
"""
PLAN = f"[plan]\n{CURVE}\nuntil = 1500000\ninspections = [900000]\n"
FLAWS, FLEET = "Inferring the initial flaws", "Updating the fleet"


class Runs:
    """Runs studies into one folder, and notes which of the two stages each has computed."""

    def __init__(self, folder):
        self.folder, self.computed, self.stop_at = folder, [], None
        rows = "".join(f"F{i},300000,{size}\n" for i, size in enumerate([0.3, 0.5, 0.35, 0.6, 0.42]))
        (folder / "flaws.csv").write_text("part,cycles,size [mm]\n" + rows)
        rows = "=A,500000,not-found,\nB,500000,sized,0.9\nC,1100000,failed,\nD,500000,sized,90\n"
        (folder / "parts.csv").write_text("part,cycles,result,size [mm]\n" + rows)

    @contextmanager
    def step(self, name):
        if name == self.stop_at:
            raise KeyboardInterrupt
        self.computed += [name] if name.endswith((FLAWS, FLEET)) else []
        yield

    def __call__(self, text, out="out"):
        self.computed = []
        (self.folder / "s.toml").write_text(text)
        return fcg.run_study(self.folder / "s.toml", self.folder / out, steps=self.step)

    def until_assessed(self, text):
        self.stop_at = "Predicting life"
        with pytest.raises(KeyboardInterrupt):
            self(text)
        return self.computed


@pytest.fixture
def runs(tmp_path):
    return Runs(tmp_path)


def test_a_run_that_is_stopped_in_its_plan_loses_only_the_plan(runs, tmp_path):
    whole = runs(STUDY + PLAN, "whole")
    runs.stop_at = "Planning inspections"
    with pytest.raises(KeyboardInterrupt):
        runs(STUDY + PLAN.replace("900000", "800000"))
    runs.stop_at = None
    assert runs(STUDY + PLAN) == whole and not runs.computed and whole["warnings"]
    for path in (tmp_path / "whole").glob("fleet*"):
        assert path.suffix == ".npz" or path.read_bytes() == (tmp_path / "out" / path.name).read_bytes()


def test_each_change_computes_again_what_depends_on_it(runs, tmp_path):
    assert runs.until_assessed(STUDY) == [FLAWS, FLEET]
    assert runs.until_assessed(STUDY + '[report]\ntitle = "Other"') == []
    assert runs.until_assessed(STUDY.replace("1500000", "1400000")) == [FLEET]
    with (tmp_path / "parts.csv").open("a") as file:
        file.write("E,400000,not-found,\n")
    assert runs.until_assessed(study := STUDY.replace("1500000", "1400000")) == [FLEET]
    with (tmp_path / "flaws.csv").open("a") as file:
        file.write("F9,300000,0.4\n")
    assert runs.until_assessed(study) == [FLAWS, FLEET]
    assert runs.until_assessed("seed = 2" + study) == [FLAWS, FLEET]


def test_a_damaged_file_is_computed_again(runs, tmp_path):
    runs.until_assessed(STUDY)
    flaws, fleet = (tmp_path / "out" / name for name in ("initial-flaw.npz", "fleet.npz"))
    flaws.write_bytes(flaws.read_bytes()[:1000])
    content = bytearray(fleet.read_bytes())
    content[len(content) // 2] ^= 1
    fleet.write_bytes(content)
    assert runs.until_assessed(STUDY) == [FLAWS, FLEET]


@dataclass(frozen=True)
class OwnFactor(fcg.ConstantGeometry):
    """A user's class, whose formula may have changed since the last run."""

    kind: ClassVar[str] = "own-factor"


def test_a_class_of_the_users_is_never_reused(runs):
    for _ in range(2):
        assert runs.until_assessed(STUDY.replace('"constant", factor', '"own-factor", factor')) == [FLAWS, FLEET]
