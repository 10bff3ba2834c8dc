"""Relations that hold whatever the true answer is: between two ways to write a problem, or two ways to solve it."""

import json
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bayesfcg as fcg
from bayesfcg._shortcuts import Shortcut, without
from bayesfcg.engine.service_model import ServiceModel, Trajectories
from bayesfcg.inspection.findings import record_of

LAW = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3)
FLAW, POD = stats.lognorm(0.5, scale=0.3), fcg.LognormalPOD(1.0, 0.4)
PART = fcg.Component(LAW, fcg.ConstantGeometry(1.12), fcg.ConstantLoad(80), initial_size=FLAW, critical_size=20)
TIED = replace(PART, correlations=[("initial_size", "C", -0.6)])
FIELD = replace(PART, scatter=fcg.RandomField(resistance_cov=0.3, correlation_length=0.3))
PEAKS = {"toughness": stats.lognorm(0.2, scale=30), "peak_stress": stats.gumbel_r(130, 8), "peak_period": 1000}
SURFACE = replace(PART, geometry=fcg.SurfaceCrack(30, 200, 0.5), load=fcg.ConstantLoad(130))
LEVELS = fcg.BlockLoad(np.linspace(40, 200, 40), np.geomspace(3000, 100, 40).round())
SPECTRUM = replace(PART, growth=fcg.Paris(LAW.C, 3, threshold=stats.lognorm(0.1, scale=3)), load=LEVELS)
MISS = fcg.Inspection(4e5, "not-found", pod=POD)
READING = fcg.Inspection(8e5, "sized", size=1.0, sizing_sd=0.1, pod=POD)
REPAIR = fcg.Inspection(8e5, "repaired", new_size=stats.lognorm(0.3, scale=1.0))
STUDY = """
growth = { law = "paris", C = { dist = "lognormal", median = 1e-8, sigma = 0.3 }, m = 3 }
assess = { cycles = [1500000] }
[component]
geometry = { kind = "constant", factor = 1.12 }
load = { kind = "constant", stress_range = "80 MPa" }
initial_size = { dist = "lognormal", median = "0.3 mm", sigma = 0.5 }
critical_size = "20 mm"
correlations = [["initial_size", "C", -0.6]]
"""
CURVE = 'pod = { kind = "lognormal", a50 = "1 mm", sigma = 0.4 }'
ENTRIES = f"""
[[inspections]]
cycles = 400000
result = "not-found"
{CURVE}
[[inspections]]
cycles = 800000
result = "sized"
size = "1 mm"
sizing_sd = "0.1 mm"
{CURVE}
"""


def assert_alike(*estimates):
    """Each is a pf and its coefficient of variation."""
    (first, error), *others = estimates
    assert 0 < first < 0.9 and all(cov < 0.15 for _, cov in estimates)
    for value, cov in others:
        assert abs(np.log(value / first)) < 4 * np.hypot(error, cov) + 0.01, estimates


def pf(part, cycles):
    found = part.failure_probability(cycles)
    return found.pf, found.cov


def pf_in_a_fleet(part, record, horizon):
    row = fcg.update_fleet(part, {"A": record}, horizon=horizon).table.iloc[0]
    return row["pf"], row["pf_cov"]


def pf_in_a_study(folder, text):
    (folder / "study.toml").write_text(text)
    fcg.run_study(folder / "study.toml", folder / "out")
    (row,) = json.loads((folder / "out/results.json").read_text())["failure_probability"]
    return row["pf"], row["cov"]


def test_a_study_with_entries_one_with_a_log_and_python_agree(tmp_path):
    rows = {"part": "A", "cycles": [4e5, 8e5], "result": ["not-found", "sized"], "size [mm]": [None, 1.0]}
    pd.DataFrame(rows).to_csv(tmp_path / "log.csv", index=False)
    log = f'[[inspections]]\nfile = "log.csv"\nsizing_sd = "0.1 mm"\n{CURVE}\n'
    studies = [pf_in_a_study(tmp_path, STUDY + more) for more in (ENTRIES, log)]
    assert_alike(pf(fcg.update(TIED, [MISS, READING]), 1.5e6), *studies)


