"""Simulated tests in which an overload delays the crack, by Wheeler's model."""

import json
from dataclasses import replace

import h5py
import numpy as np
import pytest

import bayesfcg as fcg
from bayesfcg.errors import InputError, Rank

YIELD, SIZES = 400.0, np.arange(4, 20.1, 0.25)


def specimen(name, at, overload=1.8, factor=1.0):
    """One cycle of ``overload`` times the peak, at the reading ``at``."""
    fine = np.linspace(SIZES[0], SIZES[-1], 6401)
    peak = 100 * np.sqrt(np.pi * fine / 1000)
    zone = 1000 / np.pi * (peak / YIELD) ** 2
    left = SIZES[at] + overload**2 * np.interp(SIZES[at], fine, zone) - fine
    slowing = np.where((fine >= SIZES[at]) & (zone < left), zone / np.maximum(left, zone), 1) ** 2
    cycles = np.interp(SIZES, fine, np.cumsum(np.gradient(fine) / (factor * 1e-8 * peak**3 * slowing)))
    ranges = np.insert(np.full(len(SIZES), 100.0), at + 1, 100 * overload)
    return fcg.Specimen(name, np.insert(cycles, at + 1, cycles[at] + 1), np.insert(SIZES, at, SIZES[at]), ranges, 0.0)


def model(*specimens, **options):
    return fcg.CalibrationModel(specimens, fcg.Paris(), fcg.ConstantGeometry(), **options)


@pytest.mark.parametrize(
    ("at", "yield_stress", "first", "last"), [(4, YIELD, 7.25, 20), (50, YIELD, 4, 16.5), (12, None, 4, 7)]
)
def test_only_growth_that_was_not_delayed_is_left(at, yield_stress, first, last):
    found = model(specimen("A", at), yield_stress=yield_stress)
    (kept,) = found.tests.specimens
    undelayed = 2 * (first**-0.5 - last**-0.5) / (1e-8 * (100 * np.sqrt(np.pi / 1000)) ** 3)
    assert (kept.sizes[0], kept.sizes[-1], np.ptp(kept.cycles)) == pytest.approx((first, last, undelayed), rel=0.01)
    assert [one.code for one in found.warnings] == ["overload-in-test"]


def test_a_step_down_that_astm_allows_is_no_overload():
    assert not model(specimen("A", 12, 1.25), screen=False).warnings


def test_an_overload_on_the_first_row_or_on_one_without_a_size_is_not_lost(save_table):
    rows = [f"{n * 9000},{9 + n / 9},{200 if n == 0 else 100},0" for n in range(5)]
    with pytest.raises(InputError, match="no test has growth that an overload has not delayed"):
        model(*fcg.read_tests(save_table(rows)))
    with pytest.raises(InputError, match="line 4: this row has an overload but no valid reading"):
        fcg.read_tests(save_table([*rows[1:3], "18001,,200,0", *rows[3:]]))
    with pytest.raises(InputError, match="line 4: the load is blank after what looks like an overload"):
        fcg.read_tests(save_table(["0,9,100,0", "1,9,200,0", "9000,10,,"]))


@pytest.fixture
def save_table(tmp_path):
    def save_table(rows):
        (tmp_path / "tests.csv").write_text("\n".join(["N,a [mm],Stress range [MPa],R", *rows]))
        return tmp_path / "tests.csv"

    return save_table


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bayesfcg.errors.ResultWarning")
def test_the_life_is_that_of_the_material_and_a_fit_to_the_delays_still_opens(tmp_path):
    specimens = [specimen(str(i), 4, factor=factor) for i, factor in enumerate((0.95, 1, 1.05, 0.98, 1.02))]
    without = model(*specimens, yield_stress=YIELD, gauge_sd=0.01)
    part = fcg.Component(
        without.fit(draws=300), fcg.ConstantGeometry(), fcg.ConstantLoad(100), initial_size=8, critical_size=18
    )
    true = 2 * (8**-0.5 - 18**-0.5) / (1e-8 * (100 * np.sqrt(np.pi / 1000)) ** 3)
    assert part.life().quantile(0.5) == pytest.approx(true, rel=0.05)

    kept = replace(without, keep_delays=True)
    assert {one.rank for one in kept.warnings if one.code == "delay-kept"} == {Rank.UNSAFE}
    kept.fit(draws=100).save(path := tmp_path / "posterior.nc")
    with h5py.File(path, "r+") as file:  # as a release without the option wrote it
        described = json.loads(file.attrs["calibration"])
        file.attrs["calibration"] = json.dumps({key: one for key, one in described.items() if key != "keep_delays"})
    assert fcg.load_calibration(path).model.tests.specimens[0].sizes[0] == 4
