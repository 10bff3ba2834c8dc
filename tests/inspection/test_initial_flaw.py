import pickle
from dataclasses import replace

import joint_flaw_ranks
import numpy as np
import pytest
from scipy import special, stats
from simulate_findings import CRITICAL, GROWTH, findings, life, size_after

import bayesfcg as fcg
from bayesfcg.inspection.findings import record_of
from bayesfcg.inspection.initial_flaw.curves import GrowthCurves
from bayesfcg.inspection.initial_flaw.likelihood import FindingsLikelihood
from bayesfcg.reliability.quasi_random import over_samples

POD, RATE = fcg.LognormalPOD(0.8, 0.3), stats.lognorm(0.1, scale=0.995e-8)
PART = fcg.Component(
    fcg.Paris(RATE, 3), fcg.ConstantGeometry(1.12), fcg.ConstantLoad(80), initial_size=0.5, critical_size=CRITICAL
)


def chance(part, flaw, ln_speed=0.0):
    """The probability, or density, of a history if the initial size has this distribution."""
    half, centres = over_samples(lambda u: u, part.dimension, 128, 1), np.linspace(np.log(1e-4), np.log(20), 256)
    curves = GrowthCurves.of(part, np.vstack([half, -half]), 1.2e6, ln_speed)
    likelihood = FindingsLikelihood(curves, centres, {POD.identity: np.empty((256, 0))}, np.zeros(256, int))
    masses = flaw.pdf(np.exp(centres)) * np.exp(centres) * (centres[1] - centres[0])
    return lambda history: likelihood(record_of(history)[0].terms)[0] @ masses


def test_each_kind_of_finding_has_the_likelihood_of_brute_force():
    rng, flaw = np.random.default_rng(0), stats.lognorm(0.5, scale=0.3)
    ours = chance(PART, flaw, np.log(1.2))
    start, C = flaw.rvs(1_000_000, random_state=rng), 1.2 * RATE.rvs(1_000_000, random_state=rng)
    early, late = size_after(start, C, 5e5), size_after(start, C, 1e6)
    missed = fcg.Inspection(5e5, "not-found", pod=POD)
    cases = [
        ([missed, fcg.Inspection(1e6, "found", pod=POD)], (1 - POD(early)) * POD(late) * np.isfinite(late)),
        (
            [missed, fcg.Inspection(1e6, "sized", size=1.5, sizing_sd=0.1)],
            (1 - POD(early)) * stats.norm.pdf(late, 1.5, 0.1),
        ),
        (
            [fcg.Inspection(1e6, "found", size_range=(0, 1), sizing_sd=0.2, sizing_bias=0.1)],
            stats.norm.cdf(0.9 - late, scale=0.2),
        ),
        ([fcg.Inspection(1.2e6, "failed")], stats.norm.pdf(life(start, C), 1.2e6, 1e4)),
    ]
    for history, exact in cases:
        assert ours(history) == pytest.approx(exact.mean(), rel=0.03)


@pytest.mark.parametrize(
    "change",
    [
        {"geometry": fcg.SurfaceCrack(25, 400, 0.2), "load": fcg.ConstantLoad(100)},
        {"load": fcg.BlockLoad([20, 150], [500_000, 200_000], ordered=True)},
        {"load": fcg.MarkovLoad(stats.weibull_min(3, scale=80), 1e6, resolution=6)},
        {"scatter": fcg.RandomField(resistance_cov=0.4, correlation_length=0.3)},
    ],
    ids=["surface", "ordered", "markov", "field"],
)
def test_growth_that_depends_on_more_than_the_size_has_the_likelihood_of_forward_growth(change):
    flaw = stats.lognorm(0.5, scale=0.3)
    part = replace(PART, initial_size=flaw, **change)
    ours, sizes = chance(part, flaw), part.size([1e6], 32_768).samples[:, 0]
    for result, exact in (
        (fcg.Inspection(1e6, "found", pod=POD), POD(sizes) * np.isfinite(sizes)),
        (fcg.Inspection(1e6, "sized", size=1.0, sizing_sd=0.1), stats.norm.pdf(sizes, 1.0, 0.1)),
    ):
        assert ours([result]) == pytest.approx(exact.mean(), rel=0.06)


