import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import Joint, StandardMap, StandardNormal, from_standard

pytestmark = pytest.mark.filterwarnings("error")

MARGINALS = [
    stats.norm(3, 2),
    stats.lognorm(0.4, scale=5),
    stats.lognorm(s=0.2, loc=1, scale=2),
    stats.expon(scale=3),
    stats.uniform(0, 2),
    stats.gumbel_r(10, 2),
    stats.weibull_min(2.5, 0, 4),
    stats.gamma(3),
    stats.t(5),
]


def pearson(joint):
    """The correlation of two variables by Gauss-Hermite quadrature."""
    z, w = np.polynomial.hermite_e.hermegauss(80)
    u = np.stack(np.meshgrid(z, z), axis=-1).reshape(-1, 2)
    c = np.cov(joint.from_standard(u).T, aweights=np.outer(w, w).ravel())
    return c[0, 1] / np.sqrt(c[0, 0] * c[1, 1])


@pytest.mark.parametrize("marginal", MARGINALS)
def test_both_tails_match_scipy(marginal):
    p = np.array([[1e-18, 1e-12], [1e-3, 0.4]])
    np.testing.assert_allclose(from_standard(marginal, stats.norm.ppf(p)), marginal.ppf(p), rtol=1e-11)
    np.testing.assert_allclose(from_standard(marginal, stats.norm.isf(p)), marginal.isf(p), rtol=1e-11)
    assert from_standard(marginal, 0.0) == pytest.approx(marginal.median())


def test_a_quantile_solver_that_struggles_far_out_stays_quiet():
    joint = Joint([stats.invgauss(0.5), stats.norm()], [[1, 0.5], [0.5, 1]])
    x = joint.from_standard(np.random.default_rng(1).standard_normal((20_000, 2)))
    assert np.corrcoef(x.T)[0, 1] == pytest.approx(0.5, abs=0.02)


def test_columns_keep_their_order():
    u = np.random.default_rng(1).standard_normal((5, len(MARGINALS)))
    expected = np.column_stack([m.ppf(stats.norm.cdf(u[:, i])) for i, m in enumerate(MARGINALS)])
    np.testing.assert_allclose(Joint(MARGINALS).from_standard(u), expected, rtol=1e-9)


def test_no_marginals():
    for correlation in (None, np.eye(0), []):
        assert Joint([], correlation).from_standard(np.empty((4, 0))).shape == (4, 0)
    assert isinstance(Joint([]), StandardMap) and isinstance(StandardNormal(2), StandardMap)


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.sampled_from(MARGINALS), st.sampled_from(MARGINALS), st.floats(-0.6, 0.8))
def test_the_variables_have_the_wanted_correlation(first, second, rho):
    assert pearson(Joint([first, second], [[1, rho], [rho, 1]])) == pytest.approx(rho, abs=1e-7)


@pytest.mark.parametrize(("s", "t", "rho"), [(0.3, 0.8, 0.6), (2.0, 2.0, 0.9), (0.05, 0.1, -0.99)])
def test_lognormals_match_the_closed_form(s, t, rho):
    x = Joint([stats.lognorm(s), stats.lognorm(t)], [[1, rho], [rho, 1]]).from_standard(np.array([[1.0, 0.0]]))
    expected = np.log1p(rho * np.sqrt(np.expm1(s**2) * np.expm1(t**2))) / (s * t)
    assert np.log(x[0, 1]) / t == pytest.approx(expected, abs=1e-12)


def test_uniforms_match_the_closed_form():
    x = Joint([stats.uniform()] * 2, [[1, 0.7], [0.7, 1]]).from_standard(np.array([[1.0, 0.0]]))
    assert stats.norm.ppf(x[0, 1]) == pytest.approx(2 * np.sin(np.pi * 0.7 / 6), abs=1e-12)


def equal(size, rho):
    return np.where(np.eye(size), 1, rho)


@pytest.mark.parametrize(
    ("marginals", "correlation", "message"),
    [
        ([stats.norm()] * 3, equal(3, -0.6), "among a, b, c .* not positive definite"),
        ([stats.expon()] * 2, equal(2, -0.7), "a and b .* only -0.6449 to 1"),
        ([stats.expon()] * 3, equal(3, -0.45), "cannot be reached together"),
        ([stats.norm()] * 2, equal(2, 1.0), "strictly between"),
        ([stats.norm()] * 2, equal(2, np.nan), "strictly between"),
        ([stats.norm()] * 2, [[1, 0.2], [0.3, 1]], "not symmetric"),
        ([stats.norm()] * 2, [[4, 0.2], [0.2, 1]], "a with itself"),
        ([stats.norm()] * 2, np.eye(3), "2 by 2"),
        ([stats.norm(), stats.cauchy()], equal(2, 0.2), "b has no finite"),
        ([stats.norm(0, -1)], None, "a .* impossible parameters"),
        ([stats.gamma(-1)], None, "impossible parameters"),
        ([stats.norm([0, 1])], None, "array parameters"),
        ([stats.norm], None, "frozen"),
    ],
)
def test_bad_input_says_why(marginals, correlation, message):
    with pytest.raises(InputError, match=message):
        Joint(marginals, correlation, names="abc"[: len(marginals)])


@pytest.mark.parametrize("p", [1e-12, 1e-25])
def test_a_tail_that_scipy_rounds_is_solved_for(p):
    u = [stats.norm.isf(p)]
    assert stats.f(4, 9).sf(from_standard(stats.f(4, 9), u)) == pytest.approx(p, rel=1e-9, abs=0)
    assert from_standard(stats.rice(0), u) == pytest.approx(np.sqrt(-2 * np.log(p)), rel=1e-9)
