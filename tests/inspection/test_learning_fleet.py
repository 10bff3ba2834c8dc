"""A fleet that learns, against sums over grids with the closed form of the Paris law."""

import pickle
from concurrent.futures import Executor, Future
from dataclasses import replace
from functools import reduce
from pathlib import Path

import numpy as np
import pytest
from fleet_learning import HORIZON, PART
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from simulate_findings import CRITICAL, GROWTH, fleet, integrate, life, size_after

import bayesfcg as fcg
from bayesfcg.inspection.fleet.failure_count import dependent_counts, independent_counts

POD = fcg.LognormalPOD(1.5, 0.4)
SCORES = np.linspace(-6, 6, 121)
STUDY = """
growth = { law = "paris", C = { dist = "lognormal", median = 1e-8, sigma = 0.3 }, m = 3 }
[component]
geometry = { kind = "constant", factor = 1.12 }
load = { kind = "constant", stress_range = "80 MPa" }
initial_size = { dist = "lognormal", median = "0.2 mm", sigma = 0.5 }
critical_size = "20 mm"
[fleet]
file = "log.csv"
sizing_sd = "0.2 mm"
horizon = 300000
"""


def sized(cycles, size, sd=0.1):
    return fcg.Inspection(cycles, "sized", size=size, sizing_sd=sd)


def assert_pf(found, name, truth):
    row = found.table.set_index("component").loc[name]
    assert row["pf_cov"] < 0.1
    assert row["pf"] == pytest.approx(truth, rel=4 * row["pf_cov"] + 0.01)


def assert_posterior(draws, grid, weights):
    mean = np.average(grid, weights=weights)
    sd = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
    assert draws.mean() == pytest.approx(mean, abs=0.15 * sd)
    assert draws.std() == pytest.approx(sd, rel=0.08)


@pytest.fixture(scope="module")
def simulated():
    log, steps = fleet(np.random.default_rng(3), 40, C=2e-8)[0], []
    findings = fcg.read_findings(log, pod=POD, sizing_sd=0.2)
    found = fcg.update_fleet(PART, findings, horizon=HORIZON, shared=["C"], progress=steps.append)
    ln_c = np.log(2e-8) + np.linspace(-0.3, 0.3, 41)
    ln_likelihood, pf = integrate(log, np.exp(ln_c), HORIZON)
    ln_posterior = ln_likelihood.sum().to_numpy() + stats.norm(np.log(1e-8), 0.3).logpdf(ln_c)
    weights = np.exp(ln_posterior - ln_posterior.max())
    return found, ln_c, weights / weights.sum(), pf, steps


def test_finds_misses_and_failures_give_the_posterior_and_the_pf_of_quadrature(simulated):
    found, ln_c, weights, pf, steps = simulated
    assert found.failed and len(found.table) + len(found.failed) == 40 and not found.warnings
    assert_posterior(np.log(found.shared.posterior["C"]), ln_c, weights)
    assert found.shared.summary().loc["C", "prior_q95"] == pytest.approx(1e-8 * np.exp(0.3 * 1.645), rel=0.01)
    for name, truth in (pf @ weights).items():
        if truth > 1e-8:
            assert_pf(found, name, truth)
    assert steps == sorted(steps) and steps[-1] == pytest.approx(1)


def test_the_number_of_failures_is_that_of_parts_that_are_independent_given_what_they_share():
    ages = np.linspace(1.3e6, 1.5e6, 30)
    findings = {f"P{i}": [fcg.Inspection(age, "survived")] for i, age in enumerate(ages)}
    found = fcg.update_fleet(PART, findings, horizon=1e6, shared=["C"])
    flaws = stats.lognorm(0.5, scale=0.2)
    C = 1e-8 * np.exp(0.3 * SCORES[:, None])
    now, then = (flaws.cdf(size_after(20.0, C, -cycles)) for cycles in (ages, ages + 1e6))
    weights = now.prod(axis=1) * stats.norm.pdf(SCORES)
    counts = [reduce(np.convolve, [[1 - p, p] for p in row]) for row in 1 - then / now]
    truth = np.average(counts, axis=0, weights=weights)
    assert found.failures.cumsum()[:12].to_numpy() == pytest.approx(np.cumsum(truth)[:12], abs=0.02)
    assert found.failures @ found.failures.index == pytest.approx(found.expected_failures, rel=1e-3)
    assert stats.binom(30, found.expected_failures / 30).ppf(0.99) < found.failures_quantile(0.99) - 2


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(1, 4), st.floats(-2, 2)), min_size=1, max_size=6))
def test_sharing_keeps_the_expected_number_and_without_it_the_count_is_a_convolution(parts):
    pf, counts, shifts = map(np.array, zip(*parts, strict=True))
    alone = independent_counts(pf, counts)
    truth = reduce(np.convolve, [[1 - p, p] for p in np.repeat(pf, counts)])
    assert alone == pytest.approx(truth[: len(alone)], abs=1e-9)
    together = dependent_counts(pf, counts, shifts[:, None], 0.0, np.random.default_rng(0).gumbel(size=(2000, 1)))
    assert together.sum() == pytest.approx(1)
    assert together @ np.arange(len(together)) == pytest.approx(pf @ counts, abs=1e-6)


