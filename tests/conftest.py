from pathlib import Path

import matplotlib
import numpy as np
import pytest
from hypothesis import settings
from simulate_panels import Material

import bayesfcg as fcg

matplotlib.use("Agg")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of measured data and reference cases beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("the measured data in ../shared/data is absent")
    return folder


@pytest.fixture(scope="session")
def panel_model():
    """Twenty simulated panels, with cycles recorded every millimetre."""
    specimens = Material().at_sizes(np.random.default_rng(1), 20, np.arange(9.0, 49.5))
    return fcg.CalibrationModel(specimens, fcg.Paris(), fcg.CenterCrack(152.4), fcg.ConstantLoad(48.28, 0.2))


@pytest.fixture(scope="session")
def panel_fit(panel_model):
    return panel_model.fit(seed=1)
