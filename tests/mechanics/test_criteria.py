import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

import bayesfcg as fcg
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.loads import BlockLoad
from bayesfcg.mechanics.geometries import SurfaceCrack, TableGeometry

STEEL = {"yield_stress": 590, "tensile_strength": 705, "modulus": 210e3}
LAW, PLATE, ONE = fcg.Paris(1e-8, 3), fcg.CenterCrack(100), np.empty((1, 0))


def correction(lr):
    if lr > 1:
        hardening = 0.3 * (1 - 590 / 705)
        return correction(1) * lr ** ((hardening - 1) / (2 * hardening))
    return (1 + lr**2 / 2) ** -0.5 * (0.3 + 0.7 * np.exp(-210 / 590 * lr**6))


@pytest.mark.parametrize("load", [fcg.ConstantLoad(270, 0.1), BlockLoad([270], [100], 0.1, ordered=True)])
@pytest.mark.parametrize(("toughness", "mode"), [(60, "fracture"), (200, "fracture"), (900, "collapse")])
def test_the_life_ends_where_the_driving_force_says(load, toughness, mode):
    def excess(size):
        return PLATE.intensity(size, 300) / correction(300 / 590 / (1 - size / 50)) - toughness

    collapse = 50 * (1 - 300 / 647.5)
    expected = collapse if mode == "collapse" else brentq(excess, 1, collapse)
    part = fcg.Component(LAW, PLATE, load, initial_size=1, toughness=toughness, **STEEL)
    assert part.realise(ONE).final_size[0] == pytest.approx(expected, rel=1e-3)
    assert part.failure_modes() == {mode: 1.0}


def test_modes_are_shared_out():
    toughness = stats.uniform(20, 20)
    part = fcg.Component(LAW, PLATE, fcg.ConstantLoad(100), initial_size=1, critical_size=20, toughness=toughness)
    share = toughness.cdf(PLATE.intensity(20, 100))
    assert part.failure_modes() == pytest.approx({"size": 1 - share, "fracture": share}, abs=2e-3)
    assert part.failure_modes(within=10) == {}


def test_a_surface_crack_collapses_at_its_reference_stress():
    geometry = SurfaceCrack(10, 500, 0.5)
    part = fcg.Component(LAW, geometry, fcg.ConstantLoad(450), initial_size=1, critical_size=10, **STEEL)
    growth = part.realise(ONE).growth
    lost = growth.final_size / 10 / (1 + 10 / growth.final_length)
    assert 450 / (1 - lost) == pytest.approx(647.5, rel=1e-3)


def test_what_the_plastic_criteria_cannot_use_is_refused():
    with pytest.raises(fcg.InputError, match="need all of"):
        fcg.Component(LAW, PLATE, fcg.ConstantLoad(100), initial_size=1, toughness=50, yield_stress=300)
    with pytest.raises(fcg.InputError, match="limit load"):
        fcg.Component(LAW, TableGeometry([1, 9], [1, 2]), fcg.ConstantLoad(100), initial_size=1, toughness=50, **STEEL)


@pytest.mark.parametrize("geometry", [PLATE, SurfaceCrack(30, 500, 0.5)])
def test_the_strength_falls_to_the_load_as_the_life_ends(geometry):
    parts = fcg.Component(LAW, geometry, fcg.ConstantLoad(300), initial_size=1, toughness=50, **STEEL).realise(ONE)
    stress = CrackHistory.of(parts).strength_at(parts.growth.life * np.array([0, 1 - 1e-6, 1.01]))
    assert stress[0, 0] > 450 and stress[0, 1] == pytest.approx(300, rel=1e-3) and np.isnan(stress[0, 2])


def test_a_yield_plateau_stops_the_crack_where_the_ligament_yields():
    steel = {"yield_stress": 355, "tensile_strength": 510, "modulus": 210e3, "initial_size": 1}
    stretch = 1 + 210e3 * 0.0375 * (1 - 0.355) / 355

    def final(toughness, **more):
        return fcg.Component(LAW, PLATE, fcg.ConstantLoad(300), toughness=toughness, **steel, **more).realise(ONE)

    at_yield = 50 * (1 - 300 / 355)
    assert final(100, yielding="plateau").final_size[0] == pytest.approx(at_yield)
    assert final(100).final_size[0] > 1.1 * at_yield
    size = final(300, yielding="plateau").final_size[0]
    hardening, lr = 0.3 * (1 - 355 / 510), 300 / 355 / (1 - size / 50)
    curve = (stretch + 0.5 / stretch) ** -0.5 * lr ** ((hardening - 1) / (2 * hardening))
    assert PLATE.intensity(size, 300) == pytest.approx(300 * curve)


def test_the_critical_size_does_not_depend_on_how_small_the_flaw_is():
    flaws = stats.lognorm(20, scale=1e-20)
    part = fcg.Component(
        fcg.Paris(1e-7, 2),
        fcg.ConstantGeometry(1),
        fcg.ConstantLoad(80),
        initial_size=flaws,
        toughness=20,
        critical_size=30,
    )
    sizes = part.realise(np.linspace(-20, 2, 400)[:, None]).final_size
    assert sizes == pytest.approx(1000 / np.pi / 16)
