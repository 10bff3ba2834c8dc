"""A path as a geometry: lives, the cache, saving, and uncertain dimensions."""

import dataclasses
import json
import pickle
import sys

import numpy as np
import pytest
from scipy import integrate, stats

import bayesfcg as fcg
from bayesfcg.calibration.description import decode, encode
from bayesfcg.inspection import Inspection, update
from bayesfcg.mechanics import fem
from bayesfcg.mechanics.fem import _cache

pytestmark = pytest.mark.usefixtures("solver")
LAW = fcg.Paris(1e-8, 3.0)


def handbook(size, stress):
    """K of an edge crack in a strip 20 mm wide (Brown and Srawley), within 0.5 % up to a/W = 0.6."""
    return np.polyval([30.382, -21.71, 10.55, -0.231, 1.122], size / 20) * stress * np.sqrt(np.pi * size / 1000)


def life(geometry, stress=80, **ends):
    return fcg.Component(LAW, geometry, fcg.ConstantLoad(stress), **ends).lives(np.empty((1, 0)))[0]


@pytest.fixture(scope="module")
def straight(solver, strip):
    return fem.FiniteElementGeometry(strip(4, stress=50), 1, reference_stress=50, max_length=12)


@pytest.fixture
def forgetful(monkeypatch, tmp_path):
    """An empty cache. Calling the result empties the memory again, and takes Gmsh away."""
    monkeypatch.setenv("BAYESFCG_CACHE", str(tmp_path))
    monkeypatch.setattr(_cache, "_MEMORY", {})

    def forget():
        _cache._MEMORY.clear()
        monkeypatch.setitem(sys.modules, "gmsh", None)

    return forget


def test_symmetric_crack_grows_straight_with_the_handbook_life(straight):
    assert np.abs(straight.path.y).max() < 0.01
    sizes = np.linspace(4, 12, 30)
    assert straight.intensity(sizes, 80) == pytest.approx(handbook(sizes, 80), rel=0.01)
    assert straight.intensity(straight.path.size, 50) == pytest.approx(straight.path.K_eq, rel=1e-4)
    wanted = integrate.quad(lambda size: 1e8 / handbook(size, 80) ** 3, 4, 12)[0]
    assert life(straight, initial_size=4, critical_size=12) == pytest.approx(wanted, rel=0.02)


def test_leaving_the_path_is_never_silent(straight):
    def doubts(**ends):
        return " ".join(fcg.Component(LAW, straight, fcg.ConstantLoad(80), **ends).warnings)

    assert not doubts(initial_size=4, critical_size=12) + doubts(initial_size=5, toughness=30)
    assert "grows beyond 12 mm" in doubts(initial_size=4, toughness=500)
    assert "starts below" in doubts(initial_size=2, critical_size=12)
    with pytest.raises(fcg.InputError, match="path is only 12 mm long: there max_length ends it"):
        doubts(initial_size=4, critical_size=13)


def test_path_is_cached_on_disk_and_damage_is_noticed(strip, forgetful, tmp_path):
    def make(size=4, **load):
        return fem.FiniteElementGeometry(strip(size), 1, max_length=5, **load)

    first = make(reference_stress=1)
    forgetful()
    assert make(4.0, reference_stress=2).intensity(4.5, 2) == pytest.approx(first.intensity(4.5), rel=1e-12)
    (file,) = tmp_path.rglob("*.txt")
    file.write_text(file.read_text().replace("4.0", "4.1"))
    with pytest.raises(fcg.InputError, match="optional extra"):
        make(reference_stress=1)


def test_memory_serves_where_the_folder_cannot_be_written(strip, forgetful, tmp_path, monkeypatch):
    (tmp_path / "crack-paths").write_text("a file is in the way")
    first = fem.FiniteElementGeometry(strip(4), 1, max_length=5, reference_stress=1)
    monkeypatch.setitem(sys.modules, "gmsh", None)
    assert fem.FiniteElementGeometry(strip(4), 1, max_length=5, reference_stress=1) == first


def test_description_opens_without_gmsh_and_never_lends_its_path(straight, forgetful):
    forgetful()
    for copy in (decode(json.loads(json.dumps(encode(straight)))), pickle.loads(pickle.dumps(straight))):
        assert copy == straight
        assert np.array_equal(copy.arguments(), straight.arguments())
    with pytest.raises(fcg.InputError, match="optional extra"):
        dataclasses.replace(straight, increment=0.5)


