"""The LDCL and Yang–Manning models, against simulators and densities written out here."""

import numpy as np
import pytest
from fits import each
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from simulate_panels import Material

import bayesfcg as fcg
from bayesfcg.inspection import Inspection, update
from bayesfcg.scatter import LDCL, YangManning, karhunen_loeve

# With m = 4 and Y = 1, 1/a falls linearly: da/dN = RATE a².
LAW, PLATE, LOAD = fcg.Paris(1e-9, 4.0), fcg.ConstantGeometry(), fcg.ConstantLoad(100.0, 0.0)
RATE = 1e-9 * 100**4 * (np.pi / 1000) ** 2


def part(scatter, law=LAW, start=10.0, end=30.0):
    return fcg.Component(law, PLATE, LOAD, initial_size=start, critical_size=end, scatter=scatter)


def clocks(rng, count, sd, correlation, step, steps):
    """∫ X dN on a fine grid."""
    level, decay, speeds = sd * rng.standard_normal(count), np.exp(-step / correlation), np.zeros((steps + 1, count))
    for i in range(steps):
        speeds[i + 1] = np.exp(level)
        level = decay * level + sd * np.sqrt(1 - decay**2) * rng.standard_normal(count)
    return step * np.arange(steps + 1), step * speeds.cumsum(axis=0).T


@pytest.mark.parametrize("correlation", [1500, 30_000, 1e8])
def test_yang_manning_lives_and_sizes_match_time_stepping(correlation):
    cycles, clock = clocks(np.random.default_rng(0), 6000, 0.4, correlation, 200, 1200)
    lives = [np.interp((1 / 10 - 1 / 30) / RATE, one, cycles) for one in clock]
    component = part(YangManning(process_sd=0.4, correlation_cycles=correlation))
    assert stats.ks_2samp(component.life(8192).samples, lives).pvalue > 0.01
    sizes = 1 / (1 / 10 - RATE * clock[:, 75])
    assert stats.ks_2samp(component.size([15_000]).samples[:, 0], sizes).pvalue > 0.01


@pytest.mark.parametrize(
    "scatter", [LDCL(xi=0.8, Qc=0.03, residual_sd=0.02), YangManning(process_sd=0.5, correlation_cycles=2e4)]
)
def test_the_size_rises_to_the_critical_one_at_the_end_of_the_life(scatter):
    component = part(scatter)
    growth = component.realise(2 * np.random.default_rng(0).standard_normal((200, component.dimension))).growth
    sizes = growth.size_at(np.outer(growth.life, [*np.linspace(0, 1 - 1e-9, 30), 1 + 1e-9]))
    assert sizes[:, 0] == pytest.approx(10) and sizes[:, -2] == pytest.approx(30, rel=1e-4)
    assert np.all(np.diff(sizes) > 0) and np.all(sizes[:, -1] == np.inf)


@settings(max_examples=20)
@given(xi=st.floats(1e-3, 20), variance=st.floats(1e-6, 1), end=st.floats(10.1, 2000))
def test_an_ldcl_life_is_finite_and_falls_as_the_mode_rises(xi, variance, end):
    lives = part(LDCL(xi=xi, Qc=variance), end=end).lives(np.linspace(-7, 7, 57)[:, None])
    assert np.all((lives > 0) & (lives < np.inf)) and np.all(np.diff(lives) <= 1e-6 * lives[1:])


@pytest.mark.parametrize(
    "scatter", [LDCL(xi=0.8, Qc=0.03, residual_sd=0.02), YangManning(process_sd=0.5, correlation_cycles=2e4)]
)
def test_a_crack_that_starts_critical_has_no_life_and_an_unloaded_one_never_fails(scatter):
    u = np.full((2, len(scatter.variables(False))), [[-1.0], [1.0]])
    assert part(scatter, start=40.0).lives(u).tolist() == [0, 0]
    idle = fcg.Component(LAW, PLATE, fcg.ConstantLoad(0.0, 0.0), initial_size=10, critical_size=30, scatter=scatter)
    assert idle.lives(u).tolist() == [np.inf] * 2
    assert idle.realise(u).growth.size_at(np.array([1e6])) == pytest.approx(10)


