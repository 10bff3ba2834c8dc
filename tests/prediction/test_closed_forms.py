import tomllib

import numpy as np
import pytest
from scipy import integrate, stats

import bayesfcg as fcg
from bayesfcg.io.bundled import bundled_folder
from bayesfcg.prediction.field_forms import FieldForms
from bayesfcg.prediction.ldcl_forms import LdclForms
from bayesfcg.scatter import LDCL

PLATE, LOAD = fcg.ConstantGeometry(), fcg.ConstantLoad(100.0, 0.0)


def unit_law(m):
    """da/dN = a^m/2."""
    return fcg.Paris((100 * np.sqrt(np.pi / 1000)) ** -m, m)


def edge_crack(cov, length, m=3.0, **more):
    scatter = fcg.RandomField(resistance_cov=cov, correlation_length=length, **more)
    return fcg.Component(unit_law(m), PLATE, LOAD, initial_size=0.05, critical_size=1.0, scatter=scatter)


def ldcl_part(start=1.0):
    return fcg.Component(
        unit_law(4.0), PLATE, LOAD, initial_size=start, critical_size=3.0, scatter=LDCL(xi=0.5, Qc=0.02)
    )


@pytest.mark.parametrize(
    ("cov", "length", "sd", "pf"),
    [(0.3, 0.03, 0.8576, 1.17e-2), (0.3, 0.01, 0.5524, 2.16e-4), (0.2, 0.074, 0.7712, 5.85e-3)],
)
def test_the_field_forms_give_the_known_figures(cov, length, sd, pf):
    forms = FieldForms.of(edge_crack(cov, length))
    assert (forms.life_mean, forms.life_sd) == pytest.approx((6.9443, sd), abs=1e-4)
    assert forms.life_cdf(5) == pytest.approx(pf, rel=3e-3)
    assert forms.size_cdf([0.04, 1.0], 5) == pytest.approx([0, 1 - forms.life_cdf(5)])
    # The Tsurui–Ishikawa model as published: G is an integral over time along the mean curve.
    mean, variance = 1 + cov**2, cov**2 * (1 + cov**2) ** 2
    g = variance * length / mean * integrate.quad(lambda t: (0.05**-0.5 - mean * t / 2) ** 3, 0, 5)[0]
    assert forms.tsurui_ishikawa_cdf(5) == pytest.approx(stats.norm.sf((6.94427 - mean * 5) / np.sqrt(2 * g)), rel=1e-3)


@pytest.mark.parametrize("m", [2.1, 3.0])
def test_the_death_point(m):
    # With roughness alone the variance is a single integral.
    mean, variance = 0.05 ** (1 - m / 2) / (m / 2 - 1), 0.05**2 * 0.05 ** (1 - m) / (m - 1)
    forms = FieldForms.of(edge_crack(0.0, 1.0, m, roughness=0.05))
    assert forms.death_probability(mean - np.sqrt(variance)) == pytest.approx(stats.norm.cdf(-1), rel=1e-3)


def test_a_crack_never_becomes_infinite_for_an_exponent_of_two():
    assert FieldForms.of(edge_crack(0.3, 0.03, 2.0)).death_probability([1.0, 1e9]).tolist() == [0, 0]


def test_the_field_has_the_forms_moments_but_a_lighter_tail():
    part = edge_crack(0.3, 0.03)
    forms, life = FieldForms.of(part), part.life()
    assert life.samples.mean() == pytest.approx(forms.life_mean, rel=1e-3)
    assert life.samples.std() == pytest.approx(forms.life_sd, rel=0.02)
    assert life.cdf(5) == pytest.approx(2.7e-3, rel=0.2)


def test_the_bundled_study_quotes_the_forms():
    study = tomllib.loads((bundled_folder("models") / "edge-crack-field.toml").read_text())
    for variant, case in zip(study["variants"], [(0.3, 0.03), (0.3, 0.01), (0.2, 0.074)], strict=True):
        forms = FieldForms.of(edge_crack(*case))
        assert list(variant["reference"].values()) == pytest.approx(
            [forms.life_cdf(5), forms.tsurui_ishikawa_cdf(5)], 5e-3
        )
    assert study["growth"]["C"] * (112 * np.sqrt(np.pi * 0.1)) ** 3 / 100 == pytest.approx(1e-4, rel=1e-4)


def test_the_ldcl_forms_are_the_published_lognormal():
    forms, tau, spread = (
        LdclForms.of(ldcl_part()),
        1.0,
        np.log(1 + 0.02 * np.exp(2 * 0.5 * 2)),
    )  # the mean is 2 at N = 0.5
    mode = np.expm1(0.5 * tau) / 0.5
    size = stats.lognorm(np.sqrt(spread), 1 + tau - np.exp(-1) * mode, mode * np.exp(-1 - spread / 2))
    at = [1.0, 1.7, 2.0, 2.9]
    assert forms.size_cdf(at, 0.5) == pytest.approx(size.cdf(at), rel=1e-4)
    assert forms.size_pdf(at, 0.5) == pytest.approx(size.pdf(at), rel=1e-4)
    assert forms.size_moments(0.5) == pytest.approx((2, 0.02 * mode**2), rel=1e-5)
    assert forms.size_cdf([0.99, 1.01], 0) == pytest.approx([0, 1])


@pytest.mark.parametrize("sd", [0.0, 0.03])
def test_the_ldcl_forms_match_simulated_parts(sd):
    forms, part = LdclForms.of(ldcl_part()).measured(1.2, sd), ldcl_part(stats.norm(1.2, sd) if sd else 1.2)
    life, shares = part.life(16_384), [0.01, 0.3, 0.5, 0.8, 0.99]
    assert forms.life_quantile(shares) == pytest.approx(life.quantile(shares), rel=2e-3)
    assert forms.life_cdf(forms.life_quantile(1e-7)) == pytest.approx(1e-7, rel=1e-3)
    sizes = part.size([0.2, 0.52], 16_384).samples
    assert forms.size_moments(0.2) == pytest.approx((sizes[:, 0].mean(), sizes[:, 0].var()), rel=0.01)
    assert forms.size_cdf(2.9, 0.52) == pytest.approx(np.mean(sizes[:, 1] <= 2.9), abs=3e-3)


def test_what_the_forms_cannot_answer_is_refused():
    forms = LdclForms.of(ldcl_part())
    for call, message in [
        (lambda: LdclForms.of(edge_crack(0.3, 0.03)), "ldcl scatter"),
        (lambda: LdclForms.of(ldcl_part(stats.norm(1, 0.1))), "initial_size is uncertain"),
        (lambda: forms.measured(3.5), "the critical 3 mm"),
        (lambda: forms.size_moments(0.7), "between 0 and 0.666"),
        (lambda: forms.life_quantile(1), "below 1"),
        (lambda: forms.life_cdf(np.nan), "finite"),
    ]:
        with pytest.raises(fcg.InputError, match=message):
            call()
