"""The studies that waiting.py times, with their simulated tables."""

import numpy as np
from scipy.signal import lfilter

import bayesfcg as fcg

POD = 'pod = { kind = "lognormal", a50 = "1.3 mm", a90 = "2.5 mm" }'
INSPECTED = """
[tests]
file = "tests.csv"
geometry = { kind = "compact-tension", width = "50 mm", thickness = "12 mm" }
load = { kind = "constant" }
[growth]
law = "walker"
[component]
geometry = { kind = "edge-crack", width = "100 mm" }
load = { kind = "constant", stress_range = "85 MPa", ratio = 0.1 }
initial_size = { dist = "lognormal", median = "0.5 mm", sigma = 0.5 }
critical_size = "25 mm"
toughness = "33 MPa*m^0.5"
""" + "".join(f'[[inspections]]\ncycles = {at}\nresult = "not-found"\n{POD}\n' for at in (500_000, 900_000))
WELD = """
usage.cycles_per.year = 5e6
growth.material = "bs7910-air-high-r"
[component]
initial_size = { dist = "lognormal", median = "0.1 mm", sigma = 0.6 }
critical_size = "20 mm"
[component.geometry]
kind = "surface-crack"
thickness = "25 mm"
width = "5000 mm"
attachment_length = "45 mm"
aspect_ratio = 0.25
[component.load]
kind = "markov"
model = "mean"
stress_range = { dist = "weibull", shape = 0.85, scale = "8 MPa" }
correlation_length = 0
ratio = 0.5
multiplier = { dist = "lognormal", median = 1, sigma = 0.2 }
[plan]
pod = { kind = "log-logistic", a50 = "1.16 mm", sigma = 1.111 }
hazard_per = "year"
until = "30 years"
"""
STUDIES = {
    "weld-given": WELD + 'inspections = ["6 years", "12 years", "18 years", "24 years"]\n',
    "weld-search": WELD + "hazard = 1e-3\n",
    "hole-flights": """
usage.cycles_per.flight = 11
growth = { law = "paris", C = { dist = "lognormal", median = 4e-8, sigma = 0.15 }, m = 3 }
plan = { pod = { kind = "lognormal", a50 = "0.9 mm", a90 = "1.6 mm" }, hazard = 1e-7, until = "60000 flights" }
[component]
load = { kind = "constant", stress_range = "74 MPa" }
initial_size = { dist = "lognormal", median = "0.04 mm", sigma = 0.8 }
peak_stress = { dist = "gumbel", loc = "115 MPa", scale = "8 MPa" }
toughness = { dist = "normal", mean = "45 MPa*m^0.5", sd = "3 MPa*m^0.5" }
[component.geometry]
kind = "hole-corner-crack"
thickness = "6.35 mm"
width = "300 mm"
radius = "3.175 mm"
cracks = 1
aspect_ratio = 1
""",
    "pipe-features": """
usage.cycles_per.year = 2850
growth = { law = "paris", C = { dist = "lognormal", median = 6.9e-9, sigma = 0.4 }, m = 3 }
fleet = { file = "features.csv", sizing_sd = "0.5 mm", horizon = "20 years" }
[component]
load = { kind = "history", file = "pressures.csv", quantity = "pressure", column = "p [MPa]" }
initial_size = { dist = "lognormal", median = "1.6 mm", sigma = 0.4 }
toughness = { dist = "lognormal", median = "110 MPa*m^0.5", sigma = 0.15 }
yield_stress = "390 MPa"
tensile_strength = "500 MPa"
modulus = "207000 MPa"
[component.geometry]
kind = "cylinder-crack"
inner_radius = "150 mm"
thickness = "7.9 mm"
aspect_ratio = { dist = "lognormal", median = 0.15, sigma = 0.4 }
""",
    "history-life": """
growth = { law = "paris", C = { dist = "lognormal", median = 1e-8, sigma = 0.3 }, m = 3 }
[component]
geometry = { kind = "surface-crack", thickness = "25 mm", width = "200 mm", aspect_ratio = 0.5 }
load = { kind = "history", file = "stresses.csv" }
initial_size = { dist = "lognormal", median = "2 mm", sigma = 0.3 }
critical_size = "20 mm"
""",
    "readme-pf": """
tests = { dataset = "hudak", geometry.kind = "constant", load = { kind = "constant", stress_range = "100 MPa" } }
growth.law = "paris"
component = { initial_size = "22.86 mm", critical_size = "40.64 mm" }
inspections = [{ cycles = 30000, result = "sized", size = "25.5 mm", sizing_sd = "0.2 mm" }]
assess.cycles = [70000]
""",
    "small-pf": f"{INSPECTED}[assess]\ncycles = [1100000]\n",
    "plan": f"{INSPECTED}[plan]\n{POD}\nrisk = 1e-5\nuntil = 3000000\n",
    "fleet": """
[growth]
law = "paris"
C = { dist = "lognormal", median = 1e-8, sigma = 0.3 }
m = 3
[component]
geometry = { kind = "constant", factor = 1.12 }
load = { kind = "constant", stress_range = "80 MPa" }
initial_size = { dist = "lognormal", median = "0.2 mm", sigma = 0.5 }
critical_size = "20 mm"
[fleet]
file = "fleet.csv"
pod = { kind = "lognormal", a50 = "1.5 mm", sigma = 0.4 }
sizing_sd = "0.2 mm"
horizon = 300000
""",
    "one-integral": """
[growth]
law = "paris"
C = 9e-8
m = 2.87
[component]
geometry = { kind = "center-crack", width = "152.4 mm" }
load = { kind = "constant", stress_range = "48.28 MPa", ratio = 0.2 }
initial_size = "9 mm"
critical_size = "49.8 mm"
""",
}