@pytest.mark.parametrize(
    ("scatter", "message"),
    [
        (LDCL(xi=1.0), "needs Qc"),
        (YangManning(), "needs process_sd"),
    ],
)
def test_missing_parameters_are_refused(scatter, message):
    with pytest.raises(fcg.InputError, match=message):
        part(scatter)


@pytest.mark.parametrize(
    ("scatter", "own"), [(LDCL(), [0.5, 0.02, 0.03, 0.1]), (YangManning(), [0.2, 3e4, 0.1, 0.1])], ids=["ldcl", "ym"]
)
def test_gradients_equal_finite_differences_and_specimens_sum_to_the_whole(scatter, own):
    rng = np.random.default_rng(0)
    specimens = Material().at_cycles(rng, 5, 15_000, 0.2, (50, 60), end=25)
    specimens.append(fcg.Specimen("stopped early", [0, 5e3], [9, 9.2], 50))
    model = fcg.CalibrationModel(specimens, fcg.Paris(), fcg.CenterCrack(152.4), LOAD, scatter=scatter)
    likelihood, values = model.density.likelihood, np.array([-16.4, 2.9, *own])
    steps = np.diag(1e-6 * values)
    differences = [(likelihood(values + step)[0] - likelihood(values - step)[0]) / 2e-6 for step in steps]
    assert likelihood(values)[1] * values == pytest.approx(differences, rel=1e-4, abs=1e-5)
    changed = values * 1.01
    gaps = each(likelihood, values) - each(likelihood, changed)
    assert len(gaps) == 6 and gaps.sum() == pytest.approx(likelihood(values)[0] - likelihood(changed)[0])


@pytest.mark.parametrize("scatter", [LDCL(xi=0.8, Qc=0.03), YangManning(process_sd=0.3, correlation_cycles=5e4)])
def test_updating_and_reliability_match_plain_sampling(scatter):
    component = part(scatter)
    growth = component.realise(np.random.default_rng(0).standard_normal((30_000, component.dimension))).growth
    weights = stats.norm(14.8, 0.3).pdf(growth.size_at(np.array([30_000.0]))[:, 0])
    expected = np.quantile(growth.life - 30_000, [0.1, 0.5, 0.9], weights=weights, method="inverted_cdf")
    updated = update(component, [Inspection(30_000, "sized", size=14.8, sizing_sd=0.3)], samples=4096)
    assert updated.life().quantile([0.1, 0.5, 0.9]) == pytest.approx(expected, rel=0.03)
    cycles = np.quantile(growth.life, 0.02)
    assert component.failure_probability(cycles).pf == pytest.approx(0.02, rel=0.2)
    assert component.failure_probability(cycles, "form").pf == pytest.approx(0.02, rel=0.3)


def test_the_residual_modes_scatter_a_part_as_the_likelihoods_walk_does():
    component = part(LDCL(xi=0.8, Qc=1e-9, residual_sd=0.02))
    tau = 1 / (1 - 10 * RATE * 30_000) - 1
    walk = 10 * 0.02 * np.sqrt(tau) * (1 + tau) ** 2 * np.sqrt(np.log1p(tau) / tau)  # carried by a rate of power 2
    assert component.size([30_000]).samples.std() == pytest.approx(walk, rel=0.05)
    seen = update(component, [Inspection(30_000, "sized", size=10 + 10 * tau, sizing_sd=0.3)], samples=512)
    assert any("too narrow" in doubt for doubt in seen.warnings)


def ldcl_specimens(rng, count, xi=0.8, variance=0.01, gauge_sd=0.02):
    cycles = np.linspace(0, 45_000, 10)
    tau = 1 / (1 - 10 * RATE * cycles) - 1
    spread = np.log1p(variance * np.exp(2 * xi * 2))
    eta = np.exp(-2 * xi) * np.expm1(rng.normal(-spread / 2, np.sqrt(spread), (count, 1)))
    sizes = 10 * (1 + tau + eta * np.expm1(xi * tau) / xi) + gauge_sd * rng.standard_normal((count, 10))
    return [fcg.Specimen(str(i), cycles, row) for i, row in enumerate(sizes)], tau[1:]


