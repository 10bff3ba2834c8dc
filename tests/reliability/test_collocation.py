from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import Joint, StandardNormal, collocation, form
from bayesfcg.reliability.grids import CollocationGrid


def moments_of(law):
    mean, variance, skewness, excess = law.stats("mvsk")
    return mean, variance**0.5, skewness, excess + 3


@given(st.integers(0, 5), st.integers(2, 7), st.booleans())
def test_the_stated_size_is_the_number_of_runs(dimension, points, sparse):
    calls = []
    points = points if sparse else min(points, 4)
    found = collocation(lambda u: calls.append(u) or u.sum(axis=1), StandardNormal(dimension), points, sparse=sparse)
    assert len(calls) == 1 and len(calls[0]) == len({tuple(u.round(9)) for u in calls[0]}) == found.runs


@given(st.integers(1, 5), st.integers(2, 5), st.booleans())
def test_a_polynomial_of_the_grids_degree_is_reproduced(dimension, points, sparse):
    rng = np.random.default_rng(dimension)
    slopes, u = rng.normal(size=dimension), rng.normal(size=(20, dimension))

    def model(u):
        return (1 + u @ slopes) ** (points - 1)

    assert collocation(model, StandardNormal(dimension), points, sparse=sparse)(u) == pytest.approx(model(u), abs=1e-8)


def test_a_product_of_correlated_lognormals():
    s, rho = np.array([0.2, 0.3]), 0.6
    variables = Joint([stats.lognorm(one) for one in s], [[1, rho], [rho, 1]])
    exact = stats.lognorm(np.sqrt(s @ s + 2 * np.log1p(rho * np.sqrt(np.expm1(s**2).prod()))))
    found = collocation(lambda x: x.prod(axis=1), variables, [10, 2, 4], log=True)
    errors = [abs(one.moments.kurtosis / moments_of(exact)[3] - 1) for one in (*found.coarser, found)]
    assert errors[0] > errors[1] > 0.01 > errors[2]
    assert astuple(found.moments) == pytest.approx(moments_of(exact), rel=1e-4)
    assert found.density([-1, 0.5, 1, 2]) == pytest.approx(exact.pdf([-1, 0.5, 1, 2]), rel=0.01)
    assert form(found.limit_state(0.1), StandardNormal(2)).pf == pytest.approx(exact.cdf(0.1), rel=1e-4)
    assert found.error < 1e-6


def test_a_sparse_grid_serves_thirty_variables():
    found = collocation(lambda u: (u**2).sum(axis=1), StandardNormal(30), 3, sparse=True)
    assert found.runs == 1861 and found.error == pytest.approx(1)
    assert astuple(found.moments)[:2] == pytest.approx(moments_of(stats.chi2(30))[:2])
    assert astuple(found.moments)[2:] == pytest.approx(moments_of(stats.chi2(30))[2:], abs=0.05)


def test_an_executor_gets_one_node_at_a_time():
    with ThreadPoolExecutor(2) as pool:
        found = collocation(lambda x: 2 * x.item(), [stats.norm(3, 2)], 5, executor=pool)
    assert astuple(found.moments) == pytest.approx((6, 4, 0, 3))


def test_bad_input_is_refused():
    three = StandardNormal(3)
    with pytest.raises(InputError, match=r"needs 60,466,176 runs .* a sparse grid needs"):
        collocation(np.sum, StandardNormal(10), 6)
    with pytest.raises(InputError, match=r"e\+3010 runs"):
        CollocationGrid(5000, 4, False).check_size(10)
    with pytest.raises(InputError, match="inf at 32 of the grid's 64 nodes"):
        collocation(lambda u: np.where(u[:, 0] > 0, np.inf, 1), three)
    with pytest.raises(InputError, match="positive output"):
        collocation(lambda u: u[:, 0], three, log=True)
    with pytest.raises(InputError, match="one real number per row"):
        collocation(lambda u: u, three)
    for points in (1, 2.5, [], 41):
        with pytest.raises(InputError, match="points must"):
            collocation(np.sum, three, points)