@pytest.mark.slow
def test_a_known_distribution_is_recovered_but_not_without_the_pod():
    table = findings(np.random.default_rng(0), 600, ages=(1e6, 1.5e6, 2e6))
    assert set(table["result"]) == {"sized", "not-found", "failed"}
    fit = fcg.fit_initial_flaw(PART, fcg.read_findings(table, pod=POD, sizing_sd=0.05), ln_rate_sd=0.03)
    summary = fit.summary()
    for name, truth in (("median", 0.2), ("sigma", 0.5), ("ln_rate_shift", 0)):
        assert abs(summary.at[name, "mean"] - truth) < 2.5 * summary.at[name, "sd"]
    assert fit.distribution.ppf([0.5, 0.99]) == pytest.approx(stats.lognorm(0.5, scale=0.2).ppf([0.5, 0.99]), rel=0.12)
    cracks_only = fcg.fit_initial_flaw(PART, fcg.read_findings(table[table["result"] != "not-found"], sizing_sd=0.05))
    assert cracks_only.summary().at["median", "q05"] > 1.3 * 0.2


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
@pytest.mark.slow
def test_tests_and_findings_give_one_posterior_whose_dependence_reaches_the_life():
    truth = {"ln_C": -18.3, "m": 3.05, "median": 0.3, "sigma": 0.4}
    rng = np.random.default_rng(0)
    part, flaw = joint_flaw_ranks.fit(joint_flaw_ranks.specimens(rng, truth), joint_flaw_ranks.findings(rng, truth))
    table, draws = flaw.summary(), {name: values.to_numpy().ravel() for name, values in flaw.posterior.items()}
    for name, value in truth.items():
        assert abs(table.at[name, "mean"] - value) < 3 * table.at[name, "sd"], name
    assert table.at["ln_C", "sd"] < part.growth.summary().at["ln_C", "sd"]
    assert np.corrcoef(draws["ln_C"], draws["median"])[0, 1] < -0.2
    assert not [doubt for doubt in flaw.warnings if "findings" in doubt]

    joint = pickle.loads(pickle.dumps(replace(part, initial_size=flaw.distribution)))
    power = 1 - draws["m"] / 2
    starts = draws["median"] * np.exp(draws["sigma"] * rng.standard_normal((10, len(power))))
    lives = (20**power - starts**power) / joint_flaw_ranks.speeds(rng, draws, 80, starts.shape)
    assert joint.life(8192).quantile([0.05, 0.5, 0.95]) == pytest.approx(
        np.quantile(lives, [0.05, 0.5, 0.95]), rel=0.015
    )
    assert any("another growth model" in doubt for doubt in replace(PART, initial_size=flaw.distribution).warnings)


def test_a_shared_shift_of_the_rate_has_the_posterior_of_a_grid():
    """With one C for all parts, a failure tells its part's flaw exactly."""
    starts = 0.3 * np.exp(0.4 * np.random.default_rng(0).standard_normal(30))
    lives, part = life(starts, 1.2e-8), replace(PART, growth=fcg.Paris(1e-8, 3))
    histories = {f"F{i}": [fcg.Inspection(cycles, "failed")] for i, cycles in enumerate(lives)}
    new = 0.3 * np.exp(0.4 * np.random.default_rng(1).standard_normal(10))
    histories |= {f"N{i}": [fcg.Inspection(0, "sized", size=size, sizing_sd=1e-3)] for i, size in enumerate(new)}
    table = fcg.fit_initial_flaw(part, histories, ln_rate_sd=0.3).summary()

    shift, centre, sigma = np.meshgrid(
        np.linspace(-0.3, 0.6, 46), np.geomspace(0.15, 0.7, 50), np.geomspace(0.2, 0.7, 40)
    )
    speed, flaws = 1e-8 * GROWTH * np.exp(shift[..., None]), stats.lognorm(sigma[..., None], scale=centre[..., None])
    implied = (speed * lives + CRITICAL**-0.5) ** -2
    ln_density = np.sum(flaws.logpdf(implied) + np.log(speed * implied**1.5), axis=-1) + flaws.logpdf(new).sum(axis=-1)
    ln_density -= ((shift / 0.3) ** 2 + (np.log(centre / 0.5) / 2) ** 2 + (np.log(sigma / 0.6) / 0.7) ** 2) / 2
    weights = special.softmax(ln_density)
    for name, values in {"ln_rate_shift": shift, "median": centre, "sigma": sigma}.items():
        mean, sd = np.sum(weights * values), np.sqrt(np.cov(values.ravel(), aweights=weights.ravel()))
        assert abs(table.at[name, "mean"] - mean) < 0.2 * sd and table.at[name, "sd"] == pytest.approx(sd, rel=0.12), (
            name
        )


