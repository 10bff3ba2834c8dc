import numpy as np
import pytest
from scipy import stats

from bayesfcg.reliability import StandardNormal, design_points, form, importance_sampling


def three_modes(u):
    return np.min([4 - u[:, 0], 4.1 + u[:, 0], 4.3 - u[:, 1]], axis=0)


@pytest.mark.parametrize("dimension", [2, 50])
def test_every_mode_is_found_and_sampled(dimension):
    space = StandardNormal(dimension)
    points = design_points(three_modes, space)
    assert [one.beta for one in points] == pytest.approx([4, 4.1, 4.3], abs=1e-4)
    found = importance_sampling(three_modes, space, 0.02, centres=points)
    assert found.converged and found.pf == pytest.approx(stats.norm.sf([4, 4.1, 4.3]).sum(), rel=0.06)
    assert np.mean(found.failure_points[:, 0] > 4) == pytest.approx(stats.norm.sf(4) / found.pf, abs=0.1)


def test_a_saddle_is_no_design_point():
    points = design_points(lambda u: 5 - u[:, 0] - u[:, 1] ** 2 / 2, StandardNormal(2))
    assert sorted(one.standard_point[1] for one in points) == pytest.approx([-(8**0.5), 8**0.5], abs=0.01)


@pytest.mark.parametrize("beta", [-1, 2, 6])
def test_the_reported_error_is_the_spread_over_seeds(beta):
    def g(u):
        return beta - u.sum(axis=1) / 2

    centres = [form(g, StandardNormal(4))]
    runs = [importance_sampling(g, StandardNormal(4), 0.05, seed, centres) for seed in range(60)]
    ratios = np.array([run.pf for run in runs]) / stats.norm.sf(beta)
    assert all(run.converged for run in runs) and ratios.mean() == pytest.approx(1, abs=0.02)
    assert ratios.std() == pytest.approx(np.mean([run.cov for run in runs]), rel=0.3)


def test_failure_far_from_the_design_point_is_not_trusted():
    def g(u):
        return 40 - (u**2).sum(axis=1)

    found = importance_sampling(g, StandardNormal(10), centres=[form(g, StandardNormal(10))], max_evaluations=50_000)
    assert not found.converged and "far from the design points" in found.message


def test_no_design_point_gives_no_pf():
    found = importance_sampling(lambda u: np.ones(len(u)), StandardNormal(2))
    assert not found.converged and np.isnan(found.pf)
