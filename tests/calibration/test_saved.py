"""Files that released versions wrote. Never write them again; add one for each new format."""

from pathlib import Path

import arviz
import pytest

import bayesfcg as fcg

# Each is a short fit of five simulated panels, with the mean m and the median life that it gave when it was written.
SAVED = {
    "format-1-pymc5.nc": (2.9071, 247926),
    "format-1-pymc6.nc": (2.9055, 246290),
}


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
@pytest.mark.parametrize("name", SAVED)
def test_a_saved_calibration_opens_whole_under_either_pymc(name, tmp_path):
    path = Path(__file__).parent / "saved" / name
    fit = fcg.load_calibration(path)
    life = fcg.Component(fit, initial_size=9, critical_size=40).life(8192).quantile(0.5)
    assert (fit.summary().at["m", "mean"], life) == pytest.approx(SAVED[name], rel=2e-3)
    assert len(fit.specimen_summary()) == 5 and fit.model.priors["m"].mean() == 3
    assert arviz.from_netcdf(path)["posterior"]["m"].shape == (2, 100)
    fit.save(tmp_path / name)
    assert fcg.load_calibration(tmp_path / name).posterior.equals(fit.posterior)
