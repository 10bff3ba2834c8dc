import numpy as np
import pytest
from scipy import stats

import bayesfcg as fcg

STUDY = """
[growth]
law = "paris"
C = { dist = "lognormal", median = 1e-8, sigma = 0.2 }
m = 3.0

[component]
geometry = { kind = "constant", factor = 1.0 }
load = { kind = "constant", stress_range = { dist = "lognormal", median = "80 MPa", sigma = 0.1 } }
initial_size = "1 mm"
critical_size = "16 mm"

[assess]
"""
LIFE = stats.lognorm(np.hypot(0.2, 0.3), scale=1.5 / (1e-8 * (80 * np.sqrt(np.pi / 1000)) ** 3))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.setattr("bayesfcg.study.outcome.save_figure", lambda draw, path: None)

    def run(assess, study=STUDY):
        (tmp_path / "s.toml").write_text(study + assess)
        return fcg.run_study(tmp_path / "s.toml", tmp_path)

    return run


def test_collocation_gives_the_lognormal_life(run):
    found = run('methods = ["collocation"]\npoints = [3, 8]\ncycles = 4e5')
    assert found["life_moments"]["sd"] == pytest.approx(LIFE.std(), rel=1e-5)
    assert [step["runs"] for step in found["collocation"]["convergence"]] == [9, 64]
    assert found["remaining_life"]["q05"] == pytest.approx(LIFE.ppf(0.05), rel=2e-3)
    (row,) = found["reliability"]["collocation"]
    assert row["pf"] == pytest.approx(LIFE.cdf(4e5), rel=0.15) and not found["warnings"]
    assert stats.norm.sf(row["form_beta"]) == pytest.approx(LIFE.cdf(4e5), rel=1e-3)


def test_sampled_moments_stand_beside_those_of_a_sparse_grid(run):
    found = run('methods = ["collocation", "monte-carlo"]\ngrid = "sparse"\npoints = 3\nsamples = 8192')
    assert found["collocation"]["monte_carlo"]["runs"] == 8192
    for moments in (found["life_moments"], found["collocation"]["monte_carlo"]):
        assert (moments["mean"], moments["sd"]) == pytest.approx((LIFE.mean(), LIFE.std()), rel=5e-3)


@pytest.mark.parametrize(
    ("assess", "message"),
    [
        ('methods = ["collocation"]\npoints = 1', "assess.points: points must be a whole number, 2 or more"),
        ("points = 3", "assess.points: belongs to methods"),
        ('methods = ["collocation", "form"]', "'cycles' is missing"),
    ],
)
def test_bad_settings_are_refused(run, assess, message):
    with pytest.raises(fcg.InputError, match=message):
        run(assess)


def test_a_grid_over_a_field_is_refused_with_its_size(run):
    field = 'm = 3.0\nscatter = "random-field"\nresistance_cov = 0.2\ncorrelation_length = "1 mm"'
    with pytest.raises(
        fcg.InputError, match=r"assess.points: a tensor grid of 3 points in 50 variables needs 7.2e\+23"
    ):
        run('methods = ["collocation"]\npoints = 3', STUDY.replace("m = 3.0", field))