def tests(rng):
    """Six compact specimens at two stress ratios, which follow Walker's law."""
    rows, sizes = ["specimen,cycles,size [mm],force_range [kN],ratio"], np.linspace(14, 30, 33)
    for number, (force, ratio) in enumerate([(4.8, 0.1)] * 4 + [(3.8, 0.6)] * 2, 1):
        dk = fcg.CompactTension(50, 12).intensity(sizes[1:] - 0.25, force)
        rates = 1e-8 * (dk / (1 - ratio) ** 0.4) ** 3 * np.exp(rng.normal(0, 0.12) + rng.normal(0, 0.08, len(dk)))
        readings = zip(np.cumsum([0, *0.5 / rates]), rng.normal(sizes, 0.01), strict=True)
        rows += [f"S{number},{cycles:.0f},{size:.3f},{force},{ratio}" for cycles, size in readings]
    return "\n".join(rows)


def fleet(rng, parts=2000):
    """Three inspections of each part that survives them."""
    rows, pod = ["component,cycles,result,size [mm]"], fcg.LognormalPOD(a50=1.5, sigma=0.4)
    while len(rows) <= 3 * parts:
        cycles, name = 1e4 * np.cumsum(rng.integers(25, 45, 3)), f"P{len(rows) // 3}"
        speed = rng.lognormal(np.log(1e-8), 0.3) * (1.12 * 80 * np.sqrt(np.pi / 1000)) ** 3 / 2
        roots = rng.lognormal(np.log(0.2), 0.5) ** -0.5 - speed * cycles
        for at, size in zip(cycles, roots**-2, strict=True) if roots[-1] > 20**-0.5 else ():
            result = f"sized,{max(rng.normal(size, 0.2), 0.05):.2f}" if rng.random() < pod(size) else "not-found,"
            rows.append(f"{name},{at:.0f},{result}")
    return "\n".join(rows)


def record(rng, heading, mean, sd, count):
    """A load whose successive values are correlated."""
    values = mean + sd * lfilter([0.8], [1, -0.6], rng.standard_normal(count))
    return "\n".join([heading, *(f"{value:.3f}" for value in values)])


def features(rng, count=12):
    """Cracks in a pipe, each sized in two runs."""
    rows = ["component,years,result,depth [mm]"]
    for number, depth in enumerate(rng.lognormal(np.log(2), 0.25, count), 1):
        rows += [f"F{number},{year},sized,{rng.normal(depth * year / 60 + 0.75 * depth, 0.3):.1f}" for year in (15, 20)]
    return "\n".join(rows)


def write(folder):
    rng = np.random.default_rng(1)
    files = {f"{name}.toml": text for name, text in STUDIES.items()} | {
        "tests.csv": tests(rng),
        "fleet.csv": fleet(rng),
        "stresses.csv": record(rng, "stress [MPa]", 60, 25, 15_000),
        "pressures.csv": record(rng, "p [MPa]", 9, 1, 8760),
        "features.csv": features(rng),
    }
    for name, text in files.items():
        (folder / name).write_text(text)