def test_failures_by_a_peak_have_the_likelihood_of_brute_force():
    peak, flaw = stats.gumbel_r(150, 90), stats.lognorm(0.6, scale=1.5)
    part = replace(PART, toughness=45, peak_stress=peak, peak_period=100)
    drawn = replace(part, initial_size=flaw)
    lives = drawn.lives(np.random.default_rng(0).standard_normal((200_000, drawn.dimension)))
    density = np.mean(np.abs(lives - 3e4) < 3e3) / 6e3
    assert chance(part, flaw)([fcg.Inspection(3e4, "failed")]) == pytest.approx(density, rel=0.06)


def test_a_growth_curve_without_a_factor_serves():
    curve = fcg.GrowthCurve(cycles=[0, 2e6], sizes=[0.01, 100])
    part, flaw = (
        fcg.Component(curve, initial_size=0.5, critical_size=stats.uniform(40, 9)),
        stats.lognorm(0.6, scale=0.1),
    )
    size = flaw.ppf(np.linspace(0, 1, 2001)[1:-1]) * 10
    found = chance(part, flaw)([fcg.Inspection(5e5, "not-found", pod=POD)])
    assert found == pytest.approx(np.mean(1 - POD(size)), rel=0.02)


@pytest.mark.parametrize("rho", [-0.7, 0.7])
def test_a_flaw_that_is_correlated_with_c_has_the_posterior_of_a_grid(rho):
    rng, sigma_c, cycles = np.random.default_rng(2), 0.25, 8e5
    own, of_c = rng.standard_normal((2, 60))
    start = 0.25 * np.exp(0.3 * (rho * of_c + np.sqrt(1 - rho**2) * own))
    readings = (size_after(start, 1e-8 * np.exp(sigma_c * of_c), cycles) + 0.05 * rng.standard_normal(60)).round(2)
    pearson = np.expm1(rho * 0.3 * sigma_c) / np.sqrt(np.expm1(0.3**2) * np.expm1(sigma_c**2))
    law, flaw = fcg.Paris(stats.lognorm(sigma_c, scale=1e-8), 3), stats.lognorm(0.3, scale=0.25)
    part = replace(PART, growth=law, initial_size=flaw, correlations=[("initial_size", "C", pearson)])
    seen = {f"P{i}": [fcg.Inspection(cycles, "sized", size=a, sizing_sd=0.05)] for i, a in enumerate(readings)}
    fit = fcg.fit_initial_flaw(part, seen)

    scores, errors = np.linspace(-4.5, 4.5, 37)[:, None, None], np.linspace(-3.5, 3.5, 15)[:, None]
    sizes = np.maximum(readings + 0.05 * errors, 1e-3)
    starts = (sizes**-0.5 + 1e-8 * np.exp(sigma_c * scores) * GROWTH * cycles) ** -2.0
    weights = stats.norm.pdf(scores) * stats.norm.pdf(errors) * np.sqrt(starts) / sizes**1.5
    ln_median, ln_sigma = np.log(0.25) + np.linspace(-0.3, 0.3, 25), np.log(0.3) + np.linspace(-0.8, 0.8, 25)

    def ln_posterior(mu, ln_sd):
        sd = np.exp(ln_sd)
        density = stats.norm.pdf(np.log(starts), mu + sd * rho * scores, sd * np.sqrt(1 - rho**2))
        priors = stats.norm.logpdf([mu, ln_sd], np.log([0.25, 0.6]), [2, 0.7])
        return np.log((weights * density).sum(axis=(0, 1))).sum() + priors.sum()

    grid = special.softmax([[ln_posterior(mu, ln_sd) for ln_sd in ln_sigma] for mu in ln_median])
    for name, values, masses in (("median", ln_median, grid.sum(axis=1)), ("sigma", ln_sigma, grid.sum(axis=0))):
        draws = np.log(fit.posterior[name].to_numpy())
        assert draws.mean() == pytest.approx(masses @ values, abs=0.4 * draws.std())
    assert 0 < fit.error < 0.4 and np.isnan(fit.diagnostics.max_rhat)
