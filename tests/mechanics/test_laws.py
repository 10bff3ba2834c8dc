import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad

import bayesfcg as fcg
from bayesfcg.mechanics.laws import Bilinear, FormanMettu, Paris, TableLaw, Walker
from bayesfcg.mechanics.quadrature import Quadrature, VariableLaw, ln_cycles

METTU = FormanMettu(1e-8, 2.85, p=0.3, q=0.6, threshold=4, K_c=90, C_th=1.5, C_th_negative=0.1, constraint=2.5)
TABLE = TableLaw(dk=[3, 10, 40], rates=[1e-7, 1e-5, 1e-3])
LAWS = [Paris(1e-8, 3, 4, gradual=True), Walker(1e-8, 3, 0.6, 2), Bilinear(1e-8, 3, 6, 14, 2), METTU, TABLE]


def mettu(k_max, k_min, a):
    """The equation as it is printed, in K_max and K_min."""
    R, dk = k_min / k_max, k_max - k_min
    A0 = (0.825 - 0.34 * 2.5 + 0.05 * 2.5**2) * np.cos(np.pi / 2 * 0.3) ** (1 / 2.5)
    A1 = (0.415 - 0.071 * 2.5) * 0.3
    A3 = 2 * A0 + A1 - 1
    f = max(R, np.polyval([A3, 1 - A0 - A1 - A3, A1, A0], R)) if R >= 0 else A0 + A1 * R
    th = 4 * (a / (a + 0.0381)) ** 0.5 / ((1 - f) / (1 - A0) / (1 - R)) ** (1 + (1.5 if R >= 0 else 0.1) * R)
    return 1e-8 * ((1 - f) / (1 - R) * dk) ** 2.85 * max(1 - th / dk, 0) ** 0.3 / (1 - k_max / 90) ** 0.6


@pytest.mark.parametrize("ratio", [-2, -1, 0, 0.1, 0.5, 0.8])
def test_forman_mettu_equals_the_printed_equation(ratio):
    for k_max in (2.0, 6.0, 20.0, 85.0):
        for size in (0.05, 5):
            assert METTU.rate(k_max * (1 - ratio), ratio, size) == pytest.approx(mettu(k_max, ratio * k_max, size))
    assert METTU.rate(91 * (1 - ratio), ratio) == np.inf


def test_forman_mettu_ignores_deep_compression():
    assert METTU.rate(10 * 51, -50) == pytest.approx(METTU.rate(10 * 3, -2))


def test_thresholds_and_stress_ratio():
    np.testing.assert_allclose(Paris(2, 3, threshold=4).rate([3.9, 5]), [0, 250])
    np.testing.assert_allclose(Paris(2, 3, threshold=4, gradual=True).rate([3.9, 5]), [0, 2 * (125 - 64)])
    np.testing.assert_allclose(Walker(2, 3, 0.5, threshold=4).rate([1.9, 3], 0.75), [0, 2 * 6**3])


def test_bilinear_gives_both_stages_for_steel_in_air():
    """The mean curve of BS 7910 for R < 0.5, which is stated in N/mm^1.5."""
    root = 1000**0.5
    law = Bilinear(3.98e-13, 2.88, m_low=8.16, knee=363 / root, k_unit="MPa*mm^0.5")
    np.testing.assert_allclose(law.rate([200 / root, 800 / root]), [1.21e-26 * 200**8.16, 3.98e-13 * 800**2.88], 0.01)


def test_a_table_is_straight_on_logarithmic_axes_and_says_when_it_is_left():
    np.testing.assert_allclose(TABLE.rate([0.9, 3, 20, 160]), [1e-9, 1e-7, 1e-4, 1e-1])
    part = fcg.Component(TABLE, fcg.ConstantGeometry(), fcg.ConstantLoad(100), initial_size=1, critical_size=90)
    assert part.warnings == ("ΔK rises beyond 40 MPa·√m, outside the range of the law.",)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.kind)
def test_life_equals_quadrature(law):
    geometry = fcg.CenterCrack(100)
    part = fcg.Component(law, geometry, fcg.ConstantLoad(100, 0.1), initial_size=1, critical_size=30)
    exact = quad(lambda a: 1 / law.rate(geometry.intensity(a, 100), 0.1, a), 1, 30, limit=200)[0]
    assert part.life().quantile(0.5) == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize("law", LAWS, ids=lambda law: law.kind)
def test_derivatives_equal_finite_differences(law):
    shape = np.array(list(law.shape_parameters().values()), float)
    arguments = Quadrature.at_intensity(9.0, 0.3, 2.0).arguments(VariableLaw.of(law, list(law.shape_parameters())))
    steps = 1e-6 * np.eye(len(shape))
    differences = [(ln_cycles(arguments, shape + h)[0] - ln_cycles(arguments, shape - h)[0])[0] / 2e-6 for h in steps]
    np.testing.assert_allclose(ln_cycles(arguments, shape)[1][0], differences, atol=1e-6)


@pytest.mark.parametrize("cycles", [5e6, 1e9])
def test_form_works_from_below_the_threshold(cycles):
    """The median crack is arrested. At 1e9 cycles the design point lies on the threshold itself."""
    sizes, law = stats.lognorm(0.5, scale=0.3), Paris(1e-8, 3, threshold=4)
    part = fcg.Component(law, fcg.ConstantGeometry(), fcg.ConstantLoad(60), initial_size=sizes, critical_size=20)
    unit = 60 * (np.pi / 1000) ** 0.5
    failing = max((4 / unit) ** 2, (cycles * 1e-8 * unit**3 / 2 + 20**-0.5) ** -2)
    assert part.failure_probability(cycles, "form").pf == pytest.approx(sizes.sf(failing), rel=0.01)
    assert part.failure_probability(cycles / 3, "form").converged


def test_the_limit_state_keeps_the_sign_of_the_life():
    law = FormanMettu(1e-8, 3, p=0.5, q=0, threshold=stats.norm(4, 1), K_c=90)
    size = stats.lognorm(1.0)
    part = fcg.Component(law, fcg.ConstantGeometry(), fcg.ConstantLoad(60), initial_size=size, critical_size=20)
    u = np.random.default_rng(1).standard_normal((500, 2))
    g, lives = part.limit_state(2e7)(u), part.lives(u)
    assert np.isinf(lives).sum() > 100 and (lives <= 2e7).sum() > 50 and not np.any(g == np.inf)
    np.testing.assert_array_equal(g <= 0, lives <= 2e7)


@pytest.mark.parametrize("ratio", [-1.5, 0, 0.3, 0.8])
def test_forman_mettu_equals_damocles(ratio):
    import damocles

    peer = damocles.NasgroLaw(1e-11, 2.85, 0.3, 0.6, dk1=4, cth_plus=1.5, cth_minus=0.1, alpha=2.5, kc=90)
    dk = np.geomspace(2, 85, 30) * (1 - ratio)
    np.testing.assert_allclose(METTU.rate(dk, ratio, 0.5), 1000 * peer.rate(dk, ratio, np.full(30, 5e-4)), rtol=1e-9)