@pytest.mark.parametrize(
    ("part", "record"),
    [
        (TIED, [MISS]),
        (TIED, [READING, REPAIR]),
        (FIELD, [replace(READING, sizing_sd=0.019)]),
        (replace(PART, **PEAKS), [MISS, READING]),
    ],
    ids=["miss", "repair", "field", "peaks"],
)
def test_one_part_a_fleet_of_one_and_a_plan_without_inspections_agree(part, record):
    seen = fcg.update(part, record, samples=4096)
    horizon = float(seen.life().quantile(0.01))
    end = record[-1].cycles + horizon
    plan = fcg.plan_inspections(seen, POD, end, inspections=[])
    assert_alike(pf(seen, end), pf_in_a_fleet(part, record, horizon), (plan.interval_pf[0], plan.interval_cov[0]))


@pytest.mark.parametrize("part", [PART, TIED], ids=["independent", "correlated"])
def test_screening_is_an_inspection_at_the_start(part):
    pod = fcg.LognormalPOD(0.3, 0.3)
    screened = replace(part, initial_size=fcg.screened(FLAW, pod))
    assert_alike(pf(screened, 1.2e6), pf(fcg.update(part, [fcg.Inspection(0, "not-found", pod=pod)]), 1.2e6))


def test_a_knee_and_the_lower_stages_coefficient_give_one_law():
    by_knee, by_c = fcg.Bilinear(1e-8, 3, m_low=5, knee=6), fcg.Bilinear(1e-8, 3, m_low=5, C_low=1e-8 / 36)
    lives = [replace(PART, growth=law).life(1024).samples for law in (by_knee, by_c)]
    assert lives[0] == pytest.approx(lives[1], rel=1e-6)


SWITCHES = {
    Shortcut.POWER_LAW_TABLE: lambda: pf(fcg.update(PART, [READING], samples=2048), 1.4e6),
    Shortcut.RATE_TABLE: lambda: pf_in_a_fleet(SPECTRUM, [MISS], 5e5),
    Shortcut.PATH_TABLE: lambda: pf_in_a_fleet(SURFACE, [MISS, READING], 5e5),
    Shortcut.KALMAN_FILTER: lambda: pf_in_a_fleet(FIELD, [replace(READING, sizing_sd=0.019)], 6e5),
    Shortcut.COMMON_SAMPLE: lambda: pf_in_a_fleet(PART, [MISS], 7e5),
    Shortcut.PILOT_SAMPLE: lambda: pf_in_a_fleet(PART, [READING], 6e5),
}


@pytest.mark.parametrize("shortcut", Shortcut)
def test_a_shortcut_agrees_with_the_general_way(shortcut):
    quick = SWITCHES[shortcut]()
    with without(shortcut):
        general = SWITCHES[shortcut]()
    assert quick != general, "the problem does not take this shortcut"
    assert_alike(quick, general)


@pytest.mark.parametrize(
    "part", [FIELD, pytest.param(replace(FIELD, **PEAKS), marks=pytest.mark.slow)], ids=["plain", "peaks"]
)
def test_readings_on_either_side_of_the_filters_limit_agree(part):
    readings = [replace(READING, sizing_sd=sd, pod=fcg.LognormalPOD(1.2, 0.1)) for sd in (0.0199, 0.0201)]
    assert [bool(ServiceModel.of(part, record_of([one])).stages[0].claimed) for one in readings] == [True, False]
    assert_alike(*(pf_in_a_fleet(part, [one], 5e5) for one in readings))


EVERYTHING = replace(
    SURFACE,
    growth=fcg.Walker(stats.lognorm(0.3, scale=1e-8), 3, gamma=0.6),
    **PEAKS | {"peak_stress": stats.gumbel_r(190, 10)},
    residual_stress=20,
    scatter=FIELD.scatter,
    correlations=TIED.correlations,
)
RECORD = [
    fcg.Inspection(1e5, "not-found", pod=fcg.LognormalPOD(1.0, 0.4, ceiling=0.9, false_call=0.05, measure="length")),
    fcg.Inspection(2e5, "found", pod=POD, size_range=(0.2, 0.8), sizing_sd=0.1, sizing_bias=0.05),
    fcg.Inspection(3e5, "sized", size=0.6, sizing_sd=0.1, sizing_bias=0.05, length=2.0, length_sd=0.3, pod=POD),
    fcg.Inspection(3e5, "repaired", new_size=0.5),
    fcg.Inspection(4e5, "survived"),
]


