import tomllib

import numpy as np
import pytest
from scipy import stats

import bayesfcg as fcg
from bayesfcg import loads
from bayesfcg.calibration.description import decode, encode
from bayesfcg.inspection import Inspection, update
from bayesfcg.mechanics import geometries, laws
from bayesfcg.mechanics.growth import SmoothGrowth
from bayesfcg.study.loads import read_load
from bayesfcg.study.section import Section

ONE = np.empty((1, 0))


def read(text, folder):
    (folder / "load.csv").write_text("time,stress [kPa]\n0,0\n1,80000\n2,20000\n3,50000\n")
    (folder / "ranges.csv").write_text("range [MPa]\n5\n7\n9\n3\n")
    (folder / "gap.csv").write_text("stress [MPa]\n1\nnan\n3\n")
    return read_load(Section(tomllib.loads(text), folder / "study.toml"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('kind = "history"\nfile = "load.csv"', loads.HistoryLoad([0, 80, 20, 50])),
        ('kind = "history"\nforces = ["1 kN", "3000 N"]', loads.HistoryLoad(forces=[1, 3])),
        (
            'kind = "blocks"\nstress_ranges = ["9 MPa", "5 MPa"]\ncycles = [1, 9]\nratios = 0.1\n'
            'retardation = { kind = "wheeler", yield_stress = "400 MPa", exponent = 1.5 }',
            loads.BlockLoad([9, 5], [1, 9], 0.1, retardation=loads.Wheeler(400, 1.5)),
        ),
        (
            'kind = "markov"\nstress_range = { file = "ranges.csv" }\ncorrelation_length = 10\nlimit = "8 MPa"',
            loads.MarkovLoad([5, 7, 9, 3], 10, limit=8),
        ),
        (
            'kind = "switching"\ndurations = [5, 7]\ntransitions = [[0, 1], [1, 0]]\n'
            'states = [{ kind = "constant", stress_range = "9 MPa" }, { kind = "history", file = "load.csv" }]',
            loads.SwitchingLoad([fcg.ConstantLoad(9), loads.HistoryLoad([0, 80, 20, 50])], [5, 7], [[0, 1], [1, 0]]),
        ),
    ],
)
def test_a_load_is_read_and_saved(text, expected, tmp_path):
    assert read(text, tmp_path) == expected == decode(encode(expected))


def test_a_gap_in_a_file_is_named_with_its_line(tmp_path):
    with pytest.warns(fcg.ResultWarning, match=r"gap\.csv, line 3"):
        read('kind = "history"\nfile = "gap.csv"', tmp_path)


def simulated(law, geometry, load, sizes):
    """Specimens that follow the law, with a little scatter between them and along the path."""
    cracks = fcg.Component(law, geometry, load, initial_size=sizes[0], critical_size=sizes[-1]).realise(ONE).cracks
    steps, rng = SmoothGrowth(cracks, sizes[:-1], sizes[1:]).life, np.random.default_rng(1)
    scatter = np.exp(rng.normal(0, 0.03, (6, 1)) + rng.normal(0, 0.02, (6, len(steps))))
    return [fcg.Specimen(str(i), np.append(0, np.cumsum(steps * row)), sizes) for i, row in enumerate(scatter)]


