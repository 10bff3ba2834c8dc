"""What was written against a release keeps working. `record.py` wrote its folder; never write that again."""

import json
import pkgutil
import shutil
from pathlib import Path

import arviz
import numpy as np
import pytest
import xarray
from release import surface
from release.stored import RELEASES, at, stored_numbers

import bayesfcg as fcg
from bayesfcg.inspection.pod_fit import FittedPOD

pytestmark = pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
HERE = Path(__file__).parent
QUICK_STUDIES = ("stored-results", "inspected", "stored-rates")


def pinned(version, name):
    return json.loads((HERE / version / f"{name}.json").read_text("utf-8"))


@pytest.mark.parametrize("version", RELEASES)
def test_every_released_name_takes_the_calls_that_it_took(version):
    faults = []
    for name, released in pinned(version, "surface").items():
        thing = pkgutil.resolve_name(name)
        if "call" in released:
            faults += [f"{name}: {fault}" for fault in surface.breaks(released["call"], surface.signature(thing))]
        now = surface.members(thing) if "members" in released else {}
        for member, call in released.get("members", {}).items():
            if member not in now or (call is None) != (now[member] is None):
                faults.append(f"{name}.{member} is gone, or has changed between a method and an attribute")
            elif call is not None:
                faults += [f"{name}.{member}: {fault}" for fault in surface.breaks(call, now[member])]
    assert not faults, "\n".join(faults)


def test_a_changed_signature_is_noticed():
    released = surface.signature(lambda a, b=1, *, c=2: None)
    assert not surface.breaks(released, surface.signature(lambda a, b=1, d=3, *, e=4, c=2: None))
    for changed in (lambda a, d=3, b=1, c=2: 0), (lambda a, b, c=2: 0), (lambda a, b=1: 0), (lambda a, b=1, *, c, d: 0):
        assert surface.breaks(released, surface.signature(changed))


@pytest.mark.parametrize("version", RELEASES)
def test_every_released_command_keeps_its_flags(version):
    now = surface.commands()
    for command, flags in pinned(version, "commands").items():
        assert set(flags) <= set(now[command]), command


@pytest.mark.parametrize(
    ("version", "name"), [(version, name) for version in RELEASES for name in pinned(version, "posteriors")]
)
def test_a_stored_posterior_opens_and_predicts_the_same(version, name, tmp_path):
    path = HERE / version / name
    released, now = pinned(version, "posteriors")[name], stored_numbers(path)
    assert now["means"] == pytest.approx(released["means"], rel=1e-9)
    assert now["life"] == pytest.approx(released["life"], rel=0.02)
    assert arviz.from_netcdf(path)["posterior"]["m"].shape == (2, 100)
    fcg.load_calibration(path).save(tmp_path / name)
    assert stored_numbers(tmp_path / name) == now


def test_each_released_format_of_a_posterior_is_pinned():
    paths = [HERE / version / name for version in RELEASES for name in pinned(version, "posteriors")]
    assert {xarray.load_dataset(path).attrs["bayesfcg_format"] for path in paths} == {1, 2}


@pytest.mark.parametrize("version", RELEASES)
def test_a_stored_pod_curve_opens(version):
    curve = FittedPOD.from_dataset(xarray.load_dataset(HERE / version / "pod.nc"))
    assert curve.a90 == pytest.approx(pinned("0.1.0", "studies")["pod"]["numbers"]["pod.a90"], rel=0.05)


@pytest.mark.parametrize(
    ("version", "program"),
    [
        pytest.param(version, program, marks=[pytest.mark.slow] if program in release.programs.SLOW else [])
        for version, release in RELEASES.items()
        for program in (*release.programs.QUICK, *release.programs.SLOW)
    ],
)
def test_a_released_program_gives_its_numbers(version, program):
    released = pinned(version, "programs")[program.__name__]
    for name, (value, tolerance) in program().items():
        np.testing.assert_allclose(value, released[name], rtol=tolerance, err_msg=name)


@pytest.mark.parametrize(
    ("version", "study"),
    [
        pytest.param(version, study, id=study.stem, marks=[] if study.stem in QUICK_STUDIES else [pytest.mark.slow])
        for version, release in RELEASES.items()
        for study in release.studies
    ],
)
def test_a_released_study_gives_its_numbers(version, study, tmp_path):
    if study.stem == "pod":  # as the release left the output folder
        shutil.copy(HERE / version / "pod.nc", tmp_path)
    released, results = pinned(version, "studies")[study.stem], fcg.run_study(study, tmp_path)
    assert set(released["keys"]) <= set(results)
    for place, tolerance in RELEASES[version].studies[study].items():
        assert at(results, place) == pytest.approx(released["numbers"][place], rel=tolerance), place


def test_the_changelog_begins_with_this_version():
    headings = [
        line for line in (HERE.parents[1] / "CHANGELOG.md").read_text("utf-8").splitlines() if line[:3] == "## "
    ]
    assert headings[0].split()[1] == fcg.__version__
