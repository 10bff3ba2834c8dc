"""Bad plates are refused with their cause, before any mesh is made."""

import importlib
import sys

import numpy as np
import pytest
from scipy import stats

from bayesfcg.errors import InputError
from bayesfcg.mechanics import fem

NOTCHED = [(0, -50), (20, -50), (20, 50), (0, 50), (0, 12), (15, 12), (15, 10), (0, 10)]
FAULTS = {
    "outline crosses": {"outline": [(0, -50), (20, -50), (0, 50), (20, 50)]},
    "outline crosses or touches": {"outline": [(0, 0), (1, 0), (2, 0)]},
    "outline repeats": {"outline": [(0, -50), (20, -50), (20, -50), (20, 50), (0, 50)]},
    "outline must be a list of at least 3": {"outline": [(0, 0), (1, np.nan), (2, 2)]},
    r"point \(25, 0\) is outside the part": {"crack": [(0, 0), (25, 0)]},
    r"point \(-3, 0\) is outside the part": {"crack": [(-3, 0), (5, 0)]},
    "from its mouth on an edge to its tip": {"crack": [(5, 0), (0, 0)]},
    "crack repeats": {"crack": [(0, 0), (0, 0)]},
    "crack crosses": {"crack": [(0, 0), (8, 0), (8, 2), (4, -2)]},
    "crack runs outside": {"outline": NOTCHED, "crack": [(0, 0), (5, 20)]},
    "in hole 1": {"holes": [fem.Hole(10, 0, 1)]},
    "runs through hole 1": {"holes": [fem.Hole(5, 0, 1)]},
    "holes 1 and 2 overlap": {"holes": [fem.Hole(10, 20, 3), fem.Hole(10, 25, 3)]},
    "hole 1 at .* wholly within": {"holes": [fem.Hole(18, 20, 3)]},
    r"hole 1 at \(40, 20\)": {"holes": [fem.Hole(40, 20, 3)]},
    "holes must be a list of Hole": {"holes": [(10, 20, 3)]},
    "free to move in x and y": {"supports": []},
    "free to move in x:": {"supports": [fem.Support("y", along=[(0, -50), (20, -50)])]},
    r"free to turn about \(0, -50\)": {"supports": [fem.Support(at=(0, -50)), fem.Support("x", at=(20, -50))]},
    "support 1: the point .* not on the outline": {"supports": [fem.Support(along=[(0, -49), (10, -49)])]},
    "does not run straight": {"supports": [fem.Support(along=[(0, -50), (20, 50)])]},
    r"straight from \(0, -50\) to \(0, 50\)": {"outline": NOTCHED, "supports": [fem.Support(along=NOTCHED[:4:3])]},
    "at the crack's mouth": {"supports": [fem.Support(at=(0, 0))]},
    "on hole 2, but the plate has none": {"supports": [fem.Support(hole=2)]},
    "no load": {"tractions": []},
    "needs a thickness": {"forces": [fem.Force((0, 1), at=(0, 50))]},
    "plane must be": {"plane": "strian"},
    "poissons_ratio must be above -1 and below 0.5": {"poissons_ratio": 0.5},
    "youngs_modulus must be a number, not a distribution": {"youngs_modulus": stats.norm(2e5, 1e3)},
}


@pytest.mark.parametrize("message", FAULTS)
def test_bad_plate(strip, message):
    with pytest.raises(InputError, match=message):
        strip(**FAULTS[message])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fem.Support(), "exactly one of"),
        (lambda: fem.Support("z", at=(0, 0)), "fix must be"),
        (lambda: fem.Support(hole=0), "counted from 1"),
        (lambda: fem.Force(5, at=(0, 0)), "two finite numbers"),
        (lambda: fem.Traction((0, 1), at=(0, 0)), "needs along"),
        (lambda: fem.Hole(0, 0, -1), "radius must be above 0"),
    ],
)
def test_bad_feature(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_bad_growth(strip):
    with pytest.raises(InputError, match="only an edge crack can grow, but this one starts 2 mm"):
        fem.grow(strip(crack=[(2, 0), (5, 0)]), 1)
    with pytest.raises(InputError, match="already 10 mm long"):
        fem.grow(strip(), 1, max_length=5)
    with pytest.raises(InputError, match="too small"):
        fem.grow(strip(), 1e-4)
    with pytest.raises(InputError, match="uncertain dimensions"):
        fem.grow(strip(holes=[fem.Hole(10, stats.norm(20, 1), 2)]), 1)
    with pytest.raises(InputError, match="one of reference_stress and reference_force"):
        fem.FiniteElementGeometry(strip(), 1)


def test_missing_extra_is_named(strip, monkeypatch):
    monkeypatch.setitem(sys.modules, "skfem", None)
    with pytest.raises(InputError, match=r'pip install "\.\[fem\]"'):
        fem.solve(strip())


def test_missing_system_library_is_named(strip, monkeypatch):
    def load(name):
        raise OSError("libGLU.so.1: cannot open shared object file")

    monkeypatch.setattr(importlib, "import_module", load)
    with pytest.raises(InputError, match=r"libGLU\.so\.1.*apt-get install libglu1-mesa"):
        fem.solve(strip())
