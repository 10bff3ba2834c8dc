"""K and G against known answers."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bayesfcg.errors import InputError
from bayesfcg.mechanics import fem

pytestmark = pytest.mark.usefixtures("solver")
ROOT_MM = 1000**0.5  # MPa·√mm in one MPa·√m


def sheared(place=lambda point: point, turn=lambda vector: vector, **changes):
    """The edge crack under end shear, with its points and its vectors mapped."""
    corners = [place(point) for point in ((0, 0), (7, 0), (7, 16), (0, 16))]
    return fem.Plate(
        corners,
        [place((0, 8)), place((3.5, 8))],
        supports=[fem.Support(along=corners[:2])],
        tractions=[fem.Traction(turn((1, 0)), along=corners[2:])],
        **{"plane": "strain", "poissons_ratio": 0.25} | changes,
    )


def test_strip_in_tension_converges(strip):
    found = [fem.solve(strip(), refinement=refinement) for refinement in (0.5, 1, 2)]
    errors = [abs(one.K_I / np.sqrt(np.pi * 0.01) / 2.826 - 1) for one in found]
    assert errors[2] < errors[1] / 2 < errors[0] / 4
    assert errors[1] < 0.005
    assert abs(found[1].K_II) < 1e-3 * found[1].K_I


def test_end_shear_whatever_the_radius():
    found = np.array([(one.K_I, one.K_II) for one in (fem.solve(sheared(), radius=r) for r in (2.1, 0.5, 0.05))])
    assert found * ROOT_MM == pytest.approx(np.tile([34.0, 4.55], (3, 1)), rel=0.01)
    assert np.all(np.ptp(found, axis=0) < 0.003 * found[0])


@pytest.mark.parametrize("degrees", [0, 30, 60])
def test_inclined_crack_in_a_large_plate(degrees):
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    plate = fem.Plate(
        [(-50, -50), (50, -50), (50, 50), (-50, 50)],
        [(-cos, -sin), (cos, sin)],
        supports=[fem.Support(at=(-50, -50)), fem.Support("y", along=[(-50, -50), (50, -50)])],
        tractions=[fem.Traction((0, 1), along=[(-50, 50), (50, 50)])],
    )
    found = fem.solve(plate)
    assert np.array([found.K_I, found.K_II]) * ROOT_MM / np.sqrt(np.pi) == pytest.approx(
        [cos**2, sin * cos], rel=0.01, abs=1e-3
    )


@pytest.mark.parametrize(("plane", "modulus"), [("stress", 70e3), ("strain", 70e3 / (1 - 0.25**2))])
def test_energy_release_rate_agrees_with_k(plane, modulus):
    found = fem.solve(sheared(plane=plane, youngs_modulus=70e3))
    assert pytest.approx(1000 * (found.K_I**2 + found.K_II**2) / modulus, rel=0.005) == found.G


def test_energy_release_rate_is_the_change_of_compliance(strip):
    def solved(size):
        plate = strip(size, tractions=[], forces=[fem.Force((0, 2), along=[(0, 50), (20, 50)])], thickness=4)
        return fem.solve(dataclasses.replace(plate, supports=[fem.Support(along=[(0, -50), (20, -50)])]))

    def travel(found):
        top = np.flatnonzero(np.isclose(found.nodes[:, 1], 50))
        top = top[np.argsort(found.nodes[top, 0])]
        return np.trapezoid(found.displacements[top, 1], found.nodes[top, 0]) / 20

    slope = (travel(solved(8.2)) - travel(solved(7.8))) / 0.4
    assert pytest.approx(2000 * slope / (2 * 4), rel=0.01) == solved(8).G


def test_pure_bending_by_a_linear_traction(strip):
    ends = [fem.Traction((0, side), (0, -side), along=[(0, side * 50), (20, side * 50)]) for side in (1, -1)]
    brown_srawley = np.polyval([14.0, -13.08, 7.33, -1.40, 1.122], 0.4)
    assert pytest.approx(brown_srawley * np.sqrt(np.pi * 0.008), rel=0.01) == fem.solve(strip(8, tractions=ends)).K_I


def test_compact_specimen_loaded_through_pins():
    plate = fem.Plate(
        [(-12.5, -30), (50, -30), (50, 30), (-12.5, 30)],
        [(-12.5, 0), (25, 0)],
        holes=[fem.Hole(0, 13.75, 6.25), fem.Hole(0, -13.75, 6.25)],
        forces=[fem.Force((0, 1), hole=1), fem.Force((0, -1), hole=2)],
        supports=[fem.Support(at=(50, 30)), fem.Support("x", at=(50, -30))],
        thickness=10,
    )
    assert pytest.approx(9.659 * 1000 / (10 * 50**0.5), rel=0.01) == fem.solve(plate).K_I * ROOT_MM  # ASTM E399


def test_short_crack_from_a_hole_sees_its_stress_concentration():
    plate = fem.Plate(
        [(-200, -200), (200, -200), (200, 200), (-200, 200)],
        [(5, 0), (5.02, 0)],
        holes=[fem.Hole(0, 0, 5)],
        supports=[fem.Support(at=(-200, -200)), fem.Support("y", along=[(-200, -200), (200, -200)])],
        tractions=[fem.Traction((0, 1), along=[(-200, 200), (200, 200)])],
    )
    kirsch = 1.1215 * 3 - 0.683 * 7 * 0.02 / 5  # the stress at the rim, and its gradient
    assert pytest.approx(kirsch * np.sqrt(np.pi * 0.02), rel=0.01) == fem.solve(plate).K_I * ROOT_MM


@settings(max_examples=12)
@given(st.floats(0, 6.3), st.floats(-2, 3), st.floats(-1e3, 1e3), st.sampled_from([1, -1]))
def test_turning_scaling_shifting_and_mirroring(angle, magnitude, shift, mirror):
    scale = 10**magnitude
    matrix = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * [1, mirror]
    found = fem.solve(sheared(lambda point: scale * (matrix @ point + shift), lambda vector: matrix @ vector))
    assert np.array([found.K_I, mirror * found.K_II]) * ROOT_MM / scale**0.5 == pytest.approx([34.0, 4.55], rel=0.01)


def test_a_callers_gmsh_is_left_alone(strip):
    import gmsh

    gmsh.initialize(interruptible=False)
    try:
        gmsh.model.add("mine")
        gmsh.option.setNumber("Mesh.ElementOrder", 2)
        assert pytest.approx(2.826 * np.sqrt(np.pi * 0.01), rel=0.01) == fem.solve(strip()).K_I
        assert (gmsh.model.getCurrent(), gmsh.option.getNumber("Mesh.ElementOrder")) == ("mine", 2)
    finally:
        gmsh.finalize()


def test_refusals(strip):
    with pytest.raises(InputError, match=r"radius must lie between 0\.06 and 6 mm"):
        fem.solve(strip(), radius=9)
    with pytest.raises(InputError, match="refinement must be at least"):
        fem.solve(strip(), refinement=0)
    with pytest.raises(InputError, match="only on the supports"):
        fem.solve(strip(tractions=[], forces=[fem.Force((0, 1), at=(0, -50))], thickness=1))
