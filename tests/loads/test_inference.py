import numpy as np
import pytest
from fits import assert_mixed, other_warnings
from scipy import signal, stats

import bayesfcg as fcg
from bayesfcg.calibration import load_record
from bayesfcg.loads import MarkovLoad

RANGES = stats.weibull_min(1.5, scale=46)


def scores(count, length, seed=1):
    noise, rho = np.random.default_rng(seed).standard_normal(count), np.exp(-1 / length)
    noise[1:] *= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], noise)


@pytest.mark.slow
@pytest.mark.parametrize("marginal", ["weibull", "lognormal"])
def test_the_likelihood_is_that_of_the_gaussian_copula(marginal):
    ranges = RANGES.ppf(stats.norm.cdf(scores(40, 5)))
    model = load_record.load_model(ranges, marginal)
    density = model.compile_fn(model.replace_rvs_by_values([model["record"]])[0], mode="FAST_COMPILE")

    def difference(median, spread, length):
        weibull = stats.weibull_min(1 / spread, scale=median / np.log(2) ** spread)
        own = weibull if marginal == "weibull" else stats.lognorm(spread, scale=median)
        v, lags = stats.norm.ppf(own.cdf(ranges)), np.abs(np.subtract.outer(range(40), range(40)))
        exact = stats.multivariate_normal(cov=np.exp(-lags / length)).logpdf(v)
        exact += np.sum(own.logpdf(ranges) - stats.norm.logpdf(v))
        names = "median_log__", "spread_log__", "correlation_length_log__"
        return density(dict(zip(names, np.log([median, spread, length]), strict=True))) - exact

    assert difference(30, 0.6, 3) == pytest.approx(difference(45, 0.9, 11))


@pytest.mark.slow
def test_a_simulated_record_gives_back_its_load_and_feeds_the_life():
    fit = load_record.infer_load(RANGES.ppf(stats.norm.cdf(scores(2000, 10))), draws=500)
    assert_mixed(fit.diagnostics)
    assert not other_warnings(fit.warnings)
    for name, true in {"median": RANGES.median(), "spread": 1 / 1.5, "correlation_length": 10}.items():
        assert fit.posterior[name].quantile(0.005) < true < fit.posterior[name].quantile(0.995)
    part = fcg.Component(fcg.Paris(1e-8, 3), fcg.ConstantGeometry(), fit.load(), initial_size=1, critical_size=20)
    median, spread = (fit.posterior[name].to_numpy().ravel() for name in ("median", "spread"))
    cubes = stats.weibull_min.moment(3, 1 / spread) * (median / np.log(2) ** spread) ** 3
    exact = 2 * (1 - 20**-0.5) / (1e-8 * (np.pi / 1000) ** 1.5 * cubes)
    np.testing.assert_allclose(part.life(4096).quantile([0.05, 0.5, 0.95]), np.quantile(exact, [0.05, 0.5, 0.95]), 0.03)
    assert isinstance(part.load, MarkovLoad)


def test_doubts_about_a_record():
    def doubts(v, length, median=RANGES.median()):  # noqa: B008
        return " ".join(load_record._warnings(RANGES.ppf(stats.norm.cdf(v)), "weibull", length, 1 / 1.5, median))

    assert not doubts(scores(5000, 10), 10)
    assert "too short" in doubts(scores(500, 100), 100)
    assert "does not follow" in doubts(scores(5000, 10), 10, median=70)
    assert "drifts" in doubts(0.8 * scores(5000, 1) + 0.6 * scores(5000, 500, seed=2), 2)


@pytest.mark.parametrize(("ranges", "message"), [([1, 2, 3], "30 or more"), ([5.0] * 40 + [np.nan], "entry 41")])
def test_a_bad_record_is_refused(ranges, message):
    with pytest.raises(fcg.InputError, match=message):
        load_record.infer_load(ranges)