def test_the_ldcl_likelihood_is_the_stated_normal():
    specimens, tau = ldcl_specimens(np.random.default_rng(0), 6)
    specimens = [fcg.Specimen(one.name, one.cycles, np.append(10, one.sizes[1:])) for one in specimens]
    growth, mode = np.array([one.sizes[1:] / 10 for one in specimens]), np.expm1(0.8 * tau) / 0.8
    dropped = (np.eye(9) - np.outer(mode, mode) / (mode @ mode)) * 0.03 * (1 + tau) ** 1.5
    covariance = 0.01 * np.outer(mode, mode) + dropped @ np.minimum.outer(tau, tau) @ dropped.T
    covariance += 0.002**2 * (np.eye(9) + np.outer(growth.mean(axis=0), growth.mean(axis=0)))
    expected = stats.multivariate_normal(10 * (1 + tau), 100 * covariance).logpdf(10 * growth)
    likelihood = fcg.CalibrationModel(specimens, fcg.Paris(), PLATE, LOAD, scatter=LDCL()).density.likelihood
    found = each(likelihood, np.array([np.log(1e-9), 4, 0.8, 0.01, 0.03, 0.02]))
    assert found == pytest.approx(expected, abs=0.01)


def recovered(fit, truth):
    table = fit.summary().loc[list(truth)]
    return ((table["mean"] - list(truth.values())) / table["sd"]).abs().max()


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
def test_ldcl_is_recovered_saved_and_warns_at_another_start(tmp_path):
    specimens = ldcl_specimens(np.random.default_rng(1), 60)[0]
    fit = fcg.calibrate(specimens, fcg.Paris(), PLATE, LOAD, scatter=LDCL(), draws=150, tune=100, chains=2)
    assert recovered(fit, {"ln_C": np.log(1e-9), "m": 4, "xi": 0.8, "Qc": 0.01, "gauge_sd": 0.02}) < 3
    fit.save(tmp_path / "fit.nc")
    one, other = (
        fcg.Component(growth, initial_size=10, critical_size=30)
        for growth in (fit, fcg.load_calibration(tmp_path / "fit.nc"))
    )
    assert one.life(256).samples == pytest.approx(other.life(256).samples)
    mode, size = one.realise(np.zeros((1, one.dimension))).variation, np.ones(1)
    assert not mode.warnings(10 * size, 30 * size)
    assert ["start near 10" in text or "degenerates" in text for text in mode.warnings(size, 30 * size)] == [True, True]


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
@pytest.mark.parametrize("kind", ["cycles", "sizes"])
def test_yang_manning_is_recovered(kind):
    rng, specimens = np.random.default_rng(2), []
    cycles, clock = clocks(rng, 40, 0.3, 15_000, 50, 4000)
    for i, one in enumerate(clock):
        sizes = np.linspace(10, 25, 16)
        counts = np.interp((1 / 10 - 1 / sizes) / RATE, one, cycles)
        if kind == "cycles":
            counts, sizes = cycles[:721:60], 1 / (1 / 10 - RATE * one[:721:60])
        specimens.append(fcg.Specimen(str(i), counts, sizes))
    scatter = YangManning(jitter=0.0)
    fit = fcg.calibrate(specimens, fcg.Paris(), PLATE, LOAD, scatter=scatter, gauge_sd=0, draws=150, tune=100, chains=2)
    rate = np.log(LAW.rate(fit.population.reference[0]))
    assert recovered(fit, {"ln_rate": rate, "m": 4, "process_sd": 0.3, "correlation_cycles": 15_000}) < 3


def test_karhunen_loeve_finds_a_single_mode():
    specimens, tau = ldcl_specimens(np.random.default_rng(0), 30, gauge_sd=0)
    found, mode = karhunen_loeve(specimens, 9), np.expm1(0.8 * tau)
    assert found.shares[0] == pytest.approx(1) and found.modes[0] == pytest.approx(mode / np.linalg.norm(mode))
    with pytest.raises(fcg.InputError, match="differ in load"):
        karhunen_loeve([*specimens, fcg.Specimen("other", [0, 1], [1, 2], 50)])


def test_the_first_mode_of_the_virkler_panels(shared):
    found = karhunen_loeve(fcg.load_dataset("virkler", folder=shared / "data"))
    assert found.shares[0] == pytest.approx(0.965, abs=0.003)  # the published value
