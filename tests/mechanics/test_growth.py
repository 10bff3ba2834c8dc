from dataclasses import dataclass

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import bayesfcg as fcg
from bayesfcg.mechanics.cells import CellGrowth, Cells
from bayesfcg.mechanics.growth import SmoothGrowth
from bayesfcg.mechanics.power_law import PowerLawGrowth


def part(law, geometry=None, stress=100.0, ratio=0.0, **sizes):
    return fcg.Component(law, geometry or fcg.ConstantGeometry(1.12), fcg.ConstantLoad(stress, ratio), **sizes)


def life(component):
    return component.lives(np.empty((1, 0)))[0]


def paris_life(C, m, stress, start, end):
    power, span = 1 - m / 2, np.log(end / start)
    integral = start**power * (np.expm1(power * span) / power if power else span)
    return integral / (C * (1.12 * stress * np.sqrt(np.pi / 1000)) ** m)


@given(m=st.one_of(st.just(2.0), st.floats(0.5, 9)), start=st.floats(1e-4, 5), factor=st.floats(1.0001, 1e4))
def test_paris_life_and_its_inverse_equal_the_closed_form(m, start, factor):
    component = part(fcg.Paris(1e-8, m), initial_size=start, critical_size=start * factor)
    exact = paris_life(1e-8, m, 100, start, start * factor)
    assert life(component) == pytest.approx(exact, rel=1e-7)
    cycles = exact * np.array([0, 1e-6, 0.3, 0.99, 1.001])
    sizes = component.size(cycles).samples[0]
    assert sizes[0] == start and sizes[-1] == np.inf
    assert paris_life(1e-8, m, 100, start, sizes[2:4]) == pytest.approx(cycles[2:4], rel=1e-6)


@given(toughness=st.floats(15, 400), ratio=st.floats(-1, 0.5), K_c=st.floats(30, 400))
def test_forman_life_of_a_centre_crack_equals_scipy(toughness, ratio, K_c):
    def k(a):
        return 50 * np.sqrt(np.pi * a / 1000 / np.cos(np.pi * a / 150))

    end = optimize.brentq(lambda a: k(a) / (1 - ratio) - min(toughness, K_c), 3, 75 - 1e-9, xtol=1e-13)
    exact = integrate.quad(lambda a: ((1 - ratio) * K_c - k(a)) / (5e-6 * k(a) ** 2.7), 3, end, epsrel=1e-11)[0]
    component = part(fcg.Forman(5e-6, 2.7, K_c), fcg.CenterCrack(150), 50, ratio, initial_size=3, toughness=toughness)
    assert life(component) == pytest.approx(exact, rel=1e-6)


def test_a_crack_that_starts_critical_has_no_life():
    law = fcg.Paris(1e-8, 3)
    assert life(part(law, initial_size=10, critical_size=5)) == 0
    assert life(part(law, initial_size=10, toughness=19)) == 0
    assert life(part(fcg.Forman(1e-6, 3, 19), initial_size=10, critical_size=50)) == 0
    with pytest.warns(fcg.ResultWarning, match="already critical"):
        assert part(law, initial_size=10, toughness=19).failure_probability(1).pf == 1


def test_a_crack_just_short_of_instability_has_its_short_life():
    k = 1.12 * 100 * np.sqrt(np.pi / 1000)
    K_c = k * np.sqrt(10.001)
    exact = integrate.quad(lambda a: (K_c - k * np.sqrt(a)) / (1e-6 * (k * np.sqrt(a)) ** 3), 10, 10.001)[0]
    assert life(part(fcg.Forman(1e-6, 3, K_c), initial_size=10, critical_size=500)) == pytest.approx(exact, rel=1e-6)


@pytest.mark.parametrize("end", [{"critical_size": 20}, {"toughness": 50}])
def test_an_unloaded_crack_never_grows(end):
    component = part(fcg.Paris(1e-8, 3), stress=0.0, initial_size=1, **end)
    assert component.life().never_fails == 1
    assert component.size([1e9]).samples[0, 0] == 1


