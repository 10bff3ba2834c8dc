import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from simulate_findings import CRITICAL, GROWTH, life, size_after
from simulate_panels import Material

import bayesfcg as fcg
from bayesfcg._shortcuts import Shortcut, without

POD, SHARES = fcg.LognormalPOD(1.0, 0.5, ceiling=0.97), [0.05, 0.5, 0.95]
FLAW, RATE = stats.lognorm(0.6, scale=0.3), stats.lognorm(0.3, scale=1e-8)
PART = fcg.Component(
    fcg.Paris(RATE, 3), fcg.ConstantGeometry(1.12), fcg.ConstantLoad(80), initial_size=FLAW, critical_size=CRITICAL
)


def sized(cycles, size, sd=0.05, **others):
    return fcg.Inspection(cycles, "sized", size=size, sizing_sd=sd, **others)


def weighted(values, weights):
    return np.quantile(values, SHARES, weights=weights, method="inverted_cdf")


def grid(reach=7.0, points=1500):
    """The initial size, C and the prior weight on a fine grid."""
    u, v = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-reach, reach, points)] * 2))
    return 0.3 * np.exp(0.6 * u), 1e-8 * np.exp(0.3 * v), np.exp(-(u**2 + v**2) / 2)


def test_a_mix_of_results_equals_a_grid():
    results = [
        sized(1.2e6, 1.9, 0.2, sizing_bias=0.3),
        fcg.Inspection(0, "not-found", pod=POD),
        fcg.Inspection(8e5, "found", pod=POD),
        fcg.Inspection(1.5e6, "survived"),
    ]
    start, C, weights = grid()
    weights *= (1 - POD(start)) * POD(size_after(start, C, 8e5)) * (life(start, C) > 1.5e6)
    weights *= stats.norm.pdf(size_after(start, C, 1.2e6), 1.6, 0.2)
    updated = fcg.update(PART, results)
    assert updated.cycles == 1.5e6
    assert updated.life().quantile(SHARES) == pytest.approx(weighted(life(start, C) - 1.5e6, weights), rel=0.02)
    flaws = updated.size([0, 1.5e6]).quantile(SHARES).T
    assert flaws[0] == pytest.approx(weighted(start, weights), rel=0.02)
    assert flaws[1] == pytest.approx(weighted(size_after(start, C, 1.5e6), weights), rel=0.02)
    stepwise = fcg.update(PART, results[1:3], samples=8192).update(results[:1]).update(results[3:])
    assert stepwise.life().quantile(SHARES) == pytest.approx(updated.life().quantile(SHARES), rel=0.04)


@pytest.mark.slow
def test_pf_of_1e_7_after_updating_equals_a_grid():
    start, C, weights = grid(9, 2500)
    weights *= (1 - POD(start)) * (1 - POD(size_after(start, C, 1e5))) * (life(start, C) > 1e5)
    exact = np.average(life(start, C) <= 3.5e5, weights=weights)
    assert 1e-8 < exact < 1e-6
    updated = fcg.update(PART, [fcg.Inspection(cycles, "not-found", pod=POD) for cycles in (0, 1e5)])
    found = updated.failure_probability(3.5e5)
    assert found.converged and found.pf == pytest.approx(exact, rel=0.15)
    assert updated.failure_probability(5e4).pf == 0
    with pytest.raises(fcg.InputError, match="form is refused for an inspected part"):
        updated.failure_probability(3.5e5, "form")


def test_one_surprising_precise_reading_does_not_collapse_and_is_reported():
    C = 1e-8 * np.exp(0.3 * np.linspace(-9, 12, 4000))
    start = (9**-0.5 + C * GROWTH * 1e5) ** -2
    weights = FLAW.pdf(start) * start**1.5 * RATE.pdf(C) * C
    with pytest.warns(fcg.ResultWarning, match="nearly impossible"):
        found = fcg.update(PART, [sized(1e5, 9.0, 0.002)], samples=8192).life()
    assert found.quantile(SHARES) == pytest.approx(weighted(life(start, C) - 1e5, weights), rel=0.04)


def test_hundreds_of_precise_readings_give_the_least_squares_answer():
    cycles, rng = np.linspace(1e4, 1.2e6, 300), np.random.default_rng(0)
    readings = size_after(0.35, 1.2e-8, cycles) + 0.005 * rng.standard_normal(300)
    start, C = (
        axis.ravel() for axis in np.meshgrid(np.linspace(0.347, 0.353, 150), np.linspace(1.19e-8, 1.21e-8, 150))
    )
    ln_weights = -np.sum((size_after(start[:, None], C[:, None], cycles) - readings) ** 2, axis=1) / 2 / 0.005**2
    exact = weighted(life(start, C) - 1.2e6, np.exp(ln_weights - ln_weights.max()))
    found = fcg.update(PART, [sized(*row, 0.005) for row in zip(cycles, readings, strict=True)], samples=512).life()
    assert not found.warnings
    assert found.quantile(SHARES) == pytest.approx(exact, abs=0.25 * (exact[2] - exact[0]))


