"""A risk that decides nothing may be given as a bound, which must hold, and which bound_below lowers."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bayesfcg as fcg

pytestmark = pytest.mark.filterwarnings("error::bayesfcg.ResultWarning")
LAW, POD = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3), fcg.LognormalPOD(2, 0.4)
PART = fcg.Component(LAW, fcg.ConstantGeometry(1), fcg.ConstantLoad(100), initial_size=1, critical_size=16)
LIFE = stats.lognorm(0.3, scale=2 * 0.75 / (1e-8 * (100 * np.sqrt(np.pi / 1000)) ** 3))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.floats(-14, -8), st.integers(1, 100))
def test_a_pf_is_resolved_or_truly_below_its_bound(exponent, seed):
    found = PART.failure_probability(LIFE.ppf(10**exponent), cov=0.01, seed=seed)
    if found.is_bound:
        assert 10**exponent < found.pf <= 1e-10
    else:
        assert found.pf == pytest.approx(10**exponent, rel=4 * found.cov)


def test_a_lower_bound_asks_for_the_number():
    usual, asked = (
        PART.failure_probability(LIFE.ppf(1e-14), cov=0.01, **more) for more in ({}, {"bound_below": 1e-20})
    )
    assert usual.is_bound and not asked.is_bound and asked.pf == pytest.approx(1e-14, rel=4 * asked.cov)


def test_a_plan_bounds_only_what_lies_below_a_thousandth_of_its_limit():
    rough = replace(PART, scatter=fcg.RandomField(resistance_cov=0.3, correlation_length=0.3))
    usual, asked = (
        fcg.plan_inspections(rough, POD, LIFE.ppf(1e-9), risk=1e-2, bound_below=one) for one in (None, 1e-15)
    )
    assert usual.interval_is_bound[0] and not asked.interval_is_bound[0]
    assert asked.interval_pf[0] < usual.interval_pf[0] <= 1e-5
    above = fcg.plan_inspections(PART, POD, LIFE.ppf(3e-5), risk=1e-2)
    assert above.interval_pf[0] == pytest.approx(3e-5, rel=4 * above.interval_cov[0]) and above.interval_cov[0] < 0.06


def test_a_study_flags_its_bound_and_refuses_one_that_would_hide_a_risk(tmp_path):
    study = f"""
    growth = {{ law = "paris", C = {{ dist = "lognormal", median = 1e-8, sigma = 0.3 }}, m = 3 }}
    component.geometry.kind = "constant"
    component.load = {{ kind = "constant", stress_range = "100 MPa" }}
    component.initial_size = "1 mm"
    component.critical_size = "16 mm"
    assess.cycles = [{LIFE.ppf(1e-14)}]
    assess.cov = 0.01
    """
    (tmp_path / "s.toml").write_text(study)
    (row,) = fcg.run_study(tmp_path / "s.toml", tmp_path / "out")["failure_probability"]
    assert row["is_bound"] and row["pf"] == 1e-10 and "below 1e-10" in (tmp_path / "out/report.html").read_text("utf-8")
    (tmp_path / "s.toml").write_text(study + "assess.bound_below = 0.5")
    with pytest.raises(fcg.InputError, match=r"assess\.bound_below"):
        fcg.run_study(tmp_path / "s.toml", tmp_path / "out")
