from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import trapezoid
from scipy.special import log_ndtr, ndtri_exp

import bayesfcg as fcg
from bayesfcg.engine.crack_history import CrackHistory

MODELS = fcg.Paris(1e-7, 3), fcg.ConstantGeometry(1.0), fcg.ConstantLoad(100)
PART = fcg.Component(*MODELS, initial_size=0.5, toughness=40, peak_stress=stats.gumbel_r(150, 6), peak_period=10)
SPEED = 1e-7 * (100 * np.sqrt(np.pi / 1000)) ** 3 / 2  # at which 1 / √a falls


def flight_by_flight(peak, endurance):
    cycles = np.arange(0.5, (0.5**-0.5 - 100 * np.sqrt(np.pi / 1000) / 40) / SPEED)
    strength = 40 * (0.5**-0.5 - SPEED * cycles) / np.sqrt(np.pi / 1000)
    met = np.cumsum(-peak.logcdf(strength).clip(-36)) / 10
    return cycles[np.minimum(np.searchsorted(met, endurance), len(cycles) - 1)]


@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    st.sampled_from(
        [stats.gumbel_r, stats.norm, stats.uniform, lambda loc, scale: stats.invweibull(loc / scale, 0, loc)]
    ),
    st.floats(90, 220),
    st.floats(0.5, 15),
)
def test_the_life_equals_a_sum_over_every_flight(family, loc, scale):
    u = np.linspace(-4, 7, 12)
    lives = replace(PART, peak_stress=family(loc, scale)).lives(u[:, None])
    assert lives == pytest.approx(flight_by_flight(family(loc, scale), -log_ndtr(u)), rel=2e-3, abs=1)


def test_a_fixed_peak_breaks_the_part_at_the_size_that_it_makes_critical():
    part = replace(PART, peak_stress=200.0)
    assert part.life(64).quantile(0.5) == pytest.approx(
        (0.5**-0.5 - 200 * np.sqrt(np.pi / 1000) / 40) / SPEED, rel=2e-4
    )
    assert part.failure_modes() == {"fracture": 1.0}


@pytest.mark.parametrize("method", ["subset", "form"])
def test_a_crack_that_does_not_grow_meets_the_same_hazard_in_every_flight(method):
    part = replace(PART, growth=fcg.Paris(1e-7, 3, threshold=20), initial_size=6.0)
    chance = PART.peak_stress.sf(40 / np.sqrt(np.pi * 0.006))
    assert part.failure_probability(50_000, method, cov=0.07).pf == pytest.approx(5000 * chance, rel=0.25)


def test_peaks_that_could_not_act_are_refused():
    with pytest.raises(fcg.InputError, match="needs peak_period"):
        replace(PART, peak_period=None)
    with pytest.raises(fcg.InputError, match="peak_period needs"):
        replace(PART, peak_stress=None)
    with pytest.raises(fcg.InputError, match="toughness"):
        replace(PART, toughness=None, critical_size=20)
    with pytest.raises(fcg.InputError, match="not by a force or a pressure"):
        replace(PART, geometry=fcg.CylinderCrack(100, 10, 0.5), load=fcg.ConstantLoad(pressure_range=10))


def test_an_extreme_value_distribution_as_a_constant_load_is_explained():
    part = fcg.Component(*MODELS[:2], fcg.ConstantLoad(stats.gumbel_r(100, 5)), initial_size=0.5, toughness=40)
    assert any("drawn once" in doubt and "peak_stress" in doubt for doubt in part.warnings)
    assert not PART.warnings


@pytest.mark.parametrize(
    "change",
    [
        {"geometry": fcg.IntensityTable([0.1, 1.5, 1.9, 2, 2.1, 30], [0.03, 0.08, 0.12, 0.2, 0.09, 0.4], 1)},
        {"geometry": fcg.IntensityTable([0.1, 2, 3, 3, 30], [0.03, 0.08, 0.2, 0.09, 0.4], 1)},
        {"geometry": fcg.EdgeCrack(100, stress_profile=fcg.StressProfile([0, 1, 2, 50], [3, 2.5, 0.7, 0.7]))},
        {"geometry": fcg.EmbeddedCrack(40, 400, 0.3, centre_depth=4), "initial_size": 2.5, "toughness": 38},
    ],
)
def test_a_strength_that_dips_and_recovers_is_not_passed_over(change):
    part = replace(PART, **change)
    plain = CrackHistory.of(replace(part.realise(np.zeros((1, 1))), peaks=None))
    step = plain.life[0] / 20_000
    strength = plain.strength_at(step * np.arange(0.5, 20_000)[None])[0]
    met = np.cumsum(-PART.peak_stress.logcdf(strength).clip(-36)) * step / 10
    recovered = np.flatnonzero(np.diff(strength) > 0)[0] + 1000
    shares = np.array([1.04, 0.96])
    lives = part.lives(ndtri_exp(-shares * met[recovered])[:, None])
    assert lives[1] < step * recovered < lives[0]


def test_the_first_flight_counts_toward_the_largest_hazard():
    part = replace(PART, growth=fcg.Paris(1e-9, 3), initial_size=3.0, toughness=stats.norm(34, 4.2))
    k = np.linspace(1, 45, 4001)
    first = trapezoid(part.toughness.pdf(k) * part.peak_stress.sf(k / np.sqrt(np.pi * 0.003)), k)
    with pytest.warns(fcg.ResultWarning, match="from the very start"):
        plan = fcg.plan_inspections(part, fcg.LognormalPOD(2, 0.4), 100_000, hazard=first / 3)
    assert plan.max_hazard == pytest.approx(first, rel=0.3) and not plan.keeps_limits


def test_stresses_that_suggest_a_slipped_unit_are_named():
    strength = {"yield_stress": 350, "tensile_strength": 450, "modulus": 7e4}
    assert not PART.warnings
    assert "stays below the 100 MPa" in replace(PART, peak_stress=stats.gumbel_r(22, 2)).warnings[0]
    assert "beyond the tensile strength" in replace(PART, residual_stress=-900, **strength).warnings[0]