def without_one_input():
    """A name, a part and a record, for each input that can be left out."""
    for name in ("critical_size", "residual_stress", "scatter"):
        yield name, replace(EVERYTHING, **{name: None}), RECORD
    yield "peaks", replace(EVERYTHING, peak_stress=None, peak_period=None), RECORD
    yield "correlations", replace(EVERYTHING, correlations=()), RECORD
    changes = [(0, {"pod": replace(RECORD[0].pod, **one)}) for one in ({"ceiling": 1}, {"false_call": 0})]
    changes += [(0, {"pod": replace(RECORD[0].pod, measure="")}), (3, {"new_size": None})]
    changes += [(i, one) for i in (1, 2) for one in ({"pod": None}, {"sizing_bias": 0})]
    changes += [(2, {"size": None}), (2, {"length_sd": None}), (2, {"length": None, "length_sd": None})]
    for i, change in changes:
        yield f"{i} {change}", EVERYTHING, [*RECORD[:i], replace(RECORD[i], **change), *RECORD[i + 1 :]]
    for i in range(len(RECORD)):
        yield f"result {i}", EVERYTHING, RECORD[:i] + RECORD[i + 1 :]


def outcome(part, record):
    """The weighted mean of the remaining life over fixed points, which has no noise of its own."""
    model = ServiceModel.of(part, record_of(record))
    trajectories = Trajectories(model, np.random.default_rng(0).standard_normal((model.dimension, 300)).T)
    weights = np.exp(trajectories.ln_likelihood - trajectories.ln_likelihood.max())
    return np.average(trajectories.present.life - model.age, weights=weights)


def test_leaving_any_input_out_changes_the_result():
    whole = outcome(EVERYTHING, RECORD)
    assert not [name for name, part, record in without_one_input() if outcome(part, record) == whole]


@pytest.mark.parametrize("result", ["survived", "not-found", "repaired"])
def test_an_input_that_a_result_cannot_use_is_refused_or_draws_a_warning(result):
    given = {"size": 1.0, "sizing_sd": 0.1, "sizing_bias": 0.1, "length": 2.0, "length_sd": 0.1, "size_range": (0, 1)}
    for name, value in given.items():
        with warnings.catch_warnings(action="error"), pytest.raises((fcg.InputError, fcg.ResultWarning), match=name):
            fcg.Inspection(1e5, result, **{name: value}, pod=POD if result == "not-found" else None)


@settings(max_examples=15)
@given(st.permutations([MISS, READING, fcg.Inspection(6e5, "found", pod=POD), fcg.Inspection(2e5, "survived")]))
def test_the_order_in_which_results_are_given_does_not_matter(results):
    assert outcome(TIED, results) == pytest.approx(outcome(TIED, sorted(results, key=lambda one: one.cycles)))


WEAK = replace(PART, toughness=stats.lognorm(0.45, scale=12), load=fcg.ConstantLoad(70))
FLIGHTS = fcg.BlockLoad(stress_ranges=[70, 150], cycles=[99_000, 1000], ordered=True)


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
@pytest.mark.parametrize(
    ("part", "flights"),
    [(WEAK, [0, 1, 300]), (replace(PART, toughness=stats.lognorm(0.3, scale=16), load=FLIGHTS), [0, 99, 199, 499])],
    ids=["first flight", "severe flight"],
)
def test_the_largest_hazard_is_at_least_the_pf_of_any_one_period(part, flights):
    plan = fcg.plan_inspections(part, POD, 5e5, inspections=[], period=1000)
    lives = part.life(2**18).samples
    for start in 1000 * np.array(flights):
        serving = lives[lives > start] if start else lives
        failing = np.count_nonzero(serving <= start + 1000)
        assert plan.max_hazard * (1 + 4 * plan.max_hazard_cov) >= (failing - 4 * np.sqrt(failing)) / len(serving)


@pytest.mark.slow
@pytest.mark.parametrize("part", [PART, replace(TIED, **PEAKS)], ids=["plain", "peaks"])
def test_a_search_finds_a_schedule_where_an_evenly_spaced_one_keeps_the_limit(part):
    asked = {"pod": fcg.LognormalPOD(1.5, 0.5, ceiling=0.8), "until": 2e6, "period": 5e4}
    even = fcg.plan_inspections(part, inspections=np.arange(1, 8) * 2.5e5, **asked)
    found = fcg.plan_inspections(part, hazard=1.3 * even.max_hazard, **asked)
    assert found.keeps_limits
