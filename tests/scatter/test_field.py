import numpy as np
import pytest
from simulate_panels import Material

import bayesfcg as fcg


def edge_crack(cov, length):
    """The random-field paper's case: dN = r(x) x^(-3/2) dx from 0.05 to 1."""
    scatter = fcg.RandomField(resistance_cov=cov, correlation_length=length)
    load = fcg.ConstantLoad(np.sqrt(1000 / np.pi))
    return fcg.Component(
        fcg.Paris(1.0, 3), fcg.ConstantGeometry(), load, initial_size=0.05, critical_size=1, scatter=scatter
    )


@pytest.mark.parametrize(("cov", "length"), [(0.3, 0.001), (0.3, 0.03), (0.8, 0.01), (0.3, 100.0)])
def test_the_life_has_the_exact_mean_and_variance_at_any_correlation_length(cov, length):
    edges = np.geomspace(0.05, 1, 4001)
    weights, x = -2 * np.diff(edges**-0.5), np.sqrt(edges[1:] * edges[:-1])
    covariance = np.expm1(np.log1p(cov**2) * np.exp(-np.abs(x[:, None] - x) / length))
    lives = edge_crack(cov, length).life().samples
    assert lives.mean() == pytest.approx(6.9443, rel=1e-3)
    assert lives.std() == pytest.approx(np.sqrt(weights @ covariance @ weights), rel=0.015)


def test_field_and_roughness_agree_with_a_fine_grid():
    material = Material(ln_rate_sd=0, m_sd=0, resistance_cov=0.2, roughness=0.2)
    rng = np.random.default_rng(0)
    brute = np.array([material.curve(rng, step=0.05)[1][-1] for _ in range(6000)])
    law = fcg.Paris(ln_C=-8.6 - 2.9 * np.log(14.4), m=2.9)
    scatter = fcg.RandomField(resistance_cov=0.2, correlation_length=1.5, roughness=0.2)
    load, shares = fcg.ConstantLoad(48.28), [0.02, 0.5, 0.98]
    part = fcg.Component(law, fcg.CenterCrack(152.4), load, initial_size=9, critical_size=49.8, scatter=scatter)
    assert part.life().quantile(shares) == pytest.approx(np.quantile(brute, shares), rel=0.01)


def test_a_field_without_a_calibration_needs_its_parameters():
    with pytest.raises(fcg.InputError, match="needs correlation_length"):
        edge_crack(0.3, None)
