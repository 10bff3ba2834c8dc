"""What a restart keeps of the load, and small probabilities where most cracks never grow."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import bayesfcg as fcg
from bayesfcg.engine.service_model import Trajectories

pytestmark = pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
UNIT, RANGES = np.sqrt(np.pi / 1000), stats.weibull_min(2, scale=80)
PART = fcg.Component(fcg.Paris(1e-8, 3), fcg.ConstantGeometry(), fcg.ConstantLoad(80), initial_size=1, critical_size=20)
DAMAGE = 2 * (1 - 20**-0.5) / (1e-8 * UNIT**3)  # the sum of cubed ranges in a life


@pytest.mark.parametrize(("when", "light"), [(500_000, 0), (1_050_000, 50_000)])
def test_an_ordered_load_goes_on(when, light):
    part = replace(PART, load=fcg.BlockLoad([20, 230], [500_000, 100_000], ordered=True), initial_size=1e-3)
    life = fcg.update(part, [fcg.Inspection(when, "repaired", new_size=1)], samples=256).life().quantile(0.5)
    assert life == pytest.approx(light + (DAMAGE - light * 20**3) / 230**3, rel=1e-3)


def test_a_repair_that_leaves_a_critical_crack_counts_as_a_failure():
    left = stats.lognorm(1.0, scale=2)
    history, exact = [fcg.Inspection(1e5, "repaired", new_size=left)], left.sf(20)
    assert fcg.update(PART, history).failure_probability(1e5 + 1).pf == pytest.approx(exact, rel=0.15)
    assert fcg.update_fleet(PART, {"A": history}, horizon=1).table["pf"][0] == pytest.approx(exact, rel=0.25)


def test_rare_peaks_threaten_the_new_crack_as_they_did_the_old():
    part = replace(PART, growth=fcg.Paris(1e-20, 3), load=fcg.MarkovLoad(RANGES, 0), toughness=16)
    exact = -np.expm1(1e5 * RANGES.logcdf(16 / UNIT))
    repaired = fcg.update(part, [fcg.Inspection(1e5, "repaired")], samples=4096)
    assert exact > 0.1 and repaired.life().cdf(1e5) == pytest.approx(exact, rel=0.1)


@pytest.mark.parametrize("result", ["repaired", "replaced"])
@pytest.mark.parametrize("length", [np.inf, 1e10])
def test_a_lasting_stress_is_remembered(result, length):
    size = (1 - 1e-8 * (150 * UNIT) ** 3 * 1e5 / 2) ** -2
    results = [fcg.Inspection(1e5, "sized", size=size, sizing_sd=0.02), fcg.Inspection(1e5, result)]
    seen = fcg.update(replace(PART, load=fcg.MarkovLoad(RANGES, length, resolution=4)), results, samples=512)
    assert seen.life().quantile(0.5) == pytest.approx(DAMAGE / 150**3, rel=0.03)


def test_a_replacement_keeps_a_stress_that_is_correlated_with_the_part():
    law, load = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3), fcg.ConstantLoad(stats.norm(80, 8))
    part = replace(PART, growth=law, load=load, correlations=[("C", "stress_range", 0.7)])
    seen = fcg.update(part, [fcg.Inspection(0, "replaced")], samples=4096)
    old, new = (one.parts for one in Trajectories(seen.belief.model, seen.belief.particles.u).histories)
    assert new.load.stress_range == pytest.approx(old.load.stress_range)
    assert np.corrcoef(np.log([old.law.C, new.law.C]))[0, 1] == pytest.approx(0.7**2, abs=0.06)


@pytest.mark.slow
def test_the_rare_cracks_above_a_threshold_are_found():
    """One crack in 100,000 grows, and each that does fails within 1,000,000 cycles."""
    sizes = stats.lognorm(0.4, scale=0.5)
    part = replace(PART, growth=fcg.Paris(1e-7, 3, threshold=80 * UNIT * sizes.isf(1e-5) ** 0.5), initial_size=sizes)
    survived = [fcg.Inspection(1000, "survived")]
    assert fcg.update(part, survived, samples=4096).failure_probability(1e6, cov=0.1).pf == pytest.approx(1e-5, rel=0.3)
    row = fcg.update_fleet(part, {"A": survived}, cycles=1e6).table.iloc[0]
    assert abs(np.log(row["pf"] / 1e-5)) < 3 * row["pf_cov"] < 1.5
    plan = fcg.plan_inspections(part, fcg.LognormalPOD(1e3, 0.1), 1e6, inspections=[])
    assert plan.pf[-1] == pytest.approx(1e-5, rel=0.3)
