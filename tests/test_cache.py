"""Compiled code is kept once per machine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import bayesfcg

# Each process compiles one formula for a different signature, and then both need both.
SCRIPT = """
import sys
from bayesfcg.mechanics.formula import _compiled
from bayesfcg.mechanics.laws import Paris
for steps in ["none", "parameters"][:: int(sys.argv[1])]:
    print(sum(_compiled(Paris(2, 3).rate_formula(), steps, None).owner.stats.cache_hits.values()), end=" ")
print(Paris(2, 3).rate(5.0).round(9))
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it sets the user's cache folder as Linux does")
def test_a_read_only_install_and_two_processes_that_start_together(tmp_path):
    package = shutil.copytree(Path(bayesfcg.__file__).parent, tmp_path / "bayesfcg", ignore=lambda *_: ["__pycache__"])
    for folder in [package, *package.rglob("*/")]:
        (folder / "__pycache__").touch()  # a file in the folder's place stops even root from writing there
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    options = {"cwd": tmp_path, "env": environment | {"XDG_CACHE_HOME": str(tmp_path / "cache")}, "text": True}

    def together():
        runs = [
            subprocess.Popen([sys.executable, "-c", SCRIPT, order], stdout=subprocess.PIPE, **options)
            for order in ("1", "-1")
        ]
        return [run.communicate()[0].split() for run in runs]

    assert [words[-1] for words in together()] == ["250.0"] * 2
    assert together() == [["1", "1", "250.0"]] * 2
    for damaged in (lambda code: code[:100], lambda code: code[:400] + bytes(800) + code[1200:], lambda code: b""):
        for entry in tmp_path.glob("cache/**/*.nbc"):
            entry.write_bytes(damaged(entry.read_bytes()))
        again = together()
        assert [words[-1] for words in again] == ["250.0"] * 2 and ["1", "1", "250.0"] not in again
