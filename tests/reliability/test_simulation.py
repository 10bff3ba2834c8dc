import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import Joint, StandardNormal, monte_carlo, subset_simulation

pytestmark = pytest.mark.filterwarnings("error")
both = pytest.mark.parametrize("method", [monte_carlo, subset_simulation])
PLANE = StandardNormal(2)
sf = stats.norm.sf


def linear(beta):
    return lambda u: beta - u.sum(axis=1) / np.sqrt(u.shape[1])


def assert_near(result, pf):
    assert result.converged, result.message
    assert abs(result.pf / pf - 1) < 3.5 * result.cov


@both
@settings(derandomize=True, deadline=None, max_examples=15)
@given(beta=st.floats(-2.5, 3), dimension=st.integers(1, 10))
def test_a_plane(method, beta, dimension):
    result = method(linear(beta), StandardNormal(dimension))
    assert_near(result, sf(beta))
    assert result.cov <= 0.05 and result.upper_bound > result.pf
    assert sf(result.beta) == pytest.approx(result.pf)


def test_correlated_lognormals():
    joint = Joint([stats.lognorm(0.2, scale=3), stats.lognorm(0.2)], [[1, 0.4], [0.4, 1]])
    pf = sf(np.log(3) / np.sqrt(0.08 - 2 * np.log1p(0.4 * np.expm1(0.04))))
    assert_near(subset_simulation(lambda x: x[:, 0] - x[:, 1], joint), pf)


@pytest.mark.parametrize(
    ("g", "pf"),
    [
        (lambda u: np.ceil(4 - u[:, 0]), sf(4)),
        (lambda u: np.where(u[:, 0] > 3, 0.0, 1.0), sf(3)),
        (lambda u: np.minimum(0.5, 4 - u[:, 0]), sf(4)),
        (lambda u: np.where(u[:, 0] < 2.5, np.inf, 4 - u[:, 1]), sf(2.5) * sf(4)),
        (lambda u: np.where(u[:, 0] > 3, -np.inf, np.inf), sf(3)),
        (lambda u: 25 - (u**2).sum(axis=1), np.exp(-12.5)),
        (lambda u: 4 - np.abs(u[:, 0]), 2 * sf(4)),
        (lambda u: np.abs(u[:, 0] - 2) - 1e-4, sf(2 - 1e-4) - sf(2 + 1e-4)),
        (linear(8.5), sf(8.5)),
    ],
)
def test_hard_limit_states(g, pf):
    assert_near(subset_simulation(g, PLANE, cov=0.1), pf)


@both
@pytest.mark.parametrize("variables", [PLANE, []])
def test_certain_failure(method, variables):
    result = method(lambda u: np.zeros(len(u)), variables)
    assert result.converged and result.pf == 1 and result.beta == -np.inf


@both
@pytest.mark.parametrize(
    "g",
    [
        lambda u: np.ones(len(u)),
        lambda u: np.full(len(u), np.inf),
        lambda u: 1 + u[:, 0] ** 2,
        lambda u: np.exp(-u[:, 0]),
        linear(50),
    ],
)
def test_no_failure_gives_a_bound(method, g):
    result = method(g, PLANE, max_evaluations=500_000)
    assert result.pf == 0 and result.cov == np.inf and not result.converged
    assert 0 < result.upper_bound < 1e-3 and "No failure" in result.message
    assert result.failure_points.shape == (0, 2)


@both
@pytest.mark.parametrize("budget", [100, 999, 5000, 30_000])
def test_the_budget_is_kept_and_the_bound_holds(method, budget):
    results = [method(linear(4.5), PLANE, seed=seed, max_evaluations=budget) for seed in range(40)]
    assert all(result.evaluations <= budget and not result.converged for result in results)
    assert sum(result.upper_bound < sf(4.5) for result in results) <= 4


def test_the_bound_without_failures_is_the_binomial_one():
    assert monte_carlo(linear(9), PLANE, samples=1000).upper_bound == pytest.approx(1 - 0.05**0.001)


@both
def test_nan_counts_as_failure_and_is_reported(method):
    result = method(lambda u: np.sqrt(2 - u[:, 0]), PLANE)
    assert not result.converged and "NaN" in result.message
    assert result.pf == pytest.approx(sf(2), rel=0.15)


@pytest.mark.parametrize(("method", "beta"), [(monte_carlo, 2.5), (subset_simulation, 4.5)])
def test_the_reported_error_is_the_spread_over_seeds(method, beta):
    results = [method(linear(beta), PLANE, cov=0.1, seed=seed) for seed in range(100)]
    ratio = np.array([result.pf for result in results]) / sf(beta)
    assert ratio.mean() == pytest.approx(1, abs=0.03)
    assert ratio.std() == pytest.approx(np.mean([result.cov for result in results]), rel=0.25)


@pytest.mark.parametrize(("method", "beta"), [(monte_carlo, 2), (subset_simulation, 4)])
def test_failure_points_follow_the_conditional_law(method, beta):
    points = method(lambda u: beta - u[:, 0], PLANE, cov=0.02).failure_points
    assert 1900 < len(points) <= 2000 and points[:, 0].min() >= beta
    assert stats.kstest(points[:, 0], stats.truncnorm(beta, np.inf).cdf).statistic < 0.05
    assert stats.kstest(points[:, 1], stats.norm.cdf).statistic < 0.05


def test_the_curve():
    result = subset_simulation(linear(5), PLANE, cov=0.03)
    t = np.array([0, 0.3, 1, 2.5, 5, 7, np.inf])
    np.testing.assert_allclose(result.curve(t), sf(5 - t), rtol=0.1)
    np.testing.assert_allclose(result.curve([0, np.inf]), [result.pf, 1], rtol=1e-12)
    with pytest.raises(InputError, match="0 or more"):
        result.curve(-1)


@both
def test_seeds_progress_and_counting(method):
    fractions, rows = [], []

    def overwriting(u):
        rows.append(len(u))
        values = linear(3)(u)
        u[:] = 0
        return values

    result = method(overwriting, PLANE, progress=fractions.append)
    assert result.pf == method(linear(3), PLANE).pf != method(linear(3), PLANE, seed=2).pf
    assert fractions == sorted(fractions) and fractions[0] >= 0 and fractions[-1] == 1
    assert result.evaluations == sum(rows) and min(rows) >= 400


def test_monte_carlo_streams():
    tracemalloc.start()
    result = monte_carlo(linear(2), StandardNormal(100), samples=300_001)  # 240 MB if held at once
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.evaluations == 300_001 and peak < 80e6
    assert_near(result, sf(2))


@both
@pytest.mark.parametrize("bad", [{"cov": 0}, {"cov": 5}, {"cov": np.nan}, {"seed": -1}, {"max_evaluations": 0}])
def test_bad_settings(method, bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        method(linear(2), PLANE, **bad)


@pytest.mark.slow
@pytest.mark.parametrize(("dimension", "cov"), [(1000, 0.1), (5000, 0.2)])
def test_one_in_a_billion_in_thousands_of_dimensions(dimension, cov):
    tracemalloc.start()
    result = subset_simulation(linear(stats.norm.isf(1e-9)), [stats.norm()] * dimension, cov=cov)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_near(result, 1e-9)
    assert peak < 800e6
