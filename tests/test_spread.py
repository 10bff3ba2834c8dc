"""Executors and a Dask cluster give the results of a serial run."""

import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import ExitStack

import numba
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesfcg as fcg
from bayesfcg._spread import spread
from bayesfcg.study.cluster import connected

pytestmark = pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
POD = fcg.LognormalPOD(12, 0.3)
STUDY = """
[growth]
law = "paris"
C = { dist = "lognormal", median = 1e-8, sigma = 0.3 }
m = 3.0
[component]
geometry = { kind = "constant" }
load = { kind = "constant", stress_range = "80 MPa" }
initial_size = { dist = "lognormal", median = "1 mm", sigma = 0.3 }
critical_size = "20 mm"
[assess]
cycles = [1000000]
methods = ["monte-carlo", "collocation"]
[fleet]
file = "parts.csv"
sizing_sd = "0.1 mm"
"""


def histories(count):
    return {
        f"P{i}": [fcg.Inspection(3e4, "not-found", pod=POD), fcg.Inspection(6e4 + i, "sized", size=12, sizing_sd=0.1)]
        for i in range(count)
    }


def everything(fit, executor):
    part = fcg.Component(fit, initial_size=fcg.screened(stats.lognorm(0.05, scale=9), POD), critical_size=40)
    simple = fcg.Component(
        fcg.Paris(stats.lognorm(0.3, scale=1e-7), 3), part.geometry, part.load, initial_size=9, toughness=30
    )
    updated = fcg.update(part, histories(1)["P0"], samples=512)
    return (
        fcg.update_fleet(part, histories(5), horizon=1e5, executor=executor).table.to_csv(),
        part.failure_probability(190_000, "monte-carlo", cov=0.03, executor=executor),
        updated.failure_probability(230_000, "monte-carlo", samples=8000, executor=executor),
        simple.collocation(5, executor=executor).surface.moments,
    )


def test_threads_change_nothing(panel_fit, monkeypatch):
    with ThreadPoolExecutor(3) as executor:
        threaded = everything(panel_fit, executor)
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 1)
    assert threaded == everything(panel_fit, None)


def test_results_keep_their_order_and_a_wrong_executor_is_refused():
    with ThreadPoolExecutor(4) as executor:
        assert list(spread(lambda i: time.sleep(i % 3 / 100) or i, range(20), executor, ahead=2)) == list(range(20))
    with pytest.raises(fcg.InputError, match="executor must be"):
        next(spread(abs, [1], 4))


@pytest.mark.slow
def test_processes_change_nothing(panel_fit):
    options = {"folds": 2, "samples": 256, "cuts": [20], "draws": 50, "tune": 50, "chains": 2}
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert everything(panel_fit, executor) == everything(panel_fit, None)
        held = [fcg.validation.hold_out(panel_fit.model, **options, executor=one) for one in (executor, None)]
    pd.testing.assert_frame_equal(held[0].forecasts, held[1].forecasts, check_exact=True)
    assert held[0].warnings == held[1].warnings


@pytest.fixture
def cluster(tmp_path):
    """A client of a real scheduler on loopback, the processes of its two workers, and its own."""
    if os.environ.get("CI") != "true":
        pytest.importorskip("distributed")
    from distributed import Client

    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(file := tmp_path / "scheduler.json")]
    commands = [["scheduler", "--port", "0"], *[["worker", "--no-nanny", "--nthreads", str(n)] for n in (1, 2)]]
    with ExitStack() as stack:
        processes = []
        for command in commands:
            processes.append(subprocess.Popen([sys.executable, "-m", "dask", *command, *common], cwd=tmp_path))
            stack.callback(processes[-1].wait)
            stack.callback(processes[-1].kill)
        client = stack.enter_context(Client(scheduler_file=str(file), timeout=120, set_as_default=False))
        client.wait_for_workers(2, timeout=120)
        yield client, processes[1:], processes[0]


@pytest.mark.slow
def test_a_cluster_changes_nothing_even_if_a_worker_is_killed(cluster, panel_fit, tmp_path):
    client, workers, _ = cluster
    assert everything(panel_fit, client) == everything(panel_fit, None)

    (tmp_path / "s.toml").write_text(STUDY)
    (tmp_path / "parts.csv").write_text("part,cycles,size [mm]\n" + "".join(f"{i},500000,1.{i}\n" for i in range(9)))
    command = [sys.executable, "-c", "from bayesfcg.cli import main; main()", "run", "s.toml", "--out"]
    subprocess.run([*command, "far", "--scheduler", client.scheduler.address], cwd=tmp_path, check=True)
    subprocess.run([*command, "near"], cwd=tmp_path, check=True)
    for name in ("results.json", "fleet.csv"):
        assert (tmp_path / "far" / name).read_bytes() == (tmp_path / "near" / name).read_bytes()

    def kill_part_way(done):
        if done > 0.1 and workers[1].poll() is None:
            busy.extend(client.processing().values())
            workers[1].kill()
            workers[1].wait()

    part, busy = fcg.Component(panel_fit, initial_size=9, critical_size=40), []
    survived = fcg.update_fleet(part, histories(24), horizon=1e5, executor=client, progress=kill_part_way)
    assert len(busy) == 2 and all(busy) and np.isfinite(survived.table["pf"]).all()
    pd.testing.assert_frame_equal(
        survived.table, fcg.update_fleet(part, histories(24), horizon=1e5).table, check_exact=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("lost", ["scheduler", "workers"])
def test_a_lost_cluster_ends_in_one_message(lost, cluster, monkeypatch):
    client, workers, scheduler = cluster
    monkeypatch.setattr("bayesfcg._dask.PATIENCE", 3)
    results = spread(time.sleep, [0.2] * 500, client)
    next(results)
    for process in workers if lost == "workers" else [scheduler]:
        process.kill()
    with pytest.raises(ConnectionError, match="had no worker" if lost == "workers" else "the Dask scheduler at"):
        list(results)


@pytest.mark.slow
def test_workers_with_other_code_are_refused(cluster, monkeypatch):
    client = cluster[0]
    for module in ("bayesfcg._spread", "bayesfcg.study.cluster"):
        monkeypatch.setattr(f"{module}.code_digest", lambda: "other")
    with pytest.raises(fcg.InputError, match="with other code"), connected(client.scheduler.address):
        pass
    with pytest.raises(fcg.InputError, match="runs other code"):
        next(spread(abs, [1], client))
