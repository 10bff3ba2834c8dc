import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import StandardNormal, form, sorm


@given(st.lists(st.floats(-0.15, 0.5), max_size=5), st.floats(2, 4))
def test_the_curvatures_of_a_rotated_paraboloid(curvatures, beta):
    size = len(curvatures) + 1
    rotation = np.linalg.qr(np.random.default_rng(size).normal(size=(size, size)))[0]

    def g(u):
        v = u @ rotation
        return 7 * (beta - v[:, 0] + v[:, 1:] ** 2 @ np.array(curvatures) / 2)

    assert sorm(g, StandardNormal(size)).curvatures == pytest.approx(sorted(curvatures), abs=1e-3)


@pytest.mark.parametrize(("curvature", "side"), [(0.2, 1), (-0.05, 1), (0.2, -1)])
def test_pf_matches_quadrature_where_form_does_not(curvature, side):
    found = sorm(lambda u: side * (3.5 - u[:, 0] + curvature / 2 * (u[:, 1:] ** 2).sum(axis=1)), StandardNormal(6))
    exact = integrate.quad(lambda x: stats.norm.sf(3.5 + curvature / 2 * x) * stats.chi2.pdf(x, 5), 0, 200)[0]
    assert (found.pf if side > 0 else 1 - found.pf) == pytest.approx(exact, rel=1e-4)
    assert stats.norm.sf(3.5) != pytest.approx(exact, rel=0.3)


@pytest.mark.parametrize("g", [lambda u: 16 - (u**2).sum(axis=1), lambda u: np.ones(len(u))])
def test_a_sphere_or_no_design_point_gives_no_pf(g):
    found = sorm(g, StandardNormal(3))
    assert not found.converged and np.isnan(found.pf) and "Use simulation" in found.message


def test_too_many_variables_are_refused():
    with pytest.raises(InputError, match="999,000 evaluations"):
        sorm(np.sum, StandardNormal(1000))


def test_form_takes_further_starts():
    def g(u):
        return np.where(np.abs(u[:, 1:]).max(axis=1) < 1e-3, np.inf, 3 - u.sum(axis=1) / 20)

    assert form(g, StandardNormal(400), starts=np.ones(400)).beta == pytest.approx(3)
    with pytest.raises(InputError, match="400 coordinates"):
        form(g, StandardNormal(400), starts=[1, 2])