FIELD = fcg.RandomField(resistance_cov=0.25, correlation_length=4, roughness=0.07)
PANEL = fcg.Component(
    fcg.Paris(ln_C=stats.norm(-8.6 - 2.9 * np.log(14.4), 0.07), m=2.9),
    fcg.CenterCrack(152.4),
    fcg.ConstantLoad(48.28),
    initial_size=9,
    critical_size=25,
    scatter=FIELD,
)


def test_the_filter_equals_plain_sampling_of_the_field():
    part = replace(PANEL, initial_size=stats.lognorm(0.1, scale=9))
    results = [
        fcg.Inspection(3e4, "not-found", pod=fcg.LognormalPOD(10, 0.1)),
        sized(9e4, 13, 0.2),
        sized(12e4, 16.5, 0.2),
    ]
    filtered = fcg.update(part, results, samples=8192)
    with without(Shortcut.KALMAN_FILTER):
        plain = fcg.update(part, results, samples=8192)
    assert filtered.belief.dimension > plain.belief.dimension
    assert filtered.life().quantile(SHARES) == pytest.approx(plain.life().quantile(SHARES), rel=0.03)
    times = [0, 5e4, 12e4, 13e4]
    assert filtered.size(times).quantile(SHARES) == pytest.approx(plain.size(times).quantile(SHARES), rel=0.02)


@pytest.mark.parametrize("sd", [0.005, 0.3])
def test_forecasts_from_many_readings_are_calibrated_on_simulated_panels(sd):
    material, rng, ranks = Material(m_sd=0, resistance_cov=0.25, correlation_length=4), np.random.default_rng(1), []
    for _ in range(100):
        sizes, cycles = material.curve(rng, end=25)
        times = np.arange(2000, np.interp(18, sizes, cycles), 2000)
        readings = np.interp(times, cycles, sizes) + sd * rng.standard_normal(len(times))
        updated = fcg.update(PANEL, [sized(*row, sd) for row in zip(times, readings, strict=True)], samples=256)
        ranks.append(np.mean(updated.belief.remaining_lives(updated.belief.particles.u) <= cycles[-1] - times[-1]))
    assert stats.kstest(ranks, "uniform").pvalue > 0.02


@pytest.mark.parametrize("result", ["repaired", "replaced"])
def test_a_restart_keeps_the_rate_only_for_a_repair(result):
    results = [
        sized(0, 0.3, 0.001),
        sized(1e6, size_after(0.3, 1.5e-8, 1e6), 0.001),
        fcg.Inspection(1e6, result, new_size=0.1),
    ]
    updated = fcg.update(PART, [*results, fcg.Inspection(1.1e6, "survived")], samples=8192)
    rates = np.full(3, 1.5e-8) if result == "repaired" else RATE.isf(SHARES)
    assert updated.life().quantile(SHARES) == pytest.approx(life(0.1, rates) - 1e5, rel=0.03)
    assert updated.size([1e6]).quantile(0.5) == pytest.approx(0.1)


def test_survival_against_long_odds_is_followed_and_an_impossible_history_is_refused():
    start, C, weights = grid(9)
    with warnings.catch_warnings(action="ignore"):
        found = fcg.update(PART, [fcg.Inspection(2.5e7, "survived")], samples=8192).life()
    assert np.average(life(start, C) > 2.5e7, weights=weights) < 1e-6
    assert found.quantile(0.5) == pytest.approx(
        weighted(life(start, C) - 2.5e7, weights * (life(start, C) > 2.5e7))[1], rel=0.06
    )
    with pytest.raises(fcg.InputError, match="history impossible"):
        fcg.update(
            replace(PART, growth=fcg.Paris(1e-8, 3), initial_size=1), [fcg.Inspection(1e8, "survived")], samples=256
        )


def test_readings_that_shrink_are_reported():
    with pytest.warns(fcg.ResultWarning, match="nearly impossible"):
        fcg.update(PART, [sized(1e6, 2.0), sized(1.2e6, 1.2)], samples=1024).life()


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: fcg.Inspection(1, "not-found"), "needs a pod"),
        (lambda: fcg.Inspection(1, "not found"), "did you mean 'not-found'"),
        (lambda: sized(1, -2), "size must be above 0"),
        (
            lambda: fcg.update(PART, [sized(1, 2), sized(2, 30)]),
            "inspection 2: the size, 30 mm, is beyond the critical",
        ),
    ],
)
def test_a_bad_result_is_refused(build, message):
    with pytest.raises(fcg.InputError, match=message):
        build()
