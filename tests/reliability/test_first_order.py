import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import Joint, StandardNormal, form

pytestmark = pytest.mark.filterwarnings("error")


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.floats(-8, 12), st.integers(1, 30), st.floats(-30, 30))
def test_a_plane_is_exact_at_any_scale(beta, dimension, exponent):
    alpha = np.random.default_rng(dimension).standard_normal(dimension)
    alpha /= np.linalg.norm(alpha)
    result = form(lambda u: 10**exponent * (beta - u @ alpha), StandardNormal(dimension))
    assert result.beta == pytest.approx(beta, abs=1e-6)
    assert result.pf == pytest.approx(stats.norm.sf(beta), rel=1e-4, abs=0)
    np.testing.assert_allclose(result.alpha, alpha, atol=1e-6)


def test_correlated_lognormals_and_an_ignored_variable():
    s, t, rho = 0.1, 0.3, 0.5
    marginals = [stats.lognorm(s, scale=10), stats.lognorm(t, scale=3), stats.gamma(2)]
    result = form(lambda x: x[:, 0] - x[:, 1], Joint(marginals, [[1, rho, 0], [rho, 1, 0], [0, 0, 1]]))
    covariance = np.log1p(rho * np.sqrt(np.expm1(s**2) * np.expm1(t**2)))
    assert result.beta == pytest.approx(np.log(10 / 3) / np.sqrt(s**2 + t**2 - 2 * covariance), abs=1e-5)
    assert result.design_point[0] == pytest.approx(result.design_point[1], rel=1e-5)
    assert result.importance[2] == 0 and result.importance.sum() == pytest.approx(1)


@pytest.mark.parametrize(
    "g",
    [
        lambda u: (10 + 5 * u[:, 0]) ** 3 + (9.9 + 5 * u[:, 1]) ** 3 - 18,  # plain HL-RF cycles for ever
        lambda u: 3 - u[:, 0] + 4 * (u[:, 1] - 1) ** 2,
        lambda u: 3 - u[:, 0] - 0.5 * u[:, 1] ** 2,  # the axis leads to a saddle
        lambda u: 3 - u[:, 0] * u[:, 1],  # zero gradient at the origin
        lambda u: np.exp(20 - 4 * u[:, 0] - 3 * u[:, 1]) - 1,
        lambda u: np.minimum(5 - u[:, 0], 30 - 10 * u[:, 1]),  # the gradient leads to the farther mode
        lambda u: np.where(u[:, 0] < 1, np.inf, 4 - u[:, 0] - u[:, 1]),
        lambda u: np.minimum(1, 4 - u[:, 0] - u[:, 1]),
        lambda u: np.where(u[:, 0] > 3.1, -np.inf, np.exp(3) - np.exp(u[:, 0])),
        lambda u: np.sqrt(4 - u[:, 0]) - 1,  # NaN beyond the design point
    ],
)
def test_beta_is_the_distance_found_by_brute_force(g):
    angle = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    rays, radii = np.column_stack([np.cos(angle), np.sin(angle)]), np.arange(0, 5, 0.02)
    with np.errstate(invalid="ignore"):
        first = next(r for r in radii if (g(r * rays) <= 0).any())
        expected = optimize.bisect(lambda r: np.nanmin(g(r * rays)), first - 0.02, first)
    result = form(g, StandardNormal(2))
    assert result.converged, result.message
    assert result.beta == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize("dimension", [2, 50, 1000])
@pytest.mark.parametrize("scale", [1, 0.1])
def test_noise_does_not_move_beta(dimension, scale):
    rng = np.random.default_rng(1)

    def g(u):
        return scale * np.expm1(0.3 * (6 - u.sum(axis=1) / np.sqrt(dimension))) + 1e-7 * rng.standard_normal(len(u))

    assert form(g, StandardNormal(dimension)).beta == pytest.approx(6, abs=2e-4)


@pytest.mark.parametrize(
    "g",
    [
        lambda u: np.ones(len(u)),
        lambda u: -np.ones(len(u)),
        lambda u: np.zeros(len(u)),
        lambda u: np.full(len(u), np.inf),
        lambda u: np.full(len(u), -np.inf),
        lambda u: np.full(len(u), np.nan),
        lambda u: 1 + u[:, 0] ** 2,
        lambda u: (u[:, 0] - 2.5) ** 2,
        lambda u: np.exp(-u[:, 0]),
        lambda u: 100 - u[:, 0],
        lambda u: np.ceil(3 - u[:, 0] - u[:, 1]) - 0.5,
        lambda u: np.where(u[:, 1] > 2, -np.inf, 4 - u[:, 0]),
    ],
)
def test_no_design_point_gives_no_beta(g):
    result = form(g, StandardNormal(2))
    assert not result.converged and "did not converge" in result.message
    assert np.isnan([result.beta, result.pf, *result.alpha, *result.design_point]).all()


def test_no_variables():
    assert "no random variables" in form(lambda x: np.ones(len(x)), []).message


@pytest.mark.parametrize(
    ("g", "message"), [(lambda u: u, "one value per row"), (lambda u: u[:, 0] > 3, "real numbers")]
)
def test_a_wrong_g_is_refused(g, message):
    with pytest.raises(InputError, match=message):
        form(g, StandardNormal(2))
