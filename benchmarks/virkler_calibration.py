"""Time the calibration on all 68 Virkler panels as a whole process, beside a simple model written by hand in PyMC.

python benchmarks/virkler_calibration.py [FOLDER holding virkler.csv or Virkler.RData]
"""

import os
import subprocess
import sys
import time


def bayesfcg_default(specimens):
    import bayesfcg as fcg

    fit = fcg.calibrate(specimens, fcg.Paris(), fcg.CenterCrack(152.4), fcg.ConstantLoad(48.28, 0.2))
    print(f"m = {fit.summary().at['m', 'mean']:.3f}, {fit.diagnostics}")


def hierarchical_paris(specimens):
    """Each panel has its own ln C and m, and the log increments have independent errors."""
    import arviz as az
    import numpy as np
    import pymc as pm

    sizes = specimens[0].sizes
    middle = (sizes[1:] + sizes[:-1]) / 2
    x = np.log(48.28 * np.sqrt(np.pi * middle / 1000 / np.cos(np.pi * middle / 152.4)))
    ln_rates = np.log(np.diff(sizes) / np.diff([one.cycles for one in specimens]))
    with pm.Model():
        mean, spread = pm.Normal("mean", [-9, 3], [3, 1]), pm.HalfNormal("spread", 0.3, shape=2)
        own = pm.Normal("own", mean, spread, shape=(len(specimens), 2))
        pm.Normal("rates", own[:, :1] + own[:, 1:] * (x - x.mean()), pm.HalfNormal("noise", 0.5), observed=ln_rates)
        trace = pm.sample(1000, chains=4, nuts_sampler="nutpie", progressbar=False, random_seed=1)
    draws = trace["posterior"]["mean"].to_numpy()[..., 1]
    print(f"m = {draws.mean():.3f}, its R-hat {float(az.rhat(draws)):.3f}")


def measure(name, folder):
    """Seconds, peak GB and output of one process."""
    start = time.perf_counter()
    command = [sys.executable, __file__, folder, name]
    child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    output, (_, status, usage) = child.stdout.read(), os.wait4(child.pid, 0)
    if status:
        sys.exit(f"{name} failed; see why with: {' '.join(command)}")
    return time.perf_counter() - start, usage.ru_maxrss / 2**20, output.strip().splitlines()[-1]


if __name__ == "__main__":
    source = sys.argv[1] if len(sys.argv) > 1 else ""
    if len(sys.argv) > 2:
        from bayesfcg import load_dataset

        globals()[sys.argv[2]](load_dataset("virkler", folder=source or None))
    else:
        for job in ("bayesfcg_default", "hierarchical_paris"):
            measure(job, source)  # the first run fills the compilers' caches
            print("{:<20}{:6.1f} s {:5.2f} GB   {}".format(job, *measure(job, source)), flush=True)
