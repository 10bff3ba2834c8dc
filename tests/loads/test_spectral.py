import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gamma

import bayesfcg as fcg
from bayesfcg.loads.rainflow import rainflow
from bayesfcg.loads.spectral import SpectralLoad
from bayesfcg.loads.spectral_cycles import equivalent_amplitude, power_law_levels
from bayesfcg.reliability import StandardNormal, form

BROAD = SpectralLoad([0, 0.5, 2], [0, 80, 20], mean=60, terms=60)


def drawn(load, count):
    return load.realise(np.random.default_rng(1).standard_normal((count, len(load.variables()))))


def moment(levels, power):
    return (levels[..., 2] * levels[..., 0] ** power).sum(axis=1)


def test_the_history_has_the_covariance_of_the_spectrum():
    times, stresses = BROAD.realise(np.eye(120)).history()
    f = np.linspace(0, 2, 20_001)
    exact = np.trapezoid(np.interp(f, [0, 0.5, 2], [0, 80, 20]) * np.cos(2 * np.pi * np.outer(times[:30], f)), f)
    assert (stresses[:, 0] - 60) @ (stresses[:, :30] - 60) == pytest.approx(exact, abs=0.1)


def test_a_peak_narrower_than_a_band_keeps_its_variance():
    load = SpectralLoad([1, 5, 5.001, 5.002, 9], [1, 1, 1e4 + 1, 1, 1], terms=50)
    assert (load.realise(np.eye(100)).history()[1][:, 7] ** 2).sum() == pytest.approx(18)


def test_the_cycle_rate_is_the_mean_count():
    cycles = 15 * BROAD.cycle_rate  # and the join of the block's two ends adds half a cycle on average
    assert cycles * moment(drawn(BROAD, 2000).levels(), 0).mean() == pytest.approx(cycles + 0.5, rel=0.01)


def test_narrow_band_damage_is_rayleighs():
    levels = drawn(SpectralLoad([0.95, 1.05], [1, 1], sd=10, mean=100, terms=30), 3000).levels()
    assert moment(levels, 3).mean() == pytest.approx((20 * 2**0.5) ** 3 * gamma(2.5), rel=0.03)


def test_the_life_matches_growth_cycle_by_cycle_on_a_fine_history():
    load = SpectralLoad([0.1, 2.1], [1, 1], sd=20, mean=90, terms=50, correction="goodman", ultimate_strength=400)
    part = fcg.Component(fcg.Paris(C=1e-7, m=3.3), fcg.ConstantGeometry(1.0), load, initial_size=2, toughness=30)
    u = np.random.default_rng(2).standard_normal(100)
    phases = 2 * np.pi * np.outer(0.12 + 0.04 * np.arange(50), np.linspace(0, 12.5, 20_000))
    cycles = rainflow(90 + 20 / 50**0.5 * (u[:50] @ np.cos(phases) + u[50:] @ np.sin(phases)), repeated=True)
    size, blocks = 2.0, 0
    while cycles.maxima.max() * np.sqrt(np.pi * size / 1000) < 30:
        for stress_range in cycles.ranges / (1 - cycles.means / 400):
            size += 1e-7 * (stress_range * (np.pi * size / 1000) ** 0.5) ** 3.3
        blocks += 1
    assert part.lives(u[None])[0] / load.cycle_rate == pytest.approx(12.5 * blocks, rel=1e-3)


@given(st.floats(1, 400), st.floats(0, 0.999))
def test_an_equivalent_amplitude_lies_on_its_diagram(equivalent, along):
    for correction, corner in ((1, (227.5, equivalent / 2)), (2, (455 - equivalent / 2, equivalent / 2))):
        mean = along * corner[0]
        amplitude = np.interp(mean, [0, corner[0]], [equivalent, corner[1]])
        assert equivalent_amplitude(amplitude, mean, 455.0, correction) == pytest.approx(equivalent)


def test_damage_is_continuous_while_cycles_appear_and_turn_compressive():
    load, ends = SpectralLoad([0, 2], [1, 1], terms=40), np.random.default_rng(3).standard_normal((2, 80))
    levels = load.realise(ends[0] + np.linspace(0, 0.5, 5000)[:, None] * ends[1]).levels()
    assert np.ptp(np.count_nonzero(levels[..., 0], axis=1)) > 0
    assert np.abs(np.diff(np.log(moment(levels, 3)))).max() < 5e-4


@pytest.mark.parametrize(
    ("settings", "life"),
    [({"mean": -100}, np.inf), ({"mean": 299, "correction": "haigh", "ultimate_strength": 300}, 0)],
)
def test_a_compressive_load_does_nothing_and_one_at_the_strength_breaks(settings, life):
    load = SpectralLoad([1, 2], [9, 9], terms=20, **settings)
    part = fcg.Component(fcg.Paris(C=1e-8, m=3), fcg.ConstantGeometry(1.0), load, initial_size=2, critical_size=9)
    assert (part.life(64).samples == life).all()


@pytest.mark.parametrize("exponent", [2.0, 3.0, 3.00001, 4.5])
def test_two_levels_stand_for_many_under_a_power_law(exponent):
    many = drawn(BROAD, 20).levels()
    few = power_law_levels(many, exponent)
    for power in (exponent, 3):
        assert moment(few, power) == pytest.approx(moment(many, power), rel=1e-9)
    assert (few[..., 0] / (1 - few[..., 1])).max(axis=1) == pytest.approx(many[:, 0, 0])


def test_the_broad_band_design_point_is_nearer_than_random_starts_lead():
    load = SpectralLoad([0.1, 2], [1, 1], sd=stats.lognorm(0.05, scale=10), mean=100, terms=35)
    part = fcg.Component(fcg.Paris(C=1e-8, m=3), fcg.ConstantGeometry(1.0), load, initial_size=2, critical_size=20)
    cycles = part.life(256).quantile(0.5) / 3
    with pytest.warns(fcg.ResultWarning, match="much too low"):
        found = part.failure_probability(cycles, "form")
    starts = np.random.default_rng(5).standard_normal((6, 71))
    assert found.beta <= form(part.limit_state(cycles), StandardNormal(71), starts=starts).beta + 0.01
    assert part.lives(found.standard_points[0][None])[0] == pytest.approx(cycles, rel=1e-3)
    assert list(found.importance) == ["load history", "sd"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"frequencies": [2, 1]}, "rising"),
        ({"density": [0, 0]}, "above 0 somewhere"),
        ({"density": [1]}, "same length"),
        ({"terms": 2}, "give more terms"),
        ({"terms": 2.5}, "whole number"),
        ({"duration": 51}, "at most 50,"),
        ({"duration": "9 s"}, "number of seconds"),
        ({"frequencies": [100, 100.01]}, "shorter duration"),
        ({"correction": "haigh"}, "go together"),
        ({"correction": "godman"}, "did you mean 'goodman'"),
    ],
)
def test_bad_input_says_why(changes, message):
    with pytest.raises(fcg.InputError, match=message):
        SpectralLoad(**{"frequencies": [1, 2], "density": [1, 1]} | changes)
