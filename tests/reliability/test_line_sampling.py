import numpy as np
import pytest
from scipy import stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import conditional_pf

pytestmark = pytest.mark.filterwarnings("error")
sf = stats.norm.sf


def first_coordinate(dimension, draws=200):
    """The draws of coordinate 0, read back through a limit state whose conditional pf is Φ(u0)."""
    return stats.norm.ppf(conditional_pf(lambda u: -u[:, 0] - u[:, 1], dimension, [0], np.ones(dimension), draws=draws))


def test_the_draws_are_evenly_spread():
    assert stats.kstest(first_coordinate(2), stats.norm.cdf).statistic < 0.02


@pytest.mark.parametrize("beta", [-3, 0, 2, 7])
@pytest.mark.parametrize("blur", [0, 0.1])
def test_a_plane_matches_the_closed_form_even_from_a_rough_direction(beta, blur):
    alpha = np.r_[0.6, np.full(64, 0.1)]
    direction = alpha + blur * np.random.default_rng(1).standard_normal(65)
    pf = conditional_pf(lambda u: np.expm1(beta - u @ alpha), 65, [0], direction)
    np.testing.assert_allclose(
        np.quantile(pf, [0.05, 0.5, 0.95]), sf((beta - 0.6 * stats.norm.ppf([0.05, 0.5, 0.95])) / 0.8), rtol=0.25
    )
    if not blur:
        np.testing.assert_allclose(pf, sf((beta - 0.6 * first_coordinate(2)) / 0.8), rtol=2e-3)


def test_a_curved_limit_state_matches_nested_monte_carlo():
    def g(u):
        return 2.5 - 0.4 * u[:, 0] - u[:, 1] * np.exp(0.1 * u[:, 0]) - 0.15 * u[:, 2] ** 2 + 0.2 * u[:, 2] * u[:, 3]

    inner = np.random.default_rng(1).standard_normal((500_000, 3))
    nested = [np.mean(g(np.insert(inner, 0, u0, axis=1)) <= 0) for u0 in first_coordinate(2, draws=8)]
    np.testing.assert_allclose(conditional_pf(g, 4, [0], [0.4, 1, 0, 0], draws=8), nested, rtol=0.08)


@pytest.mark.parametrize(
    ("g", "direction", "expected"),
    [
        (lambda u: np.where(u[:, 1] > 3, -np.inf, np.inf), [0, 1, 0], sf(3)),
        (lambda u: np.where(u[:, 1] > 3.3, 0.0, 1.0), [0, 1, 0], sf(3.3)),
        (lambda u: 8 - u[:, 1], [0, -1, 0], sf(8)),
        (lambda u: 4 - np.abs(u[:, 2]), [1, 0, 0], 2 * sf(4)),
        (lambda u: 4 + u[:, 2], [np.nan] * 3, sf(4)),
        (lambda u: np.abs(u[:, 1] - 3) - 1, [0, 1, 0], sf(2) - sf(4)),
        (lambda u: np.full(len(u), np.inf), [0, 1, 0], 0),
        (lambda u: np.full(len(u), -np.inf), [0, 0, 0], 1),
    ],
)
def test_awkward_lines(g, direction, expected):
    np.testing.assert_allclose(conditional_pf(g, 3, [0], direction, draws=4), expected, rtol=2e-3)


@pytest.mark.parametrize("dimension", [1, 3])
def test_failure_that_only_the_fixed_coordinates_decide(dimension):
    pf = conditional_pf(lambda u: 1 - u[:, 0], dimension, [0], np.eye(dimension)[0])
    np.testing.assert_array_equal(pf, first_coordinate(2) >= 1)


def test_nothing_fixed_gives_pf_itself():
    np.testing.assert_allclose(conditional_pf(lambda u: 3 - u[:, 0], 1, [], [1], draws=3), [sf(3)] * 3, rtol=1e-3)


@pytest.mark.parametrize(("fixed", "direction"), [([2], [1, 0]), ([0, 0], [1, 0]), ([True, False], [1, 0]), ([0], [1])])
def test_bad_input(fixed, direction):
    with pytest.raises(InputError):
        conditional_pf(lambda u: 3 - u[:, 0], 2, fixed, direction)
