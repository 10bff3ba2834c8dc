"""Finite-element geometries in study files."""

import numpy as np
import pytest

import bayesfcg as fcg
from bayesfcg.study.fem import read_geometry
from bayesfcg.study.plan import open_study
from bayesfcg.study.section import Section

UNIFORM = {"dist": "uniform", "low": "9.9 mm", "high": "10.1 mm"}


def read(**changes):
    """The geometry of the bundled end-shear study, for one step, with some keys changed or, by None, removed."""
    table = open_study("edge-crack-shear").table("component").table("geometry")
    values = table.values | {"max_length": "3.6 mm"} | changes
    return read_geometry(Section({key: value for key, value in values.items() if value}, table.file, table.place))


def test_units_are_converted(solver):
    top = [["0 m", "1.6 cm"], ["0.7 cm", "0.016 m"]]
    by_force = read(tractions=None, forces=[{"along": top, "force": ["14 N", "0 N"]}], thickness="2 mm")
    assert pytest.approx(read().path.K_I, rel=1e-3) == by_force.path.K_I
    assert by_force.path.K_I[0] == pytest.approx(1.075, rel=0.01)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"hols": [1]}, "component.geometry: unknown key 'hols'; did you mean 'holes'"),
        ({"increment": None}, "the key 'increment' is missing"),
        ({"crack": [["0 mm", "8 mm"], [3.5, 8]]}, r"geometry\.crack\[2\]: 3\.5 has no unit"),
        ({"crack": ["0 mm", "8 mm"]}, r"crack\[1\]: expected a list"),
        ({"crack": [["0 mm", "8 mm"], ["3 mm"]]}, "expected two values"),
        ({"crack": [["0 mm", "8 mm"], ["9 mm", "8 mm"]]}, r"shear\.toml: component\.geometry: .*outside the part"),
        ({"supports": None}, "free to move"),
        ({"supports": [{"fix": "x"}]}, r"supports\[1\]: a support needs exactly one of"),
        ({"forces": [{"hole": 1}]}, r"forces\[1\]: the key 'force' is missing"),
        ({"holes": [{"x": "3 mm", "y": UNIFORM}]}, r"holes\[1\]: the key 'radius' is missing"),
        ({"holes": [{"x": "3 mm", "y": UNIFORM, "radius": "5 mm"}]}, r"hole 1 at \(3, 10\) does not lie wholly"),
    ],
)
def test_bad_input_names_its_place(changes, message):
    with pytest.raises(fcg.InputError, match=message):
        read(**changes)


def test_edge_crack_shear(solver, tmp_path):
    results = fcg.run_study("edge-crack-shear", tmp_path)
    first, last = results["crack_path"][0], results["crack_path"][-1]
    assert first == pytest.approx({"x": 3.5, "y": 8, "K_I": 34.0 / 1000**0.5, "K_II": 4.55 / 1000**0.5}, rel=0.01)
    assert last["y"] < 7.7
    assert (results["finite_element"]["stop"], results["warnings"]) == ("length", [])
    assert {"mesh.png", "crack-path.png"} <= {file.name for file in tmp_path.iterdir()}


@pytest.mark.slow
def test_holed_beam(solver, tmp_path):
    results = fcg.run_study("holed-beam", tmp_path)
    assert results["warnings"] == []
    for one in (results, *results["variants"]):
        assert np.all(np.diff([tip["x"] for tip in one["crack_path"] if tip["y"] < 12]) < 0)
    for one in (results, results["variants"][-1]):
        for moment in ("mean", "sd"):
            assert one["life_moments"][moment] == pytest.approx(one["collocation"]["monte_carlo"][moment], rel=0.01)
        for surface, sampled in zip(*one["reliability"].values(), strict=True):
            assert surface["pf"] == pytest.approx(sampled["pf"], rel=4 * np.hypot(surface["cov"], sampled["cov"]))