COMPACT, SIZES = geometries.CompactTension(50, 10), np.linspace(11, 35, 25)
SPECTRUM = loads.HistoryLoad(forces=[0.5, 6, 2, 5, 1, 7, 3, 4])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
@pytest.mark.parametrize(
    ("true", "unknown", "flagged"),
    [
        (laws.Walker(1e-8, 3, 0.6), laws.Walker(), "gamma"),
        (laws.Bilinear(1e-8, 3, 5, 20), laws.Bilinear(), None),
        (laws.FormanMettu(1e-8, 3, p=0.5, q=0.5, threshold=6, K_c=80), laws.FormanMettu(p=0.5, q=0.5), None),
        (laws.Paris(1e-8, 3, 8, gradual=True), laws.Paris(threshold=stats.uniform(0, 12), gradual=True), None),
        (laws.TableLaw(2.0, dk=[3, 20, 90], rates=[1e-7, 1e-4, 1e-2]), None, None),
    ],
    ids=lambda value: getattr(value, "kind", ""),
)
def test_each_law_calibrates(true, unknown, flagged):
    load = fcg.ConstantLoad(ratio=0.1, force_range=7) if unknown else SPECTRUM
    unknown = unknown or laws.TableLaw(dk=true.dk, rates=true.rates)
    scatter, tests = fcg.RandomVariable(), simulated(true, COMPACT, load, SIZES)
    fit = fcg.calibrate(tests, unknown, COMPACT, load, scatter=scatter, gauge_sd=0, draws=200, chains=2)
    life = fcg.Component(fit, initial_size=11, critical_size=35).life(1024).quantile(0.5)
    assert life == pytest.approx(np.mean([one.cycles[-1] for one in tests]), rel=0.03)
    for name in fit.model.priors.keys() & true.shape_parameters().keys():
        assert abs(fit.posterior[name].mean() - getattr(true, name)) < 4 * fit.posterior[name].std()
    assert not flagged or any(f"hardly identify {flagged}" in doubt for doubt in fit.warnings)


@pytest.mark.parametrize(
    ("geometry", "load", "message"),
    [
        (geometries.SurfaceCrack(50, 400, 0.5), fcg.ConstantLoad(50), "does not tell the shape"),
        (fcg.ConstantGeometry(), loads.BlockLoad([10, 50], [5, 5], ordered=True), "even mix"),
        (fcg.ConstantGeometry(), loads.BlockLoad([10, 50], [5e8, 5e8]), "fewer than 5 periods"),
        (COMPACT, fcg.ConstantLoad(50), "driven by force"),
    ],
)
def test_what_cannot_calibrate_is_refused(geometry, load, message):
    with pytest.raises(fcg.InputError, match=message):
        fcg.CalibrationModel(simulated(fcg.Paris(1e-8, 3), COMPACT, SPECTRUM, SIZES), fcg.Paris(), geometry, load)


def test_an_inspection_updates_a_surface_crack_under_a_markov_load():
    load, sizes = loads.MarkovLoad(stats.weibull_min(3, scale=90), 3e5, resolution=6), stats.lognorm(0.3)
    geometry = geometries.SurfaceCrack(10, 200, 0.5)
    part = fcg.Component(fcg.Paris(1e-8, 3), geometry, load, initial_size=sizes, critical_size=8)
    growth = part.realise(np.random.default_rng(1).standard_normal((8000, part.dimension))).growth
    weights = stats.norm.pdf(growth.size_at(np.array([1e6]))[:, 0], 3, 0.5)
    updated = update(part, [Inspection(1e6, "sized", size=3, sizing_sd=0.5)], samples=1024)
    assert updated.life().samples.mean() == pytest.approx(np.average(growth.life - 1e6, weights=weights), rel=0.08)


def test_specimens_may_each_have_their_own_force(tmp_path):
    (tmp_path / "t.csv").write_text(
        "ID,N,a [mm],ΔP [N]\nA,0,12,5000\nA,9000,13,5000\nB,0,12,8000\nB,2000,13,8000\n", "utf-8"
    )
    specimens = fcg.read_tests(tmp_path / "t.csv")
    model = fcg.CalibrationModel(specimens, fcg.Paris(), COMPACT, fcg.ConstantLoad(ratio=0.1))
    assert model.tests.levels[:, 0, 0] == pytest.approx([5, 8]) and model.common_load is None
    with pytest.raises(fcg.InputError, match="own force_range, but this geometry needs a stress_range"):
        fcg.CalibrationModel(specimens, fcg.Paris(), fcg.CenterCrack(100), fcg.ConstantLoad(50))
