"""Progress, Ctrl-C, and surroundings that must not cost a run its numbers."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import matplotlib
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bayesfcg as fcg
from bayesfcg.report import terminal
from bayesfcg.study.steps import steady

STUDY = """
growth = { law = "paris", C = 1e-8, m = 3 }
[component]
geometry = { kind = "constant" }
load = { kind = "constant", stress_range = "80 MPa" }
initial_size = { dist = "lognormal", median = "1 mm", sigma = 0.3 }
critical_size = "20 mm"
"""


def run(folder, more=""):
    (folder / "s.toml").write_text(STUDY + more)
    return fcg.run_study(folder / "s.toml", folder / "out")


@given(st.lists(st.floats(0, 1.5)))
def test_progress_never_falls_and_ends_at_one(reported):
    shown = []
    with steady(contextmanager(lambda _: (yield shown.append)))("work") as progress:
        for done in reported:
            progress(done)
    assert shown == sorted(shown) and shown[-1] == 1 and len(shown) == len(reported) + 1


def test_a_silent_step_still_shows_that_it_goes_on(capsys, monkeypatch):
    monkeypatch.setattr(terminal, "_FIRST_LINE", 0.01)
    said = ""
    with terminal.step("Work") as progress:
        progress(0.25)
        for _ in range(1000):
            time.sleep(0.01)
            if "25% after" in (said := said + capsys.readouterr().err):
                break
    assert said.startswith("Work...") and "25% after" in said


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_an_interrupt_ends_a_call_that_never_returns_to_python():
    program = """
import ctypes, signal
from bayesfcg._interrupt import ending_on_interrupt
signal.signal(signal.SIGINT, signal.default_int_handler)
with ending_on_interrupt():
    library, lock = ctypes.CDLL(None), ctypes.create_string_buffer(128)
    library.pthread_mutex_init(lock, None), library.pthread_mutex_lock(lock)
    print(flush=True), library.pthread_mutex_lock(lock)
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        time.sleep(0.2)
        child.send_signal(signal.SIGINT)
        try:
            assert child.wait(60) == 130
        finally:
            child.kill()


def test_latex_and_dollar_signs_do_not_lose_a_plot(tmp_path):
    with matplotlib.rc_context({"text.usetex": True}):
        results = run(tmp_path, '[usage]\ncycles_per = { "$x^$" = 100 }')
    assert not results["warnings"] and {"life.png", "size.png"} <= {*results["files"]}


def test_no_failure_to_draw_costs_the_numbers(tmp_path, monkeypatch):
    def fail(*_):
        raise RuntimeError("no font")

    monkeypatch.setattr("bayesfcg.report.style.picture", fail)
    results = run(tmp_path)
    assert results["remaining_life"]["q50"] > 0 and all("no font" in one for one in results["warnings"])
    assert results["warnings"] and (tmp_path / "out/report.html").exists()


def test_the_report_holds_the_figures_of_the_first_variants_and_names_the_rest(tmp_path, monkeypatch):
    monkeypatch.setattr("bayesfcg.report.style.picture", lambda *_: b"")
    results = run(tmp_path, "".join(f'[[variants]]\nname = "V{i}"\nseed = {i}\n' for i in range(14)))
    page, each = (tmp_path / "out/report.html").read_text("utf-8"), len(results["files"]) // 15
    assert page.count("<img") == 13 * each and "variant-14-life.png" in page and "variant-12-life.png" not in page


@pytest.mark.skipif(sys.platform == "win32", reason="the caches lie elsewhere")
def test_a_home_that_cannot_be_written_is_replaced_for_the_run(tmp_path):
    (tmp_path / "file").touch()  # nothing can be made under a file, even by root
    plain = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "PYTENSOR"))}
    program = "import bayesfcg, os, pytensor; print(os.environ['XDG_CACHE_HOME'], pytensor.config.compiledir)"
    options = {"env": plain | {"HOME": str(tmp_path / "file/home")}, "text": True}
    folders = subprocess.check_output([sys.executable, "-c", program], **options).split()
    assert len(folders) == 2 and not any(Path(one).exists() for one in folders)
