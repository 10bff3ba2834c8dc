import os

import pytest

from bayesfcg.mechanics import fem
from bayesfcg.mechanics.fem._libraries import missing


@pytest.fixture(scope="session")
def solver(tmp_path_factory):
    """Skip without the optional libraries, except in CI, and keep computed paths out of the user's cache."""
    if reason := missing():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BAYESFCG_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def strip():
    """Make a strip, 20 mm by 100 mm, with an edge crack at mid-height and a tension of ``stress`` on its ends."""

    def make(size=10.0, stress=1.0, **changes):
        fields = {
            "outline": [(0, -50), (20, -50), (20, 50), (0, 50)],
            "crack": [(0, 0), (size, 0)],
            "supports": [fem.Support(at=(0, -50)), fem.Support("y", at=(20, -50))],
            "tractions": [
                fem.Traction((0, side * stress), along=[(0, side * 50), (20, side * 50)]) for side in (1, -1)
            ],
        }
        return fem.Plate(**fields | changes)

    return make


@pytest.fixture(scope="session")
def beam():
    """Make the beam of the bundled study, under 11 kN in four-point bending, with its hole at (−x, y)."""

    def make(x=9.3, y=14.8):
        return fem.Plate(
            [(-62.5, 0), (62.5, 0), (62.5, 30), (-62.5, 30)],
            [(0, 0), (0, 2.5)],
            holes=[fem.Hole(-x, y, 5.2)],
            supports=[fem.Support(at=(-50, 0)), fem.Support("y", at=(50, 0))],
            forces=[fem.Force((0, -5.5), at=(place, 30)) for place in (-25, 25)],
            thickness=10,
        )

    return make
