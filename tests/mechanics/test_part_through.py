"""Cracks with two dimensions: their K, and what follows when they break through."""

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import solve_ivp
from scipy.special import ellipe

import bayesfcg as fcg
from bayesfcg.engine.crack_history import CrackHistory

LAW, LOAD, ONE, WIDE = fcg.Paris(1e-8, 3), fcg.ConstantLoad(100), np.empty((1, 0)), 1e9
SHAPES = [(1, 0.2), (0.5, 0.5), (2, 0.5)]  # a/c, and a over a thickness of 10


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        (fcg.CornerCrack(10, WIDE, 1), [(0.7365, 0.7433), (1.1654, 0.8701), (0.4914, 0.7050)]),
        (fcg.EmbeddedCrack(20, WIDE, 1), [(0.6384, 0.6381), (0.8737, 0.6015), (0.4188, 0.5871)]),
        (fcg.HoleCornerCrack(10, WIDE, 1, 10, 2), [(1.9871, 1.6277), (2.2773, 1.1614), (1.3228, 1.5200)]),
        (fcg.HoleCornerCrack(10, WIDE, 1, 10, 1), [(1.9719, 1.6152), (2.1107, 1.0764), (1.2929, 1.4856)]),
    ],
)
def test_factors_equal_the_check_values(geometry, expected):
    np.testing.assert_allclose([geometry.factors(10 * x, 10 * x / r) for r, x in SHAPES], expected, atol=6e-5)


@pytest.mark.parametrize(("r", "x"), SHAPES)
def test_a_corner_crack_in_a_narrow_plate_is_that_of_damocles(r, x):
    peer = pytest.importorskip("damocles.newman_raju")
    expected = [peer.NewmanRajuCornerCrack(10, 40, r, tip).y(10 * x) for tip in ("depth", "surface")]
    np.testing.assert_allclose(fcg.CornerCrack(10, 40, r).factors(10 * x, 10 * x / r), expected, rtol=1e-9)


def test_limiting_cases():
    irwin = np.array([1, 0.5**0.5]) / ellipe(0.75)
    np.testing.assert_allclose(fcg.EmbeddedCrack(1e4, WIDE, 1).factors(1, 2), irwin, rtol=1e-3)
    assert fcg.HoleCornerCrack(10, WIDE, 1, 10).factors(0.1, 0.1)[0] == pytest.approx(3 * 0.74, rel=0.1)
    pipe, api_579 = fcg.CylinderCrack(100, 10, 1), [(1.1919, 0.6671), (1.0638, 0.9261), (0.7721, 1.0561)]
    found = np.array([pipe.factors(10 * x, 10 * x / r) for r, x in [(0.25, 0.2), (0.5, 0.4), (1, 0.8)]]) / 10
    np.testing.assert_allclose(found, [(1.1905, 0.6631), (1.0706, 0.8751), (0.7705, 1.0201)], atol=6e-5)
    np.testing.assert_allclose(found, api_579, rtol=0.06)


@pytest.mark.parametrize(("bending", "expected"), [(0, [2.126, 1.291, 1.172]), (1, [1.876, 1.201, 1.053])])
def test_a_weld_toe_magnifies_k(bending, expected):
    plain, toe = (fcg.SurfaceCrack(15, 500, 0.3, bending, attachment_length=length) for length in (None, 15))
    ratios = np.array([np.divide(toe.factors(a, 9), plain.factors(a, 9)) for a in (0.15, 0.75, 1.5)])
    np.testing.assert_allclose(ratios, np.column_stack([expected, [expected[0]] * 3]), atol=1e-3)


def to_far_face(geometry, a, c):
    """The cycles and c at which a crack under `LAW` and `LOAD` gets there."""

    def slopes(a, state):
        at_a, at_c = 1e-8 * (np.array(geometry.factors(a, state[1])) * 100 * np.sqrt(np.pi * a / 1000)) ** 3
        return 1 / at_a, at_c / at_a

    return solve_ivp(slopes, (a, geometry.max_size()), [0, c], rtol=1e-6).y[:, -1]


@pytest.mark.parametrize(
    ("geometry", "through", "stress"),
    [
        (fcg.SurfaceCrack(4, 200, 0.5, 0.2), fcg.CenterCrack(200), 90),
        (fcg.CornerCrack(4, 80, 1.5), fcg.EdgeCrack(80), 100),
        (fcg.HoleCornerCrack(4, 150, 1, 3, 2), fcg.HoleCrack(3, 150, 2), 100),
    ],
)
def test_a_crack_goes_on_as_a_through_crack(geometry, through, stress):
    cycles, c = to_far_face(geometry, 1, 1 / geometry.aspect_ratio)
    rest = fcg.Component(LAW, through, fcg.ConstantLoad(stress), initial_size=c, toughness=45).realise(ONE)
    parts = fcg.Component(LAW, geometry, LOAD, initial_size=1, toughness=45).realise(ONE)
    assert parts.growth.life == pytest.approx(cycles + rest.growth.life, rel=1e-3)
    times = cycles + rest.growth.life * np.array([0.3, 1.1])
    assert parts.growth.size_at(times)[0] == pytest.approx([4, np.inf])
    expected = geometry.length_per_c * rest.growth.size_at(times - cycles)
    assert parts.length_at(times) == pytest.approx(expected, rel=5e-3)
    assert CrackHistory.of(parts).strength_at(parts.growth.life * (1 - 1e-7))[0] == pytest.approx(100, rel=1e-3)
    stopped = fcg.Component(LAW, geometry, LOAD, initial_size=1, toughness=45, critical_size=4)
    assert stopped.lives(ONE) == pytest.approx(cycles, rel=1e-3)


