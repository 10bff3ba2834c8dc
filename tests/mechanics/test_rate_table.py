"""The table of a spectrum's mean rate, against a sum over every cycle and against a closed form."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats
from scipy.integrate import simpson

import bayesfcg as fcg

UNIT, SIZES = 1.12 * np.sqrt(np.pi / 1000), np.geomspace(1, 20, 801)
SERIES = 70 + 30 * np.random.default_rng(0).standard_normal(3000).clip(-2.3)


def life_from(rates):
    return simpson(SIZES / rates, x=np.log(SIZES))


def part_under(law, load):
    return fcg.Component(law, fcg.ConstantGeometry(1.12), load, initial_size=1, critical_size=20)


def life_over_every_cycle(law, factor):
    ranges, ratios, shares = fcg.HistoryLoad(SERIES).spectrum().rows.T
    dk = factor * UNIT * np.sqrt(SIZES)[:, None] * ranges
    return life_from(law.rate(dk, ratios) @ shares)


@pytest.mark.parametrize(
    "law",
    [
        fcg.Walker(1e-8, 3.4, gamma=0.6),
        fcg.Walker(1e-8, 3, gamma=0.5, threshold=3),
        fcg.Bilinear(1e-8, 2.9, m_low=5.1, knee=6, threshold=2),
        fcg.Forman(7e-7, 2.8, K_c=90),
    ],
    ids=lambda law: law.kind,
)
def test_a_record_grows_a_crack_as_all_its_cycles_do(law):
    parts = part_under(law, fcg.HistoryLoad(SERIES)).realise(np.empty((1, 0)))
    assert parts.cracks.spectrum is not None
    assert parts.growth.life[0] == pytest.approx(life_over_every_cycle(law, 1), rel=3e-3)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_each_part_has_the_table_of_its_own_parameters(seed):
    law = fcg.Walker(stats.lognorm(0.3, scale=1e-8), stats.norm(3, 0.2), gamma=0.6, threshold=stats.uniform(1, 2))
    part = part_under(law, fcg.HistoryLoad(SERIES, multiplier=stats.lognorm(0.1)))
    u = np.random.default_rng(seed).standard_normal((3, part.dimension))
    values = part.values_at(u)
    for i, life in enumerate(part.lives(u)):
        own = fcg.Walker(values["C"][i], values["m"][i], gamma=0.6, threshold=values["threshold"][i])
        assert life == pytest.approx(life_over_every_cycle(own, values["multiplier"][i]), rel=3e-3)


@pytest.mark.parametrize(("shape", "scale"), [(0.85, 8), (0.85, 20), (2, 40)])
def test_a_weibull_load_above_a_threshold_has_the_incomplete_gamma_function(shape, scale):
    load = fcg.MarkovLoad(stats.weibull_min(shape, scale=scale), 0, model="mean")
    k, order = UNIT * scale * np.sqrt(SIZES), 1 + 3 / shape
    expected = life_from(1e-8 * k**3 * special.gamma(order) * special.gammaincc(order, (3 / k) ** shape))
    assert part_under(fcg.Paris(1e-8, 3, 3), load).lives(np.empty((1, 0)))[0] == pytest.approx(expected, rel=3e-3)


def test_a_subclass_with_its_own_levels_does_not_get_its_parents_table():
    class Doubled(fcg.HistoryLoad):
        def levels(self):
            return super().levels() * [2, 1, 1]

    law = fcg.Walker(1e-8, 3, gamma=0.5, threshold=3)
    life = part_under(law, Doubled(SERIES)).lives(np.empty((1, 0)))[0]
    assert life == pytest.approx(life_over_every_cycle(law, 2), rel=3e-3)
