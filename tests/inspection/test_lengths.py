"""Inspections that see the length of a crack."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesfcg as fcg

MODELS = fcg.Paris(1e-8, 3), fcg.SurfaceCrack(20, 400, stats.lognorm(0.3, scale=0.3)), fcg.ConstantLoad(100)
PART = fcg.Component(*MODELS, initial_size=stats.lognorm(0.4), critical_size=12)


def test_an_update_by_depth_and_length_equals_weighted_samples():
    pod = fcg.LognormalPOD(9, 0.4, measure="length")
    both = fcg.Inspection(2e5, "sized", size=2, sizing_sd=0.5, length=8, length_sd=1)
    updated = fcg.update(PART, [fcg.Inspection(1e5, "not-found", pod=pod), both], samples=1024)
    depths, lengths = (forecast([1e5, 2e5], 4096).samples for forecast in (PART.size, PART.length))
    weights = (1 - pod(lengths[:, 0])) * stats.norm.pdf(2, depths[:, 1], 0.5) * stats.norm.pdf(8, lengths[:, 1], 1)
    for forecast, prior in ((updated.size, depths), (updated.length, lengths)):
        assert forecast([2e5]).samples.mean() == pytest.approx(
            np.average(np.minimum(prior[:, 1], 1e3), weights=weights), rel=0.03
        )


def test_a_plan_looks_at_what_its_pod_measures():
    part = fcg.Component(*MODELS, initial_size=stats.lognorm(0.4), critical_size=5)
    pod, u = fcg.LognormalPOD(9, 0.4, measure="length"), np.random.default_rng(1).standard_normal((4096, 2))
    lives, lengths = part.lives(u), part.realise(u).length_at(np.array([2e5]))[:, 0]
    expected = np.mean(((lives > 2e5) & (lives <= 6e5)) * (1 - pod(lengths)))
    plan = fcg.plan_inspections(part, pod, until=6e5, inspections=[2e5], new_size=0.01)
    assert plan.interval_pf[1] == pytest.approx(expected, rel=0.15)


def test_a_log_says_which_of_the_two_it_holds():
    log = pd.DataFrame({"component": ["A"], "cycles": [1e5], "crack length [mm]": [8.0]})
    with pytest.raises(fcg.InputError, match="may be either"):
        fcg.update_fleet(PART, fcg.read_findings(log, sizing_sd=0.5))
    (one,) = fcg.read_findings(log, sizing_sd=0.5, columns={"length": "crack length [mm]"}).histories["A"]
    assert (one.size, one.length) == (None, 8)
    log["depth [mm]"], columns = 2.0, {"length": "crack length [mm]", "size": "depth [mm]"}
    (one,) = fcg.read_findings(log, sizing_sd=0.5, columns=columns).histories["A"]
    assert (one.size, one.length) == (2, 8)
    through = fcg.Component(MODELS[0], fcg.EdgeCrack(50), MODELS[2], initial_size=stats.lognorm(0.4), critical_size=12)
    with pytest.raises(fcg.InputError, match="has only its size"):
        fcg.update(through, [one])


@pytest.mark.parametrize("result", ["repaired", "replaced"])
def test_a_length_on_the_row_of_a_repair_is_a_reading_before_it(result):
    log = pd.DataFrame({"component": ["A"], "cycles": [1e5], "result": [result], "length [mm]": [8.0]})
    history = fcg.read_findings(log, sizing_sd=0.5, columns={"length": "length [mm]"}).histories["A"]
    assert [(one.result, one.length) for one in history] == [("sized", 8), (result, None)]
