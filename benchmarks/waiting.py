"""Time whole jobs, as a user waits for them, beside a script that was written for one of them.

python benchmarks/waiting.py [NAME ...]

Each job is a process of its own, and weld_script.py runs just before it. Kernels are compiled beforehand, except for
first-run. The job virkler has simple_model.py as its peer instead, and needs BAYESFCG_DATA or the network.
"""

import argparse
import compileall
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import waiting_studies

import bayesfcg as fcg

HERE = Path(__file__).resolve().parent
COMMAND = [sys.executable, "-c", "from bayesfcg.cli import main; main()"]
JOBS = (*waiting_studies.STUDIES, "hudak", "hudak-reused", "first-run", "virkler")


class Timing(NamedTuple):
    seconds: float
    gigabytes: float


def timed(command, folder, **variables):
    environment = os.environ | {"PYTHONPATH": str(HERE), **variables}
    with (folder / "log.txt").open("w") as log:
        start = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, env=environment, stdout=log, stderr=log)
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{command[1:]} failed:\n{(folder / 'log.txt').read_text()}")
    return Timing(time.perf_counter() - start, usage.ru_maxrss / 2**20)


def run(name, folder, out=None, **variables):
    study = f"{name}.toml" if name in waiting_studies.STUDIES else name
    return timed([*COMMAND, "run", study, "--out", out or tempfile.mkdtemp(dir=folder)], folder, **variables)


def job(name, folder):
    """The quicker of two runs, since the first may have compiled something."""
    if name == "first-run":
        empty = tempfile.mkdtemp(dir=folder)
        return run("hudak", folder, NUMBA_CACHE_DIR=empty, PYTENSOR_FLAGS=f"base_compiledir={empty}")
    if name == "virkler":
        command = [sys.executable, "-c", "import calibration_jobs; calibration_jobs.default()"]
        return min(timed(command, folder) for _ in range(2))
    return min(run("hudak", folder, "kept") if name == "hudak-reused" else run(name, folder) for _ in range(2))


def peer(name, folder):
    if name != "virkler":
        return timed([sys.executable, HERE / "weld_script.py"], folder)
    panels, table = fcg.load_dataset("virkler"), folder / "virkler.csv"
    np.savetxt(table, np.column_stack([panels[0].sizes, *(one.cycles for one in panels)]), delimiter=",", header="a")
    return min(timed([sys.executable, HERE / "simple_model.py", table], folder) for _ in range(2))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help=f"any of: {', '.join(JOBS)}")
    names = parser.parse_args().names or JOBS
    for name in set(names) - set(JOBS):
        parser.error(f"there is no job '{name}'")
    compileall.compile_dir(Path(fcg.__file__).parent, quiet=1)  # as installing does
    with tempfile.TemporaryDirectory() as temporary:
        waiting_studies.write(folder := Path(temporary))
        print("| Job | Time | Peak memory | Peer | Over the peer |\n| --- | --- | --- | --- | --- |")
        for name in names:
            other, (seconds, gigabytes) = peer(name, folder).seconds, job(name, folder)
            print(
                f"| {name} | {seconds:.1f} s | {gigabytes:.2f} GB | {other:.1f} s | {seconds / other:.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
