"""Lives, cycle-by-cycle growth and rainflow counting. Each job returns the seconds for a million, and its error."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

WIDTH, C, M, TOUGHNESS = 152.4, 1e-8, 3.2, 60.0
STUDY = f"""
[growth]
law = "paris"
C = {{ dist = "lognormal", median = {C}, sigma = 0.3 }}
m = {M}
[component]
geometry = {{ kind = "center-crack", width = "{WIDTH} mm" }}
load = {{ kind = "constant", stress_range = {{ dist = "lognormal", median = "100 MPa", sigma = 0.1 }} }}
initial_size = {{ dist = "lognormal", median = "1 mm", sigma = 0.5 }}
toughness = "{TOUGHNESS} MPa*m^0.5"
[assess]
cycles = [100000]
methods = ["monte-carlo"]
samples = 20000000
"""


def best_of_three(work):
    """The least time after a first call that compiles, and the result."""
    result, times = work(), []
    for _ in range(3):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times), result


def cracks(count):
    """Standard normal points, and their C, stress range and initial size."""
    u = np.random.default_rng(1).standard_normal((count, 3))
    return u, *([C, 100, 1] * np.exp([0.3, 0.1, 0.5] * u)).T


def life_error(lives):
    """The largest relative error of the first 300, against SciPy's adaptive quadrature."""
    from scipy.integrate import quad
    from scipy.optimize import brentq

    def exact(c, stress, start):
        def k(a):
            return stress * np.sqrt(np.pi * a / 1000 / np.cos(np.pi * a / WIDTH))

        end = brentq(lambda a: k(a) - TOUGHNESS, start, WIDTH / 2 - 1e-9, xtol=1e-13)
        return quad(lambda a: 1 / (c * k(a) ** M), start, end, epsrel=1e-11, epsabs=0)[0]

    return f"error {np.abs(lives[:300] / np.vectorize(exact)(*cracks(300)[1:]) - 1).max():.1e}"


def component(m=M):
    from scipy import stats

    import bayesfcg as fcg

    law, load = fcg.Paris(stats.lognorm(0.3, scale=C), m), fcg.ConstantLoad(stats.lognorm(0.1, scale=100))
    return fcg.Component(law, fcg.CenterCrack(WIDTH), load, initial_size=stats.lognorm(0.5), toughness=TOUGHNESS)


def lives():
    part, u = component(), cracks(1_000_000)[0]
    seconds, found = best_of_three(lambda: part.lives(u))
    return seconds, life_error(found)


def lives_with_random_m():
    """The general integrator, which the peer has no counterpart of. Here m stays at its median, for the check."""
    from scipy import stats

    part, u = component(stats.norm(M, 0.1)), np.insert(cracks(1_000_000)[0], 1, 0, axis=1)
    seconds, found = best_of_three(lambda: part.lives(u))
    return seconds, life_error(found)


def damocles_lives():
    import damocles

    _, c, stress, start = cracks(100_000)
    arguments = start / 1000, stress, damocles.CenterCrack(WIDTH / 1000), damocles.ParisLaw(c / 1000, M), TOUGHNESS
    seconds, found = best_of_three(lambda: damocles.grow(*arguments))
    return 10 * seconds, life_error(found.cycles_to_failure)


def command_lives():
    with tempfile.TemporaryDirectory() as folder:
        for samples in ("10000", "20000000"):  # the first run compiles
            Path(folder, "s.toml").write_text(STUDY.replace("20000000", samples))
            start = time.perf_counter()
            command = [sys.executable, "-c", "from bayesfcg.cli import main; main()", "run", "s.toml"]
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            seconds = time.perf_counter() - start
    return seconds / 20, f"{seconds:.1f} s for the whole command, with its report"


def sequence():
    """A million different cycles, and the exact size that they grow a crack of 1 mm to, with Y = 1."""
    ranges = 75 * np.random.default_rng(1).weibull(2, 1_000_000)
    return ranges, (1 + (1 - M / 2) * C * (np.pi / 1000) ** (M / 2) * np.sum(ranges**M)) ** (1 / (1 - M / 2))


def cycles():
    import bayesfcg as fcg

    ranges, exact = sequence()
    load = fcg.BlockLoad(ranges, np.ones(len(ranges)), ordered=True)
    part = fcg.Component(fcg.Paris(C, M), fcg.ConstantGeometry(), load, initial_size=1, critical_size=1000)
    seconds, found = best_of_three(lambda: part.size([len(ranges)]).samples[0, 0])
    return seconds, f"error {abs(found / exact - 1):.1e} at {exact:.1f} mm"


def py_fatigue_cycles():
    import py_fatigue as pf
    from py_fatigue.damage.crack_growth import get_crack_growth

    ranges, exact = sequence()
    counted = pf.CycleCount(np.ones(len(ranges)), ranges, np.zeros(len(ranges)), unit="MPa")
    curve = pf.ParisCurve(slope=M, intercept=C / 1000 ** (M / 2), unit_string="MPa √mm")
    crack = pf.geometry.InfiniteSurface(initial_depth=1.0)
    seconds, found = best_of_three(lambda: get_crack_growth(counted, curve, crack))
    return seconds, f"error {abs(found.crack_depth[-1] / exact - 1):.1e}"


def series():
    return np.random.default_rng(1).standard_normal(1_000_000)


def rainflow():
    import bayesfcg as fcg

    points = series()
    seconds, found = best_of_three(lambda: fcg.rainflow(points))
    return seconds, f"Σ n Δ³ = {found.counts @ found.ranges**3:.6f}"


def peer_rainflow():
    import rainflow

    points = series().tolist()
    seconds, found = best_of_three(lambda: list(rainflow.extract_cycles(points)))
    return seconds, f"Σ n Δ³ = {sum(count * size**3 for size, _, count, *_ in found):.6f}"