def test_uncertain_hole_agrees_with_direct_runs(strip):
    def make(y, radius=3):
        plate = strip(4, holes=[fem.Hole(10, y, radius)])
        return fem.FiniteElementGeometry(plate, 1, reference_stress=1, max_length=7, refinement=0.7)

    geometry = make(stats.norm(7, 0.4))
    part = fcg.Component(LAW, geometry, fcg.ConstantLoad(80), initial_size=4, critical_size=7)
    assert (part.variables, len(geometry.paths), part.warnings, geometry.warnings) == (["hole1_y"], 3, (), ())
    direct = [life(make(7 + 0.4 * u), initial_size=4, critical_size=7) for u in (-2.3, 1.0)]
    assert abs(direct[1] / direct[0] - 1) > 0.03
    assert part.lives(np.array([[-2.3], [1.0]])) == pytest.approx(direct, rel=0.005)
    assert geometry.surface_error < 0.01


def test_uncertain_dimensions_that_cannot_be_served(strip):
    holes = [fem.Hole(stats.norm(10, 0.1), stats.norm(y, 0.1), stats.norm(2, 0.1)) for y in (20, 30)]
    with pytest.raises(fcg.InputError, match="6 uncertain dimensions at 3 points each need 729 finite-element paths"):
        fem.FiniteElementGeometry(strip(holes=holes), 1, reference_stress=1)
    with pytest.raises(fcg.InputError, match=r"with hole1_x = 1\.34 mm, hole 1 .* wholly within"):
        fem.FiniteElementGeometry(strip(holes=[fem.Hole(stats.norm(10, 5), 20, 2)]), 1, reference_stress=1)


@pytest.mark.slow
def test_paths_that_end_differently_are_refused(strip):
    plate = strip(11, holes=[fem.Hole(15, stats.uniform(0, 16), 1.5)])
    with pytest.raises(fcg.InputError, match="no smooth surface joins the two; give a max_length"):
        fem.FiniteElementGeometry(plate, 1, reference_stress=1, refinement=0.5)


@pytest.mark.slow
def test_calibrates_on_simulated_tests_and_reopens_without_gmsh(straight, forgetful, tmp_path):
    rng, sizes = np.random.default_rng(1), np.linspace(4, 12, 21)
    steps = [integrate.quad(lambda a: 1e8 / handbook(a, 80) ** 3, low, low + 0.4)[0] for low in sizes[:-1]]
    cycles = np.cumsum(steps * rng.lognormal(0, 0.05, (8, 20)), axis=1) * rng.lognormal(0, 0.03, (8, 1))
    specimens = [fcg.Specimen(str(i), np.append(0, row), sizes) for i, row in enumerate(cycles)]
    fit = fcg.calibrate(specimens, fcg.Paris(), straight, fcg.ConstantLoad(80))
    assert fit.summary().loc["m", "mean"] == pytest.approx(3, abs=0.05)
    fit.save(tmp_path / "posterior.nc")
    forgetful()
    part = fcg.Component(fcg.load_calibration(tmp_path / "posterior.nc"), initial_size=4, critical_size=12)
    assert part.life(samples=1024).quantile(0.5) == pytest.approx(sum(steps), rel=0.05)


def test_is_driven_by_its_reference(strip, straight):
    pulled = fem.FiniteElementGeometry(strip(4, stress=50), 1, reference_force=5, max_length=12)
    part = fcg.Component(LAW, pulled, fcg.ConstantLoad(force_range=8), initial_size=4, critical_size=12)
    assert part.lives(np.empty((1, 0)))[0] == pytest.approx(life(straight, initial_size=4, critical_size=12))
    with pytest.raises(fcg.InputError, match="driven by force"):
        life(pulled, initial_size=4, critical_size=12)


def test_a_sized_crack_gives_the_handbook_remaining_life(straight):
    law = fcg.Paris(stats.lognorm(0.3, scale=1.2e-8), 3.0)
    part = fcg.Component(law, straight, fcg.ConstantLoad(80), initial_size=4, critical_size=12)
    used, left = (integrate.quad(lambda a: 1e8 / handbook(a, 80) ** 3, *ends)[0] for ends in ((4, 7), (7, 12)))
    updated = update(part, [Inspection(used, "sized", size=7, sizing_sd=0.02)], samples=1024)
    assert updated.life().quantile(0.5) == pytest.approx(left, rel=0.02)