def test_threads_give_each_sample_its_own_life():
    component = part(fcg.Paris(1e-8, stats.uniform(2, 2)), initial_size=1, critical_size=20)
    u = np.random.default_rng(0).standard_normal((20_001, 1))
    exact = [paris_life(1e-8, m, 100, 1, 20) for m in 2 + 2 * stats.norm.cdf(u[:, 0])]
    assert component.lives(u) == pytest.approx(exact, rel=1e-7)


def test_cells_agree_with_the_adaptive_integral():
    parts = part(fcg.Paris(1e-8, 3.2), fcg.CenterCrack(100), initial_size=0.01, toughness=90).realise(np.empty((1, 0)))
    cells = Cells.along(parts.cracks, parts.initial_size, parts.final_size, 48)
    coarse, cycles = CellGrowth.resisted(cells, np.zeros((1, 48))), parts.growth.life * np.linspace(0, 0.99, 9)
    assert coarse.life == pytest.approx(parts.growth.life, rel=1e-6)
    assert coarse.size_at(cycles) == pytest.approx(parts.growth.size_at(cycles), rel=1e-4)


def test_the_coefficient_is_converted_with_each_draw_of_m():
    ksi, inch = 6.894757293168361, 25.4
    k_unit = ksi * np.sqrt(inch / 1000)
    for m in (2.5, 3.5):
        law = fcg.Forman(3e-7, m, 65 * k_unit, rate_unit="in/cycle", k_unit="ksi*in^0.5")
        assert law.rate(20 * k_unit, 0.1) == pytest.approx(inch * 3e-7 * 20**m / (0.9 * 65 - 20))
    law = fcg.Paris(ln_C=-30.0, m=stats.norm(3, 0.2), k_unit="MPa*mm^0.5")
    lives = part(law, initial_size=1, critical_size=9).lives(np.array([[-1.0], [2.0]]))
    assert lives == pytest.approx([paris_life(np.exp(-30) * 1000 ** (m / 2), m, 100, 1, 9) for m in (2.8, 3.4)])


@dataclass(frozen=True)
class Dip(fcg.Geometry):
    """K rises, falls to a tenth between 4 and 6 mm, and rises again."""

    @staticmethod
    def formula(size, p):
        return 1 - 0.9 * np.exp(-((size - 5) ** 2))


def test_a_users_geometry_fails_where_k_first_reaches_the_toughness():
    parts = part(fcg.Paris(1e-8, 3), Dip(), initial_size=1, toughness=9, critical_size=5).realise(np.empty((1, 0)))
    assert parts.final_size[0] == pytest.approx(optimize.brentq(lambda a: Dip().intensity(a, 100) - 9, 1, 3))


def test_a_formula_that_cannot_compile_is_named():
    @dataclass(frozen=True)
    class Odd(fcg.GrowthLaw):
        @staticmethod
        def formula(dk, ratio, size, p):
            return stats.norm.cdf(dk)

    with pytest.raises(fcg.InputError, match=r"Odd\.formula cannot be compiled"):
        Odd(1.0).rate(10)


@pytest.mark.parametrize("m", [1.0, 2.0, 3.3, 8.0])
@pytest.mark.parametrize("geometry", [fcg.CenterCrack(100), fcg.EdgeCrack(50), fcg.ConstantGeometry(1.1)])
def test_the_power_laws_table_equals_the_integral(geometry, m):
    load = fcg.BlockLoad([50, 90], [9, 1], multiplier=stats.lognorm(0.3))
    ends = {"initial_size": stats.loguniform(1e-7, 49.9), "toughness": stats.loguniform(5, 1e5)}
    part = fcg.Component(fcg.Paris(stats.lognorm(1, scale=1e-8), m), geometry, load, **ends)
    parts = part.realise(np.random.default_rng(1).standard_normal((3000, part.dimension)))
    assert isinstance(parts.growth, PowerLawGrowth)
    integral = SmoothGrowth(parts.cracks, parts.initial_size, parts.final_size)
    np.testing.assert_allclose(parts.growth.life, integral.life, rtol=1e-6)
    cycles = np.outer(integral.life, [0, 1e-6, 0.3, 0.9, 1.1])
    np.testing.assert_allclose(parts.growth.size_at(cycles), integral.size_at(cycles), rtol=2e-6)
