"""Findings as terms of a PyMC model, against densities written out here."""

import cloudpickle
import numpy as np
import pandas as pd
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import special, stats
from simulate_findings import life, size_after

import bayesfcg as fcg
from bayesfcg import Inspection
from bayesfcg.pymc import detection, observe_findings

PLATE, LOAD, POD = fcg.ConstantGeometry(1.12), fcg.ConstantLoad(80), fcg.LognormalPOD(0.8, 0.3)


@pytest.mark.parametrize(
    "curve",
    [
        lambda x: fcg.LognormalPOD(x, 0.3, ceiling=0.9, false_call=0.02),
        lambda x: fcg.LogLogisticPOD(0.5, a90=x),
        lambda x: fcg.ExponentialPOD(x),
        lambda x: fcg.TabulatedPOD([0.2, 1, 3], [0.1, 0.6, 1], ceiling=x),
    ],
)
def test_every_curve_has_its_own_values_and_slopes(curve):
    x, sizes = pt.dscalar(), np.array([0.1, 0.5, 2.0])
    chances = detection(curve(x), sizes * x**2)
    found = pytensor.function([x], [chances, pytensor.grad(chances.sum(), x)], mode="FAST_COMPILE")(0.8)
    below, at, above = (curve(one)(sizes * one**2) for one in (0.79999, 0.8, 0.80001))
    assert found[0] == pytest.approx(at) and found[1] == pytest.approx(np.sum(above - below) / 2e-5, rel=1e-5)


def test_every_kind_of_finding_has_its_density():
    uncertain = fcg.ExponentialPOD(stats.lognorm(0.2))
    findings = {
        "A": [
            Inspection(1e6, "sized", size=1.5, sizing_sd=0.1, sizing_bias=0.05, pod=POD),
            Inspection(5e5, "not-found", pod=uncertain),
        ],
        "B": [
            Inspection(2e5, "found", pod=POD),
            Inspection(2e5, "repaired", new_size=stats.lognorm(0.5, scale=0.3)),
            Inspection(3.2e6, "survived"),
        ],
        "C": [Inspection(1.5e6, "failed")],
    }
    with pm.Model() as model:
        start, C = pm.Flat("start", shape=3), pm.Flat("C", shape=3)
        observed = observe_findings(findings, start, fcg.Paris(1e-8 * C, 3), PLATE, LOAD, critical_size=20)
    assert set(observed) == {"found", "size", "failed", "survived"}
    model, a, c = cloudpickle.loads(cloudpickle.dumps(model)), np.array([0.4, 0.7, 0.5]), 1e-8 * np.array([1, 1.1, 1.2])
    logp = model.logp(model.observed_RVs)
    at = model.compile_fn([logp, *pytensor.grad(logp, model.value_vars)], inputs=model.value_vars, mode="FAST_COMPILE")
    found, *slopes = at(
        {"start": a, "C": 1e8 * c, "findings_pod_1": np.array([1.0]), "findings_new_size_1": np.array([-1.0])}
    )
    margins = np.log(life(np.array([a[0], a[1], 0.3 * np.exp(-0.5)]), c[[0, 1, 1]]) / [1e6, 2e5, 3e6])
    expected = [
        -size_after(a[0], c[0], 5e5) / np.exp(0.2),
        *np.log(POD(size_after(a[:2], c[:2], np.array([1e6, 2e5])))),
        stats.norm.logpdf(1.45, size_after(a[0], c[0], 1e6), 0.1),
        stats.lognorm.logpdf(1.5e6, 0.02, scale=life(a[2], c[2])),
        *special.log_expit(margins / 0.02 * np.pi / np.sqrt(3)),
    ]
    assert found == pytest.approx(np.sum(expected), rel=1e-4) and all(np.all(one != 0) for one in slopes)


@pytest.mark.parametrize("ends", [(0, 1), (1, 2), (8, np.inf)])
def test_a_range_of_sizes_has_its_density_and_slope(ends):
    findings = {"A": [Inspection(1e6, "found", size_range=ends, sizing_sd=0.5, sizing_bias=0.1)]}
    with pm.Model() as model:
        observed = observe_findings(findings, pm.Flat("start"), fcg.Paris(1e-8, 3), PLATE, LOAD)
    logp = model.logp(observed["range"])
    at = model.compile_fn([logp, *pytensor.grad(logp, model.value_vars)], inputs=model.value_vars, mode="FAST_COMPILE")
    reading = stats.norm(size_after(np.array([0.39999, 0.4, 0.40001]), 1e-8, 1e6) + 0.1, 0.5)
    below, exact, above = np.log(reading.sf(ends[0] or -np.inf) - reading.sf(ends[1]))
    assert at({"start": 0.4}) == pytest.approx([exact, (above - below) / 2e-5], rel=1e-3)


def test_the_first_reading_of_a_crack_in_a_log_is_a_find_as_its_misses_are_misses():
    log = pd.DataFrame(
        [("A", 1e6, "not found", None), ("B", 1e6, "sized", 0.9), ("B", 1.2e6, "sized", 1.1)],
        columns=["component", "cycles", "result", "size [mm]"],
    )
    with pm.Model() as model:
        findings = fcg.read_findings(log, pod=POD, sizing_sd=0.2)
        observed = observe_findings(findings, pm.Flat("start"), fcg.Paris(1e-8, 3), PLATE, LOAD)
    at = model.compile_fn(model.logp(observed["found"]), inputs=model.value_vars, mode="FAST_COMPILE")
    chance = POD(size_after(0.4, 1e-8, 1e6))
    assert at({"start": 0.4}) == pytest.approx(np.log((1 - chance) * chance), rel=1e-4)


def test_values_labelled_in_another_order_are_refused():
    findings = {name: [Inspection(2e5, "survived")] for name in "BA"}
    with pm.Model(), pytest.raises(fcg.InputError, match="labelled in the order 'A', 'B'"):
        observe_findings(findings, pd.Series({"A": 0.3, "B": 0.5}), fcg.Paris(1e-8, 3), PLATE, LOAD)


def test_a_new_crack_that_the_model_cannot_describe_is_refused():
    later = Inspection(2e5, "survived")
    with pm.Model():
        each = pm.HalfNormal("each", shape=1)
        with pytest.raises(fcg.InputError, match="needs a new_size"):
            observe_findings({"A": [Inspection(1e5, "repaired"), later]}, each, fcg.Paris(1e-8, 3), PLATE, LOAD)
        with pytest.raises(fcg.InputError, match="list it as a part"):
            observe_findings({"A": [Inspection(1e5, "replaced"), later]}, 0.5, fcg.Paris(each, 3), PLATE, LOAD)
        with pytest.raises(fcg.InputError, match="each of the 2 parts"):
            observe_findings({"A": [later], "B": [later]}, np.ones(3), fcg.Paris(1e-8, 3), PLATE, LOAD)