def test_a_part_that_is_alone_in_its_fleet_counts_its_findings_once():
    findings = {"only": [sized(6e5, 0.9), sized(9e5, 2.1)]}
    alone = fcg.update_fleet(PART, findings, horizon=3e5, samples=4096).table.iloc[0]
    found = fcg.update_fleet(PART, findings, horizon=3e5, shared=["C"])
    assert 1e-5 < alone["pf"] < 0.1
    assert_pf(found, "only", alone["pf"])
    assert found.table["remaining_life_q05"][0] == pytest.approx(alone["remaining_life_q05"], rel=0.03)


def test_an_input_follows_the_shared_one_that_it_is_correlated_with_also_in_a_replaced_part():
    part, rho = (
        replace(PART, correlations=[("C", "initial_size", 0.6)]),
        np.log1p(0.6 * np.sqrt(np.expm1(0.09) * np.expm1(0.25))) / 0.15,
    )
    findings = {
        "cracked": [sized(8e5, 2.0)],
        "renewed": [sized(7e5, 1.2), fcg.Inspection(7e5, "replaced"), fcg.Inspection(9e5, "survived")],
    }
    own = np.linspace(-6, 6, 2401)
    flaw = 0.2 * np.exp(0.5 * (rho * SCORES[:, None] + np.sqrt(1 - rho**2) * own))
    C, density = 1e-8 * np.exp(0.3 * SCORES[:, None]), stats.norm.pdf(own)
    readings = [stats.norm(size, 0.1).pdf(size_after(flaw, C, n)) @ density for n, size in ((8e5, 2.0), (7e5, 1.2))]
    weights, lives = stats.norm.pdf(SCORES) * readings[0] * readings[1], life(flaw, C)
    truth = weights @ (((lives > 2e5) & (lives < 8e5)) @ density) / (weights @ ((lives > 2e5) @ density))
    assert_pf(fcg.update_fleet(part, findings, horizon=6e5, shared=["C"]), "renewed", truth)


class Pickling(Executor):
    """Runs each task on a copy of its arguments, as another process would."""

    def submit(self, task, item):
        (future := Future()).set_result(task(pickle.loads(pickle.dumps(item))))
        return future


def test_a_curve_is_learnt_from_hits_and_misses_here_and_in_other_processes():
    pod = fcg.LognormalPOD(stats.lognorm(0.5, scale=0.3), 0.4)
    results = ["found"] * 30 + ["not-found"] * 10
    findings = {f"P{i}": [fcg.Inspection(0, result, pod=pod)] for i, result in enumerate(results)}
    findings["unseen"] = [fcg.Inspection(1e5, "survived")]
    here, there = (
        fcg.update_fleet(PART, findings, shared=["pod"], samples=256, executor=one) for one in (None, Pickling())
    )
    hit = stats.norm.cdf((np.log(0.2 / 0.3) - 0.5 * SCORES) / np.hypot(0.5, 0.4))
    weights = stats.norm.pdf(SCORES) * hit**30 * (1 - hit) ** 10
    assert_posterior(np.log(here.shared.posterior["pod.a50"]), np.log(0.3) + 0.5 * SCORES, weights)
    assert here.table.equals(there.table) and here.failures is None


def test_parts_that_differ_in_what_is_said_to_be_shared_draw_a_warning():
    findings = {f"P{i}": [sized(5e5, 1.0, 0.03), sized(7e5, size, 0.03)] for i, size in enumerate([1.3, 2.0] * 10)}
    with pytest.warns(fcg.ResultWarning) as caught:
        fcg.update_fleet(PART, findings, shared=["C"], samples=256)
    assert any("differ among themselves" in str(one.message) for one in caught)


