"""Curves that do not fit their trials, fitted ceilings, and trials in groups."""

import numpy as np
import pytest
from scipy import special, stats

import bayesfcg as fcg
from bayesfcg.inspection.pod.fitted import FittedPOD
from bayesfcg.inspection.pod.misfit import hit_miss_warnings, signal_warnings


def hit_miss(seed, ceiling=1.0, false_call=0.0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(-1.7, 1.7, 300)
    return x, rng.random(300) < false_call + (ceiling - false_call) * special.expit(x / 0.15)


def doubts_on_signals(seed, change):
    rng = np.random.default_rng(seed)
    x, noise = rng.uniform(-1.7, 1.7, 200), 0.25 * rng.standard_normal(200)
    y = np.clip(change(x, noise), -1.3, 1.5)
    return signal_warnings(x, y, (y >= 1.5) * 1.0 - (y <= -1.3), -0.5)


def test_sound_trials_are_seldom_doubted():
    assert sum(bool(hit_miss_warnings(*hit_miss(seed), "logit", 0.0, 1.0)) for seed in range(30)) <= 1
    assert not any(doubts_on_signals(seed, np.add) for seed in range(15))


@pytest.mark.parametrize(
    ("truth", "ceiling", "words"),
    [
        ({"ceiling": 0.95}, 1.0, "large cracks were missed"),
        ({"ceiling": 0.85}, 0.99, "ceiling of 0.99"),
        ({"false_call": 0.1}, 1.0, "false calls"),
    ],
)
def test_hits_and_misses_that_do_not_fit_are_named(truth, ceiling, words):
    (doubt,) = hit_miss_warnings(*hit_miss(0, **truth), "logit", 0.0, ceiling)
    assert words in doubt


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda x, noise: np.where(x == x.max(), -2, x + noise), "missed"),
        (lambda x, noise: x + 0.2 * x**2 + noise, "straight line"),
        (lambda x, noise: x + noise * np.exp(x / 2), "scatter changes"),
    ],
)
def test_signals_that_do_not_fit_are_named(change, words):
    (doubt,) = doubts_on_signals(0, change)
    assert words in doubt


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ceiling": True}, "fitted"),
        ({"ceiling": 95}, "at most 1"),
        ({"groups": "ab"}, "one group label for each"),
        ({"groups": [*"aaa"]}, "one group"),
        ({"groups": [*"abc"]}, "of its own"),
        ({"groups": ["a", None, "a"]}, "trial 2 has no group"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(fcg.InputError, match=message):
        fcg.fit_hit_miss([1, 2, 3], [0, 1, 1], **options)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::bayesfcg.ResultWarning")
def test_a_fitted_ceiling_equals_its_posterior_on_a_grid():
    x, found = hit_miss(0, ceiling=0.97)
    fit = fcg.fit_hit_miss(np.exp(x), found, ceiling="fitted")
    axes = np.linspace(-0.3, 0.3, 30), np.geomspace(0.05, 0.4, 30), np.linspace(0.8505, 0.9995, 60)
    location, spread, ceiling = (axis.reshape(-1, 1) for axis in np.meshgrid(*axes))
    chance = ceiling * special.expit((x - location) / spread)
    weights = np.where(found, chance, 1 - chance).prod(axis=1, keepdims=True) * ceiling**8
    weights *= stats.norm(np.log(0.3 * x.std()), 1.2).pdf(np.log(spread))
    u = np.random.default_rng(0).standard_normal((20_000, fit.dimension))
    missed = np.exp(FittedPOD.from_dataset(fit.to_dataset()).ln_chances(np.full((len(u), 1), 1e3), u)[1])
    assert missed.mean() == pytest.approx(1 - np.average(ceiling, weights=weights), rel=0.05)
    assert fit(fit.a90) == pytest.approx(0.9, abs=0.005)


@pytest.mark.slow
@pytest.mark.filterwarnings("error::bayesfcg.ResultWarning")
def test_signals_in_groups_give_the_curve_of_a_new_group():
    rng, groups = np.random.default_rng(0), np.repeat(np.arange(40), 6)
    x, shifts = rng.uniform(-1.5, 1.5, 240), 0.3 * stats.norm.ppf((np.arange(40) + 0.5) / 40)
    fit = fcg.fit_signal(np.exp(x), x - shifts[groups] + 0.15 * rng.standard_normal(240), threshold=0, groups=groups)
    assert fit.group_sd == pytest.approx(0.3, rel=0.1)
    assert np.log([fit.a90, fit.a90_95]) == pytest.approx(1.2816 * 0.15 + np.array([0, 1.645 * 0.31]), abs=0.05)


@pytest.mark.slow
def test_trials_that_are_grouped_by_crack_give_the_a90_of_all_cracks():
    rng = np.random.default_rng(4)
    sizes, cracks = np.repeat(np.geomspace(0.2, 5, 150), 6), np.repeat(np.arange(150), 6)
    hits = np.log(sizes) + 0.5 * rng.standard_normal(150)[cracks] + 0.2 * rng.standard_normal(900) > 0
    fitted = fcg.fit_hit_miss(sizes, hits, link="probit", groups=cracks)
    assert fitted.a90 == pytest.approx(np.exp(1.2816 * np.hypot(0.5, 0.2)), rel=0.15)  # the median crack's is 1.29
