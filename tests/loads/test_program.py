import numba
import numpy as np
import pytest
from scipy import stats

import bayesfcg as fcg
from bayesfcg.loads import BlockLoad, HistoryLoad, Wheeler, Willenborg
from bayesfcg.loads.rainflow import rainflow
from bayesfcg.mechanics.laws import Walker

LAW, ONE = Walker(1e-7, 3.2, 0.6), np.empty((1, 0))


@numba.njit
def cycle_by_cycle(highs, lows, model=0, threshold=0.0):
    """The life from 2 to 20 mm in a plate 50 mm wide. Model 1 is Wheeler's and 2 is Willenborg's."""
    a, n, boundary = 2.0, 0, 0.0
    while a < 20:
        unit = np.sqrt(np.pi * a / 1000 / np.cos(np.pi * a / 50))
        high, low, slowed = unit * highs[n % len(highs)], unit * lows[n % len(highs)], 1.0
        zone = 1000 * (high / 400) ** 2 / (2 * np.pi)
        if a + zone >= boundary:
            boundary = a + zone
        elif model == 1:
            slowed = (zone / (boundary - a)) ** 1.4
        elif model == 2:
            relief = (400 * np.sqrt(2 * np.pi * (boundary - a) / 1000) - high) / 1.5
            high, low = high - relief, max(low - relief, 0.0)
        if high > 0 and (high - low) ** 0.6 * high**0.4 > threshold:
            a += slowed * 1e-7 * ((high - low) ** 0.6 * high**0.4) ** 3.2
        n += 1
    return n


def part(load, law=LAW, **more):
    return fcg.Component(law, fcg.CenterCrack(50), load, **{"initial_size": 2, "critical_size": 20} | more)


def expanded(load):
    highs = np.repeat(np.array(load.stress_ranges) / (1 - np.array(load.ratios)), np.array(load.cycles, int))
    return highs, highs - np.repeat(load.stress_ranges, np.array(load.cycles, int))


@pytest.mark.parametrize("ordered", [False, True])
def test_a_short_program_equals_single_cycles(ordered):
    load = BlockLoad([40, 90, 20], [30, 5, 60], [0.1, -0.5, 0.6], ordered=ordered)
    assert part(load).lives(ONE)[0] == pytest.approx(cycle_by_cycle(*expanded(load)), rel=1e-3)
    assert not part(load).warnings


def test_a_long_program_needs_its_order():
    load = BlockLoad([30, 80], [200_000, 20_000], 0.1, ordered=True)
    assert part(load).lives(ONE)[0] == pytest.approx(cycle_by_cycle(*expanded(load)), rel=1e-3)
    assert "Set ordered" in part(BlockLoad([30, 80], [200_000, 20_000], 0.1)).warnings[0]


@pytest.mark.parametrize("between", [20, 2000, 1_000_000])
@pytest.mark.parametrize(("model", "retardation"), [(1, Wheeler(400, 1.4)), (2, Willenborg(400, 2.5))])
def test_retardation_equals_single_cycles(between, model, retardation):
    load = BlockLoad([110, 60], [1, between], 0.1, retardation=retardation)
    exact = cycle_by_cycle(*expanded(load), model)
    assert exact > 1.02 * cycle_by_cycle(*expanded(load))
    assert part(load).lives(ONE)[0] == pytest.approx(exact, rel=5e-3)


def test_an_uncertain_retardation_is_a_variable():
    load = BlockLoad([110, 60], [1, 200], 0.1, retardation=Wheeler(400, stats.uniform(1, 0.8)))
    lives = part(load).lives(np.array([[0.0], [1.0]]))
    assert lives[1] > lives[0] == pytest.approx(cycle_by_cycle(*expanded(load), 1), rel=5e-3)


@pytest.mark.parametrize("threshold", [0.0, 5.0])
def test_a_long_history_is_gathered_without_changing_the_life(threshold):
    series = np.random.default_rng(1).normal(20, 15, 20_000)
    load, cycles = HistoryLoad(series), rainflow(series, repeated=True)
    assert load.levels().shape[1] < len(cycles.counts) / 4 and load.period == len(cycles.counts)
    exact = cycle_by_cycle(cycles.maxima, cycles.minima, 0, threshold)
    assert part(load, Walker(1e-7, 3.2, 0.6, threshold)).lives(ONE)[0] == pytest.approx(exact, rel=0.01)
    end = part(load, toughness=18).realise(ONE).final_size
    assert fcg.CenterCrack(50).intensity(end, series.max()) == pytest.approx(18)


def test_compression():
    series = [100, -50, -10, -50]
    np.testing.assert_allclose(HistoryLoad(series).levels()[0], [[0, 0, 0.5], [150, -0.5, 0.5]])
    np.testing.assert_allclose(HistoryLoad(series, tension_only=True).levels()[0], [[0, 0, 0.5], [100, 0, 0.5]])


def test_stepped_growth_has_the_scatter_of_the_integral():
    field = fcg.RandomField(resistance_cov=0.4, correlation_length=1.0)
    mixed, ordered = (part(BlockLoad([40, 90], [3, 1], ordered=flag), scatter=field) for flag in (False, True))
    u = np.random.default_rng(1).standard_normal((20, mixed.dimension))
    np.testing.assert_allclose(ordered.lives(u), mixed.lives(u), rtol=3e-3)
    sizes = [one.realise(u).growth.size_at(np.array([1e4, 3e4])) for one in (ordered, mixed)]
    np.testing.assert_allclose(*sizes, rtol=0.01)


def test_an_arrested_crack_under_a_program_never_fails():
    growth = part(BlockLoad([10, 20], [5, 5], ordered=True), Walker(1e-7, 3, 0.6, 9)).realise(ONE).growth
    assert growth.life[0] == np.inf and growth.size_at(np.array([1e9]))[0, 0] == 2


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: HistoryLoad([]), "no cycle"),
        (lambda: HistoryLoad([-3, -1]), "reaches tension"),
        (lambda: HistoryLoad([1, np.nan]), "index 1"),
        (lambda: BlockLoad([1, 2], [1]), "as many cycles"),
        (lambda: BlockLoad([1], [1], 1.0), "entry 1 of ratios"),
        (lambda: BlockLoad([1], [1], force_ranges=[1]), "either"),
    ],
)
def test_bad_programs_are_refused(build, message):
    with pytest.raises(fcg.InputError, match=message):
        build()


def test_stepped_growth_keeps_that_scatter_where_only_the_toughness_ends_the_life():
    field, spreads = fcg.RandomField(resistance_cov=0.3, correlation_length=1.0), []
    for load in (fcg.ConstantLoad(80), BlockLoad([80], [100], ordered=True)):
        one = fcg.Component(LAW, fcg.ConstantGeometry(), load, initial_size=20, toughness=30, scatter=field)
        spreads.append(np.log(one.life(2048).samples).std())
    assert spreads[1] == pytest.approx(spreads[0], rel=0.03)
