import numpy as np
import pytest
from scipy import stats

import bayesfcg as fcg
from bayesfcg.prediction.agreement import headline
from bayesfcg.prediction.credible_interval import interval_warnings
from bayesfcg.prediction.failure import FailureProbability
from bayesfcg.prediction.failure_curve import curve_of, failure_curve
from bayesfcg.prediction.life_surface import life_surface
from bayesfcg.prediction.sensitivity import sensitivity


def component(**changes):
    law, load = fcg.Paris(C=stats.lognorm(0.2, scale=1e-8), m=3), fcg.ConstantLoad(stats.lognorm(0.1, scale=80))
    return fcg.Component(law, fcg.ConstantGeometry(1.0), load, **{"initial_size": 1, "critical_size": 16} | changes)


LIFE = stats.lognorm(np.hypot(0.2, 0.3), scale=1.5 / (1e-8 * (80 * np.sqrt(np.pi / 1000)) ** 3))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("method", "error"), [("sorm", 1e-3), ("importance-sampling", 0.15), ("collocation", 0.15)])
def test_each_method_finds_a_lognormal_tail(method, error):
    found = component().failure_probability(LIFE.ppf(2e-4), method)
    assert found.converged and found.pf == pytest.approx(2e-4, rel=error)
    assert found.importance == pytest.approx({"stress_range": 9 / 13, "C": 4 / 13}, abs=1e-3)


def test_the_curve_and_its_inverse():
    curve, shares = failure_curve(component(), 1e-7), np.array([1e-7, 1e-4, 0.01, 0.9])
    assert curve.pf(LIFE.ppf(shares)) == pytest.approx(shares, rel=0.15)
    assert LIFE.cdf(curve.life(shares)) == pytest.approx(shares, rel=0.15)
    with pytest.raises(fcg.InputError, match="down to a smaller pf"):
        curve.life(1e-10)
    with pytest.raises(fcg.InputError, match="down to a smaller pf"):
        curve.pf(1000)


def test_the_interval_of_a_target_life_covers_it():
    curves = [curve_of(lambda u: np.exp(10 + u[:, 0]), 1, (), 1e-4, 0.1, seed, None) for seed in range(50)]
    low, high = np.transpose([curve.life_interval(1e-4) for curve in curves])
    exact = np.exp(10 + stats.norm.ppf(1e-4))
    assert np.mean((low < exact) & (exact < high)) >= 0.84 and (high / low).max() < 1.15


def test_parts_that_fail_when_new_or_never():
    with pytest.warns(fcg.ResultWarning, match="when new"):
        curve = curve_of(
            lambda u: np.where(u[:, 0] > 1, np.inf, 1e5 * np.maximum(u[:, 0] + 3, 0)), 1, (), 1e-6, 0.05, 1, None
        )
    assert curve.life([1e-6, 0.5, 0.9]) == pytest.approx([0, 3e5, np.inf], rel=0.02)
    assert curve.pf(0) == pytest.approx(stats.norm.sf(3), rel=0.15)
    assert curve_of(lambda u: np.full(len(u), 5e4), 0, (), 1e-6, 0.05, 1, None).life(1e-6) == pytest.approx(5e4)
    with pytest.warns(fcg.ResultWarning, match="No failure was reached"):
        assert curve_of(lambda u: np.full(len(u), np.inf), 1, (), 1e-3, 0.05, 1, None).life(1e-3) == np.inf


def test_sobol_indices_of_a_lognormal_life():
    assert sensitivity(component()).total == pytest.approx({"stress_range": 9 / 13, "C": 4 / 13}, abs=0.005)
    linked = component(initial_size=stats.lognorm(0.1), correlations=[("C", "initial_size", 0.5)])
    assert list(sensitivity(linked, 512).total) == ["stress_range", "C + initial_size"]


def test_a_surface_warns_of_failure_beyond_its_grid():
    with pytest.warns(fcg.ResultWarning, match="the grid reaches 2.3"):
        life_surface(component(), 4).failure_probability(LIFE.ppf(1e-7), cov=0.3)


def test_a_surface_that_misses_a_corner_says_so():
    with pytest.warns(fcg.ResultWarning, match="The life is 0 at some"):
        surface = life_surface(component(initial_size=stats.lognorm(1.0, scale=2)), 4)
    with pytest.warns(fcg.ResultWarning):
        assert not surface.surface.log and surface.failure_probability(1e4).warnings


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
def test_collocation_over_a_posterior_matches_sampling(panel_fit):
    part = fcg.Component(panel_fit, initial_size=9, critical_size=49)
    with pytest.raises(fcg.InputError, match="a sparse grid needs"):
        life_surface(part, 3)
    found, lives = life_surface(part, 3, sparse=True).surface.moments, part.life(16_384).samples
    assert found.mean == pytest.approx(lives.mean(), rel=0.005) and found.sd == pytest.approx(lives.std(), rel=0.05)


def estimate(method, pf, cov=None, converged=True, bound=None):
    return FailureProbability(1e5, method, pf, converged, 1, cov, bound)


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
@pytest.mark.parametrize(
    ("others", "best", "disagree"),
    [
        ([estimate("subset", 1.3e-4, 0.05)], "subset", False),
        ([estimate("subset", 2e-4, 0.05)], "subset", True),
        ([estimate("subset", 5e-5, 0.05)], "subset", True),
        ([estimate("subset", 2e-4, 0.3, False)], "subset", False),
        ([estimate("monte-carlo", 0, np.inf, False, 3e-3)], "form", False),
        ([estimate("monte-carlo", 0, np.inf, False, 3e-7)], "monte-carlo", True),
        ([estimate("sorm", np.nan, None, False)], "form", False),
        ([estimate("sorm", 1e-4), estimate("importance-sampling", 1e-4, 0.05)], "importance-sampling", False),
    ],
)
def test_the_headline_is_the_simulation_and_disagreement_warns(others, best, disagree):
    found = headline(estimate("form", 1e-4), *others)
    assert (found.method, bool(found.warnings)) == (best, disagree)


def test_a_credible_interval_is_checked_against_the_simulation():
    spread = 1e-4 * np.random.default_rng(1).lognormal(-0.125, 0.5, 200)
    assert not interval_warnings(spread, estimate("subset", 1e-4, 0.05))
    assert interval_warnings(spread / 4, estimate("subset", 1e-4, 0.05))
    assert interval_warnings(spread * 4, estimate("subset", 1e-4, 0.05))
