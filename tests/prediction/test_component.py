import numpy as np
import pytest
from scipy import stats

import bayesfcg as fcg
from bayesfcg.prediction.posterior_map import PosteriorMap


def lognormal_part(correlations=(("C", "stress_range", 0.3),)):
    """ln(life) is normal, so every answer has a closed form."""
    law, load = fcg.Paris(stats.lognorm(0.3, scale=1e-8), 3), fcg.ConstantLoad(stats.lognorm(0.1, scale=80))
    return fcg.Component(law, fcg.ConstantGeometry(), load, initial_size=1, critical_size=16, correlations=correlations)


@pytest.mark.parametrize(
    ("method", "beta", "tolerance"), [("form", 4, 1e-3), ("subset", 4, 0.15), ("monte-carlo", 2, 0.15)]
)
def test_each_method_gives_the_closed_form(method, beta, tolerance):
    covariance = np.log1p(0.3 * np.sqrt(np.expm1(0.09) * np.expm1(0.01)))
    median, sd = 1.5 / (1e-8 * (80 * np.sqrt(np.pi / 1000)) ** 3), np.sqrt(0.18 + 6 * covariance)
    found = lognormal_part().failure_probability(median * np.exp(-beta * sd), method)
    assert found.pf == pytest.approx(stats.norm.sf(beta), rel=tolerance)
    assert found.converged and found.credible_interval is None
    if method == "form":
        assert found.importance == pytest.approx({"C": 0.5, "stress_range": 0.5}, abs=1e-3)
        assert found.design_point["C"] == pytest.approx(1e-8 * np.exp(beta * sd / 2), rel=1e-3)


@pytest.mark.parametrize(
    ("correlations", "message"),
    [
        ([("C", "stress_rang", 0.3)], "did you mean 'stress_range'"),
        ([("C", "stress_range", 1.2)], "between -1 and 1"),
        ([("C", "stress_range", -0.99)], "C.*stress_range"),
        ([("C", "stress_range", 0.1), ("stress_range", "C", 0.2)], "already set"),
    ],
)
def test_an_impossible_correlation_is_refused(correlations, message):
    with pytest.raises(fcg.InputError, match=message):
        lognormal_part(correlations)


def test_stress_below_zero_never_grows_and_is_reported():
    load = fcg.ConstantLoad(stats.norm(20, 20))
    part = fcg.Component(fcg.Paris(1e-8, 3), fcg.ConstantGeometry(), load, initial_size=1, critical_size=9)
    with pytest.warns(fcg.ResultWarning, match="15.87% of its probability beyond 0"):
        life = part.life()
    assert life.never_fails == pytest.approx(stats.norm.cdf(-1), abs=1e-3)
    assert life.quantile(0.95) == np.inf


def test_extrapolation_is_reported_and_widens_the_life(panel_fit):
    inside = fcg.Component(panel_fit, initial_size=9, critical_size=49).life()
    with pytest.warns(fcg.ResultWarning, match="extrapolates: ΔK runs from 2.7"):
        outside = fcg.Component(panel_fit, initial_size=1, critical_size=49).life()
    assert not inside.warnings
    assert np.log(outside.samples).std() > 1.5 * np.log(inside.samples).std()
    assert (
        "stress ratio"
        in fcg.Component(panel_fit, load=fcg.ConstantLoad(48, 0.6), initial_size=10, critical_size=40).warnings[0]
    )


def test_the_mapped_posterior_gives_the_pf_and_the_interval_of_the_raw_draws(panel_fit):
    raw = np.concatenate([panel_fit.posterior_predictive("P1", 20_000, seed)[0][:, -1] for seed in range(2)])
    cycles, part = np.quantile(raw, 0.01), fcg.Component(panel_fit, initial_size=9, critical_size=49)
    found = part.failure_probability(cycles, cov=0.03)
    assert found.pf == pytest.approx(0.01, rel=0.17)
    rng, shared = np.random.default_rng(0), np.array(part.variables) == "posterior"
    u, nested = rng.standard_normal((4000, part.dimension)), []
    for _ in range(100):
        u[:, shared] = rng.standard_normal(shared.sum())
        nested.append(np.mean(part.lives(u) <= cycles))
    low, high = found.credible_interval
    assert low < found.pf < high
    assert np.mean(np.array(nested) > high) < 0.12 and np.mean(np.array(nested) < low) < 0.15
    assert high < 1.5 * np.quantile(nested, 0.95)


def test_the_map_keeps_a_tight_correlation_and_a_funnel():
    rng = np.random.default_rng(0)

    def draw(n):
        ln_sd, first, second = rng.standard_normal((3, n))
        mean = np.exp(0.6 * ln_sd) * first
        return np.column_stack([ln_sd, mean, -2.7 * mean + 0.1 * second])

    mapped, exact = PosteriorMap.fit(draw(4000)).from_standard(rng.standard_normal((200_000, 3))), draw(200_000)
    for direction in ([0, 1, 0], [0, 2.7, 1], [1, 1, 0]):
        tails = [np.quantile(x @ direction, [0.001, 0.05, 0.95, 0.999]) for x in (mapped, exact)]
        assert tails[0] == pytest.approx(tails[1], rel=0.12)