@pytest.mark.parametrize(
    ("shared", "message"),
    [
        ('["c"]', "fleet.shared: 'c' cannot be shared: .* did you mean 'C'"),
        ('["m"]', "it is given as a number"),
        ('["posterior"]', "not a calibration"),
        ('["pod"]', "no result has an uncertain POD curve"),
        ('["C", "C"]', "named twice"),
        ('"C"', "fleet.shared: .*list"),
        ("[1]", "a list of names"),
        ('["C"]\n[initial_flaw]\nfile = "log.csv"\nsizing_sd = "0.2 mm"', "'A' also give .* count twice"),
    ],
)
def test_a_name_that_cannot_be_shared_is_refused_before_anything_runs(tmp_path, shared, message):
    (tmp_path / "log.csv").write_text("component,cycles,result,size [mm]\nA,1000000,sized,2\n")
    (tmp_path / "s.toml").write_text(f"{STUDY}shared = {shared}\n")
    with pytest.raises(fcg.InputError, match=message):
        fcg.run_study(tmp_path / "s.toml", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_study_reports_what_was_learnt_and_names_the_records_that_were_not_used(tmp_path):
    rows = "A,1000000,sized,2\nB,1000000,survived,\nC,1300000,failed,\nD,1000000,sized,30\n"
    (tmp_path / "log.csv").write_text(f"component,cycles,result,size [mm]\n{rows}")
    (tmp_path / "s.toml").write_text(f'{STUDY}shared = ["C"]\nsamples = 256\n')
    results = fcg.run_study(tmp_path / "s.toml", tmp_path / "out")
    found, learnt = results["fleet"], results["fleet"]["shared"]["inputs"]["C"]
    assert found["failed"] == ["C"] and learnt["posterior"]["q05"] > learnt["prior"]["q50"]
    assert found["failures"]["at_least_one"] == pytest.approx(1 - found["failures"]["probabilities"][0])
    assert any("learnt without 1 of the components, such as 'D'" in one for one in results["warnings"])
    assert {"fleet-shared.png", "fleet-failures.png"} <= set(results["files"])
    assert "Shared inputs, before and after" in (tmp_path / "out/report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")  # the saved fit is a short one
def test_a_calibration_is_learnt_as_by_weighting_its_draws():
    fit = fcg.load_calibration(Path(__file__).parents[1] / "calibration/saved/format-1-pymc6.nc")
    part, pod = fcg.Component(fit, initial_size=9, critical_size=45), fcg.LognormalPOD(16, 0.05)
    findings = {f"P{i}": [fcg.Inspection(1.3e5, "found", pod=pod)] for i in range(4)}
    found = fcg.update_fleet(part, findings | {"unseen": []}, cycles=2.2e5, shared=["posterior"])
    shared, u = (
        np.isin(part.variables, ["posterior", "extrapolation"]),
        np.random.default_rng(1).standard_normal((4000, 40, part.dimension)),
    )
    u[..., shared] = u[:, :1, shared]
    growths = (part.realise(some.reshape(-1, part.dimension)).growth for some in np.split(u, 20))
    sizes, lives = np.hstack([(one.size_at(np.array([1.3e5]))[:, 0], one.life) for one in growths]).reshape(
        2, 4000, 5, 8
    )
    weights = (pod(sizes) * (lives > 1.3e5))[:, :4].mean(axis=2).prod(axis=1)
    rates, chances = part.values_at(u[:, 0])["ln_rate"], np.mean(lives[:, 4] <= 2.2e5, axis=1)
    assert np.average(chances, weights=weights) > 1.3 * chances.mean()
    assert found.table.set_index("component")["pf"]["unseen"] == pytest.approx(
        np.average(chances, weights=weights), rel=0.2
    )
    mean = found.shared.posterior["ln_rate"].mean()
    assert mean == pytest.approx(np.average(rates, weights=weights), abs=0.2 * rates.std())


def test_a_new_part_of_a_fleet_that_has_learnt_has_the_pf_of_quadrature(simulated):
    found, ln_c, weights, *_ = simulated
    critical_flaws = (CRITICAL**-0.5 + np.exp(ln_c) * GROWTH * 5e5) ** -2.0
    pf = found.new_part.failure_probability(5e5)
    assert pf.pf == pytest.approx(weights @ PART.initial_size.sf(critical_flaws), rel=4 * pf.cov + 0.05)
    with pytest.raises(fcg.InputError, match="a fleet that has learnt"):
        fcg.update_fleet(found.new_part, {"A": [sized(1e5, 0.3)]}, shared=["C"])
