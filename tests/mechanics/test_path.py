"""A march's table against the march itself, and crests of K against their closed form."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import bayesfcg as fcg
from bayesfcg._shortcuts import Shortcut, without
from bayesfcg.engine.crack_history import CrackHistory
from bayesfcg.mechanics import path

LAW, LOAD = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3), fcg.ConstantLoad(100)
SURFACE = fcg.Component(
    LAW, fcg.SurfaceCrack(10, 200, 0.3), LOAD, initial_size=stats.lognorm(1, scale=0.3), toughness=60
)


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"growth": fcg.Paris(1e-8, 3, threshold=2.5)},
        {"geometry": fcg.EmbeddedCrack(20, 300, 0.5, centre_depth=4)},
        {"scatter": fcg.RandomField(resistance_cov=0.4, correlation_length=0.2)},
        {"load": fcg.MarkovLoad(stats.weibull_min(3, scale=100), 1e5)},
        {"initial_size": stats.lognorm(0.3, scale=1e-6)},  # more knots than the table holds
    ],
)
def test_sizes_that_are_looked_up_equal_those_of_marching_again(change):
    part = replace(SURFACE, **change)
    parts = part.realise(np.random.default_rng(0).standard_normal((200, part.dimension)))
    kept = CrackHistory.of(parts)
    cycles = np.minimum(kept.life, 1e12)[:, None] * np.array([0, 0.01, 0.3, 0.7, 0.9, 0.999, 0.99999, 1.01])
    with without(Shortcut.PATH_TABLE):
        again = CrackHistory.of(parts)
        assert np.array_equal(kept.life, again.life)
        for name in ("depth", "length"):
            np.testing.assert_allclose(kept.column(name, cycles), again.column(name, cycles), rtol=1.1 * path.TOLERANCE)


@settings(max_examples=20)
@given(crest=st.floats(2, 9), width=st.floats(1e-4, 0.05), ordered=st.booleans())
def test_a_narrow_crest_of_k_breaks_the_part(crest, width, ordered):
    sizes = [0.1, crest * (1 - width), crest, crest * (1 + width), 30]
    geometry = fcg.IntensityTable(sizes, [2, 14, 30, 15, 40], reference_stress=100)
    load = fcg.BlockLoad([100, 100], [10, 10], ordered=ordered)
    part = fcg.Component(fcg.Paris(1e-8, 3), geometry, load, initial_size=0.5, toughness=28.5)
    size = part.realise(np.empty((1, 0))).final_size[0]
    assert size == pytest.approx(crest * (1 - width * 1.5 / 16), rel=2e-3 if ordered else 1e-6)


def test_a_buried_flaw_that_cuts_the_face_is_the_surface_crack_of_its_whole_depth():
    crack = fcg.EmbeddedCrack(20, 300, 1.0, centre_depth=stats.uniform(0, 20))
    buried = fcg.Component(fcg.Paris(1e-8, 3), crack, LOAD, initial_size=1, toughness=80)
    opened = replace(buried, geometry=fcg.SurfaceCrack(20, 300, 1.3), initial_size=1.3)
    assert buried.lives(stats.norm.ppf([[0.3 / 20]])) == pytest.approx(opened.lives(np.empty((1, 0))), rel=1e-6)


@pytest.mark.parametrize("ln_wall", [0, 5, 45, np.inf])
def test_a_march_goes_on_beyond_a_stretch_of_any_resistance(ln_wall):
    part = fcg.Component(fcg.Paris(1e-8, 3), fcg.ConstantGeometry(1), LOAD, initial_size=1, critical_size=16)
    ln_resistance = np.array([[0, ln_wall, -1, 1]])
    growth = part.realise(np.empty((1, 0))).marched.resisted(lambda _: ln_resistance, 4)
    cycles = -np.diff(2 / np.sqrt([1, 2, 4, 8, 16])) / (1e-8 * (100 * np.sqrt(np.pi / 1000)) ** 3)
    assert growth.life == pytest.approx(np.exp(ln_resistance) @ cycles, rel=2e-3)
