import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bayesfcg as fcg
from bayesfcg.mechanics import geometries as shapes
from bayesfcg.mechanics.laws import FormanMettu

ONE = np.empty((1, 0))


def factor(geometry, size):
    return geometry.intensity(size) / fcg.ConstantGeometry().intensity(size)


@pytest.mark.parametrize(
    ("geometry", "sizes", "handbook", "tolerance"),
    [
        (shapes.EdgeCrack(10), [1e-6, 2, 4, 5, 6], [1.122, 1.367, 2.112, 2.826, 4.033], 0.005),
        (shapes.EdgeCrackBending(10), [1e-6, 2, 4, 5, 6], [1.122, 1.055, 1.261, 1.497, 1.914], 0.005),
        (shapes.HoleCrack(10), [1, 5, 10, 20, 50], [2.73, 1.73, 1.37, 1.06, 0.81], 0.03),
        (shapes.HoleCrack(10, cracks=2), [1, 5, 10, 20, 50], [2.73, 1.83, 1.45, 1.21, 1.07], 0.03),
    ],
)
def test_handbook_values(geometry, sizes, handbook, tolerance):
    np.testing.assert_allclose(factor(geometry, sizes), handbook, rtol=tolerance)


def test_specimens_are_driven_by_force():
    """K B √W / P of the compact specimen is tabulated in ASTM E399."""
    compact = shapes.CompactTension(width=50, thickness=12.5)
    np.testing.assert_allclose(
        compact.intensity([22.5, 25, 27.5], 10) * 0.0125 * 0.05**0.5 / 0.01, [8.34, 9.66, 11.36], 1e-3
    )
    assert shapes.MiddleTension(100, 4).intensity(20, 40) == pytest.approx(fcg.CenterCrack(100).intensity(20, 100))
    part = fcg.Component(fcg.Paris(1e-8, 3), compact, fcg.ConstantLoad(force_range=10), initial_size=8, toughness=60)
    assert compact.intensity(part.realise(ONE).final_size, 10) == pytest.approx(60)
    assert "starts below 10 mm" in part.warnings[0]
    with pytest.raises(fcg.InputError, match="driven by force"):
        fcg.Component(fcg.Paris(1e-8, 3), compact, fcg.ConstantLoad(10), initial_size=12, toughness=60)


def test_long_cracks_at_a_hole_are_a_centre_crack():
    assert shapes.HoleCrack(0.01, 100, 2).intensity(20) == pytest.approx(fcg.CenterCrack(100).intensity(20.01), 1e-3)


@pytest.mark.parametrize(
    ("aspect", "surface", "deepest"), [(0.4, 0.854045, 1.137149), (1, 0.820526, 0.690970), (1.8, 0.705744, 0.457971)]
)
def test_surface_crack_in_tension(aspect, surface, deepest):
    assert shapes.SurfaceCrack(10, 200, aspect).factors(5, 5 / aspect) == pytest.approx((deepest, surface), abs=1e-6)


def test_surface_crack_in_bending():
    def h(depth, length):
        bent, pulled = (shapes.SurfaceCrack(10, 200, 1, share).factors(depth, length) for share in (1, 0))
        return np.divide(bent, pulled)

    np.testing.assert_allclose(h(5, 5), [1 - 1.34 / 2 - 0.03 / 4, 1 - 0.45 / 2])
    np.testing.assert_allclose(h(5, 5 - 1e-9), h(5, 5 + 1e-9), atol=1e-8)
    np.testing.assert_allclose(h(4, 2), [0.33742, 0.88445], atol=1e-4)
    np.testing.assert_allclose(h(4, 8), [0.50269, 0.842], atol=1e-4)


@pytest.mark.parametrize(("aspect", "bending"), [(0.2, 0), (1.9, 0), (0.8, 0.9)])
@pytest.mark.parametrize("law", [fcg.Paris(1e-8, 3.5), FormanMettu(1e-8, 3, p=0.5, q=0.5, threshold=4, K_c=90)])
def test_depth_and_length_grow_as_an_ode_solver_has_them(law, aspect, bending):
    """With the threshold, the deepest point of the narrow crack waits for its length to grow."""
    geometry = shapes.SurfaceCrack(10, 400, aspect, bending)

    def rates(_, size):
        return law.rate(np.array(geometry.factors(*size)) * 140 * np.sqrt(np.pi * size[0] / 1000), 0.1, size)

    def deep(_, size):
        return size[0] - 6

    deep.terminal = True
    exact = solve_ivp(rates, (0, 1e9), [1, 1 / aspect], events=deep, rtol=1e-7, first_step=100, dense_output=True)
    growth = (
        fcg.Component(law, geometry, fcg.ConstantLoad(140, 0.1), initial_size=1, critical_size=6).realise(ONE).growth
    )
    assert growth.life[0] == pytest.approx(exact.t[-1], rel=1e-3)
    assert growth.final_length[0] == pytest.approx(exact.y[1, -1], rel=1e-3)
    times = exact.t[-1] * np.array([0, 0.3, 0.8, 1.01])
    np.testing.assert_allclose(growth.size_at(times)[0], [*exact.sol(times[:3])[0], np.inf], rtol=2e-3)


def test_a_surface_crack_says_when_it_leaves_its_range():
    geometry = shapes.SurfaceCrack(10, 30, 2.5)
    part = fcg.Component(fcg.Paris(1e-8, 3), geometry, fcg.ConstantLoad(100), initial_size=1, critical_size=9.5)
    assert [any(text in one for one in part.warnings) for text in ("beyond 8 mm", "twice as deep", "half of")] == [
        1
    ] * 3