def test_an_embedded_crack_goes_on_as_a_surface_crack_and_then_through():
    buried = fcg.EmbeddedCrack(12, 300, 0.5, centre_depth=9)
    first, c = to_far_face(buried, 1, 2)
    second, c = to_far_face(fcg.SurfaceCrack(12, 300, 1), 6, c)
    third = fcg.Component(LAW, fcg.CenterCrack(300), LOAD, initial_size=c, toughness=60).lives(ONE)
    part = fcg.Component(LAW, buried, LOAD, initial_size=1, toughness=60)
    assert part.lives(ONE) == pytest.approx(first + second + third, rel=1e-3)


def test_an_ordered_load_runs_on_through_the_break():
    def life(load):
        return fcg.Component(LAW, fcg.CornerCrack(2, 80, 1), load, initial_size=1, toughness=45).lives(ONE)[0]

    assert life(fcg.BlockLoad([100, 0], [life(LOAD) - 1e5, 1e7], ordered=True)) == pytest.approx(
        life(LOAD) + 1e7, abs=2e3
    )


def test_a_pipe_leaks_or_breaks_as_the_through_crack_holds():
    pipe, toughness = fcg.CylinderCrack(150, 10, 0.08), stats.uniform(45, 40)
    cycles, c = to_far_face(pipe, 2, 25)
    part = fcg.Component(LAW, pipe, fcg.ConstantLoad(pressure_range=10), initial_size=2, toughness=toughness)
    needed = 155 * np.sqrt(np.pi * c / 1000 * (1 + 1.6 * c**2 / 1550))
    share = toughness.cdf(needed)
    assert 0.02 < share < 0.9 and part.failure_modes() == pytest.approx({"break": share, "leak": 1 - share}, abs=0.01)
    assert part.lives(np.full((1, 1), 3.0)) == pytest.approx(1000 * cycles, rel=1e-3)
    with pytest.warns(fcg.ResultWarning, match="beyond 8 mm"):
        found = part.failure_probability(2000 * cycles, "monte-carlo", samples=2000)
    assert found.modes["break"] == pytest.approx(share, abs=0.04)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fcg.HoleCornerCrack(5, 10, 1, 6), "does not fit"),
        (lambda: fcg.EmbeddedCrack(10, 90, 1, centre_depth=12), "less than the thickness"),
        (lambda: fcg.Component(LAW, fcg.CylinderCrack(99, 9, 1), LOAD, initial_size=1, toughness=9), "pressure_range"),
        (lambda: fcg.Component(LAW, fcg.CornerCrack(5, 9, 0.1), LOAD, initial_size=1, toughness=9), "too long"),
        (lambda: fcg.Component(LAW, fcg.CornerCrack(5, 9, 1), LOAD, initial_size=1, critical_size=6), "leave it out"),
    ],
)
def test_what_cannot_be_is_refused(make, message):
    with pytest.raises(fcg.InputError, match=message):
        make()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
def test_tests_with_recorded_shapes_give_back_their_law(tmp_path):
    rng, rows = np.random.default_rng(1), ["specimen,cycles,a [mm],2c [mm]"]
    for name, aspect in enumerate([0.2, 0.4, 0.8, 1.2, 0.3]):
        part = fcg.Component(LAW, fcg.SurfaceCrack(12, 200, aspect), LOAD, initial_size=1, critical_size=9)
        parts = part.realise(ONE)
        cycles = parts.growth.life * (1 - np.linspace(1, 0.05, 16) ** 2)
        depths, lengths = parts.growth.size_at(cycles)[0] + rng.normal(0, 0.005, 16), parts.length_at(cycles)[0]
        rows += [f"S{name},{cycles[i]:.0f},{depths[i]:.4f},{'' if i % 3 else lengths[i]}" for i in range(16)]
    (tmp_path / "tests.csv").write_text("\n".join(rows))
    tests = fcg.read_tests(tmp_path / "tests.csv", columns={"size": "a [mm]", "length": "2c [mm]"})
    fit = fcg.calibrate(tests, fcg.Paris(), fcg.SurfaceCrack(12, 200, 0.3), LOAD, draws=100, chains=2)
    fit.save(tmp_path / "posterior.nc")
    saved = fcg.load_calibration(tmp_path / "posterior.nc")
    assert saved.model.specimens[0].lengths == pytest.approx(tests[0].lengths)
    life = fcg.Component(saved, initial_size=1, critical_size=9).life(256).quantile(0.5)
    assert life == pytest.approx(parts.growth.life[0], rel=0.03)
