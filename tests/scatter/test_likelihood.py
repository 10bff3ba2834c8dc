import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from simulate_panels import Material

import bayesfcg as fcg
from bayesfcg.mechanics.experiment import Experiment
from bayesfcg.mechanics.quadrature import VariableLaw, ln_cycles
from bayesfcg.scatter._kalman import AFTER, BEFORE, NOISE_AFTER, NOISE_BEFORE, RESOLVED, RESOLVED_AT, WIDTH
from bayesfcg.scatter.field_likelihood import FieldLikelihood

# ln C, m, K_c, and then the scatter's parameters.
VALUES = np.array([-12.0, 2.8, 120.0, 0.1, 0.2, -0.4, 0.15, 0.2, 2.0, 0.08, 0.15])


@pytest.fixture(scope="module")
def likelihood():
    """Two specimens that share their sizes, two with noisy readings at other loads, and one with a repeated count."""
    rng, material = np.random.default_rng(0), Material()
    specimens = material.at_sizes(rng, 2, np.linspace(9, 30, 8))
    for i, one in enumerate(material.at_cycles(rng, 2, 15_000, 0.4, (50, 60), end=20)):
        specimens.append(fcg.Specimen(f"noisy {i}", one.cycles, one.sizes, one.stress_range, 0.1 * i))
    specimens.append(fcg.Specimen("twice", [0, 5e4, 5e4, 9e4], [9, 11, 11.3, 14]))
    tests = Experiment(tuple(specimens), fcg.CenterCrack(152.4), fcg.ConstantLoad(48.28, 0.2))
    return FieldLikelihood.of(tests, VariableLaw.of(fcg.Forman(), ["m", "K_c"]), VALUES, 2.4)


def dense(likelihood, values):
    """The residuals, their covariance, and the departure's columns, with the field averaged on a fine grid."""
    rate_sd, m_sd, rho, departure_sd, cov, length, roughness, gauge_sd = values[3:]
    data = likelihood.increments
    expected = ln_cycles(data.quadrature.arguments(likelihood.law), values[1:3])[0] - values[0]
    between = np.array([[rate_sd**2, rho * rate_sd * m_sd], [rho * rate_sd * m_sd, m_sd**2]])
    blocks, residuals, modes = [], [], []
    for group, (c0, _, r0), (c1, _, r1) in zip(data.members, data.groups, data.groups[1:], strict=False):
        cells, n = data.cells[c0:c1], c1 - c0
        points = (group[0].sizes[:-1, None] + cells[:, WIDTH, None] * (np.arange(150) + 0.5) / 150).ravel()
        field = np.exp(-np.abs(points[:, None] - points) / length).reshape(n, 150, n, 150).mean(axis=(1, 3))
        local = np.log1p(cov**2) * field + np.diag(np.log1p(roughness**2 / cells[:, WIDTH]))
        errors = np.eye(n, n + 1) * cells[:, BEFORE, None] - np.eye(n, n + 1, 1) * cells[:, AFTER, None]
        noise = gauge_sd**2 * np.append(cells[0, NOISE_BEFORE], cells[:, NOISE_AFTER])
        line = np.column_stack([np.ones(n), data.ln_dk[c0:c1] - 2.4])
        further = (1 - cells[:, RESOLVED]) * (np.log1p(cov**2) - cells[:, RESOLVED_AT])
        for observed in data.observed[r0:r1].reshape(n, -1).T:
            blocks.append(local + errors * noise @ errors.T + line @ between @ line.T)
            residuals.append(observed - expected[c0:c1] + (cells[:, RESOLVED] * np.diag(local) + further) / 2)
            modes.append(departure_sd * likelihood.departure.basis(data.ln_dk[c0:c1]))
    from scipy.linalg import block_diag

    shared = np.vstack(modes)
    return np.concatenate(residuals), block_diag(*blocks) + shared @ shared.T, shared


def test_the_recursion_equals_a_dense_multivariate_normal(likelihood):
    residuals, covariance, _ = dense(likelihood, VALUES)
    assert len(likelihood.increments.members) == 4
    assert likelihood(VALUES)[0] == pytest.approx(stats.multivariate_normal(cov=covariance).logpdf(residuals), abs=2e-3)


def test_drawn_departures_have_the_dense_posterior(likelihood):
    residuals, covariance, shared = dense(likelihood, VALUES)
    gain, rng = np.linalg.solve(covariance, shared).T, np.random.default_rng(0)
    drawn = np.array([likelihood.effects(VALUES, rng)["departure"] for _ in range(4000)]) / VALUES[6]
    assert drawn.mean(axis=0) == pytest.approx(-gain @ residuals, abs=0.06)
    assert np.cov(drawn.T) == pytest.approx(np.eye(len(gain)) - gain @ shared, abs=0.08)


@given(seed=st.integers(0, 1000), length=st.sampled_from([1e-3, 2.0, 1e4]))
def test_the_gradient_equals_finite_differences(likelihood, seed, length):
    values = VALUES * np.exp(0.2 * np.random.default_rng(seed).uniform(-1, 1, len(VALUES)))
    values[0], values[8] = VALUES[0], length
    differences = [
        (likelihood(values + step)[0] - likelihood(values - step)[0]) / 2e-5 for step in np.diag(1e-5 * values)
    ]
    assert likelihood(values)[1] * values == pytest.approx(differences, rel=1e-5, abs=1e-6)


def test_the_quadrature_equals_the_adaptive_life(likelihood):
    data, tests = likelihood.increments, likelihood.tests
    cycles = np.exp(ln_cycles(data.quadrature.arguments(likelihood.law), VALUES[1:3])[0][:7])
    part = fcg.Component(fcg.Forman(1.0, 2.8, 120), tests.geometry, tests.load, initial_size=9, critical_size=30)
    assert cycles.sum() == pytest.approx(part.life().quantile(0.5), rel=1e-5)


def test_the_departure_has_no_mean_and_no_slope(likelihood):
    data = likelihood.increments
    basis = likelihood.departure.basis(data.ln_dk)
    assert np.vander(data.ln_dk, 2).T * data.weights @ basis == pytest.approx(0, abs=1e-9)
    assert np.abs(likelihood.departure.basis([likelihood.departure.high + 3])).max() < 1e-4
