import numpy as np
import pytest
from scipy import stats

from bayesfcg.reliability.estimates import NEGLIGIBLE, Event
from bayesfcg.reliability.mixture import Mixture
from bayesfcg.reliability.refinement import Budget, Evaluation, Sampler
from bayesfcg.reliability.transport import Transport


def beyond(values, level):
    rows = np.argsort(-values)
    return Event(rows, np.ones(len(rows)), int(np.sum(values > level)), 0.05)


def estimates(seed, measure, levels, ln_likelihood=lambda u: np.zeros(len(u)), dimension=3):
    def evaluate(sample):
        return Evaluation(
            sample.given(ln_likelihood(sample.u)), [beyond(measure(sample.u), one) for one in levels], None
        )

    sampler = Sampler(Mixture.wide(dimension, np.arange(3)), np.random.default_rng(seed))
    return sampler.refine(evaluate, Budget(6000, 6000, 12)).estimates


def test_the_stated_errors_are_the_true_ones_under_a_posterior():
    """A reading of u₀ + u₁ leaves u₀ normal, with a mean and a variance in closed form."""
    variance = 1 - 1 / 2.04
    levels, scores = 1.5 / 2.04 + np.sqrt(variance) * np.array([2, 4, 5.5]), []
    for seed in range(12):
        found = estimates(seed, lambda u: u[:, 0], levels, lambda u: -0.5 * ((u[:, 0] + u[:, 1] - 1.5) / 0.2) ** 2)
        scores += [(one.value / stats.norm.sf(z) - 1) / one.cov for one, z in zip(found, (2, 4, 5.5), strict=True)]
    assert 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.5


def narrowing(seed, levels, some_left):
    sampler = Sampler(Mixture.wide(4, np.arange(4)), np.random.default_rng(seed))
    pursued, kept = [*range(4)], {}

    def evaluate(sample):
        return Evaluation(sample, [beyond(sample.u[:, i], levels[i]) for i in pursued], None)

    def is_enough(last):
        kept.update(zip(pursued, last.estimates, strict=True))
        if (unsettled := np.array([not one.settled for one in last.estimates])).any():
            some_left.append(not unsettled.all())
            sampler.narrow(unsettled)
            pursued[:] = np.array(pursued)[unsettled]
        return not unsettled.any()

    sampler.refine(evaluate, Budget(2000, 50_000, 12), is_enough)
    return kept


def test_the_stated_errors_hold_where_settled_events_are_left():
    levels, scores, some_left = np.array([1.5, 3.0, 4.5, 6.0]), [], []
    for seed in range(15):
        kept = narrowing(seed, levels, some_left)
        assert all(one.settled for one in kept.values())
        scores += [(one.value / stats.norm.sf(levels[i]) - 1) / one.cov for i, one in kept.items()]
    assert any(some_left)
    assert abs(np.mean(scores)) < 0.5 and 0.6 < np.sqrt(np.mean(np.square(scores))) < 1.4


def test_both_of_two_ways_to_fail_are_found():
    (found,) = estimates(1, lambda u: np.maximum(u[:, 0], -u[:, 2]), [5.0])
    assert found.value == pytest.approx(2 * stats.norm.sf(5), rel=4 * found.cov) and found.cov <= 0.05


def test_a_way_to_fail_through_many_variables_is_found():
    (found,) = estimates(1, lambda u: u[:, 3:].sum(axis=1) / 6, [4.5], dimension=39)
    assert found.value == pytest.approx(stats.norm.sf(4.5), rel=4 * found.cov) and found.cov <= 0.05


def test_an_impossible_event_gets_a_bound_and_never_zero():
    (found,) = estimates(1, lambda u: np.tanh(u[:, 0]), [2.0])
    assert found.is_bound and found.value == NEGLIGIBLE


def test_weights_undo_a_curved_base():
    rng = np.random.default_rng(1)
    u = 0.8 * rng.standard_normal((4000, 2))
    u[:, 1] = 0.2 * u[:, 0] ** 2 + 0.05 * u[:, 1]
    sample = Mixture.wide(2, np.arange(2), Transport.fit(u).straightening()).draw(40_000, rng)
    x, y = sample.u.T
    # Over the prior, this is the density of the ridge, whose integral is 1.
    ridge = stats.norm.logpdf(y, 0.2 * x**2, 0.04) - stats.norm.logpdf(y)
    assert np.exp(sample.ln_weights + ridge).mean() == pytest.approx(1, abs=0.02)
