"""The bundled studies run, and studies with independently computed answers give them."""

import json
import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest
from fits import assert_mixed

import bayesfcg as fcg
from bayesfcg.calibration.sampler import Diagnostics
from bayesfcg.mechanics.fem._libraries import missing
from bayesfcg.study.bundled import bundled_studies

pytestmark = pytest.mark.slow
SHARED = Path(__file__).parents[3] / "shared"
PATTERNS = ("cases/*", "wanted/combined-*", "wanted/rough-*", "wanted/files-*")
CASES = sorted(path for pattern in PATTERNS for path in SHARED.glob(pattern) if path.suffix in (".toml", ".py"))


@pytest.mark.parametrize("case", CASES or [None], ids=lambda path: path and path.stem)
def test_reference_case(shared, case):
    """The cases' own checker reads their answers, and runs the command of this environment."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    command = [sys.executable, shared / "check_cases.py", case.name]
    checked = subprocess.run(command, env=os.environ | {"PATH": path}, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert "1 of 1 cases hold" in checked.stdout


@pytest.mark.parametrize("name", bundled_studies())
def test_bundled_study(name, tmp_path, monkeypatch):
    monkeypatch.setenv("BAYESFCG_CACHE", str(tmp_path / "cache"))
    if "finite-element" in bundled_studies()[name].read_text(encoding="utf-8") and (reason := missing()):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    results = fcg.run_study(name, tmp_path)
    assert results == json.loads((tmp_path / "results.json").read_text())
    assert not [doubt for doubt in results["warnings"] if "be drawn" in doubt]
    if chains := results.get("calibration"):
        assert_mixed(Diagnostics(chains["max_rhat"], chains["min_ess"], chains["divergences"]))
    if flaws := results.get("initial_flaw"):
        assert 0 < flaws["error"] < 0.5 and flaws["max_rhat"] is flaws["min_ess"] is None
    assert (tmp_path / "report.html").read_text(encoding="utf-8").count("<img") == len([*tmp_path.glob("*.png")])
