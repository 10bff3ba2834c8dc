"""Tests under a random load, against panels that are grown cycle by cycle."""

import numpy as np
import pytest
from fits import other_warnings
from scipy import stats
from scipy.signal import lfilter
from scipy.special import ndtr

import bayesfcg as fcg
from bayesfcg.scatter.load_scatter import load_variances, load_warnings

C, CYCLES, SIZES = 2e-7, 80_000, np.geomspace(5, 15, 7)
RANGES, PLATE = stats.weibull_min(3, scale=60), fcg.ConstantGeometry()
LOADS = {
    "markov": lambda memory: fcg.MarkovLoad(RANGES, memory),
    "switching": lambda memory: fcg.SwitchingLoad([fcg.ConstantLoad(35), fcg.ConstantLoad(75)], [2 * memory] * 2),
}


def applied(rng, kind, memory):
    if kind == "switching":
        return np.where((rng.integers(2) + np.cumsum(rng.uniform(size=CYCLES) < 0.5 / memory)) % 2, 35.0, 75.0)
    kept, shocks = np.exp(-1 / memory), rng.standard_normal(CYCLES)
    shocks[1:] *= np.sqrt(1 - kept**2)
    return 60 * np.cbrt(-np.log(ndtr(-lfilter([1], [1, -kept], shocks))))


def panels(rng, kind, memory, count):
    """With m = 3 each cycle lowers a^(-1/2) by its own amount. The material has no scatter at all."""
    unit = C * (np.pi / 1000) ** 1.5 / 2
    reached = (
        np.searchsorted(np.cumsum(unit * applied(rng, kind, memory) ** 3), 5**-0.5 - SIZES**-0.5) for _ in range(count)
    )
    return [fcg.Specimen(str(i), cycles, SIZES) for i, cycles in enumerate(reached)]


def model_of(specimens, load, **options):
    return fcg.CalibrationModel(specimens, fcg.Paris(), PLATE, load, scatter=fcg.RandomVariable(), **options)


@pytest.mark.parametrize("kind", LOADS)
def test_a_step_has_the_variance_of_cycle_by_cycle_growth(kind):
    specimens = panels(np.random.default_rng(0), kind, 100, 120)
    model, steps = model_of(specimens, LOADS[kind](100)), np.diff([one.cycles for one in specimens])
    law = model.unknowns.variable_law, np.array([3.0])
    expected = load_variances(model.tests, *law, SIZES[1:], steps.mean(axis=0))
    assert np.mean(np.log(steps).var(axis=0, ddof=1) / expected) == pytest.approx(1, abs=0.16)
    assert not load_warnings(model.tests, *law)
    assert "does not average out" in load_warnings(model_of(specimens, LOADS[kind](2000)).tests, *law)[0]


@pytest.mark.filterwarnings("ignore::bayesfcg.ResultWarning")
def test_the_scatter_of_the_load_is_not_taken_for_the_materials():
    specimens = panels(np.random.default_rng(1), "markov", 100, 30)
    fit = model_of(specimens, LOADS["markov"](100), gauge_sd=0).fit(200, tune=150, chains=2)
    table, steady = fit.summary(), fcg.ConstantLoad(RANGES.moment(3) ** (1 / 3))
    for name, truth in (("ln_C", np.log(C)), ("m", 3)):
        assert abs(table.at[name, "mean"] - truth) < 3 * table.at[name, "sd"]
    blind = model_of(specimens, steady, gauge_sd=0).density
    assert table.at["roughness", "q50"] < 0.4 * blind.values(blind.origin)[-2]
    assert not other_warnings(fit.warnings)


def test_a_load_that_never_averages_out_is_refused():
    specimens = panels(np.random.default_rng(0), "markov", 10, 2)
    with pytest.raises(fcg.InputError, match="unknown level for a whole test"):
        model_of(specimens, fcg.MarkovLoad(RANGES, np.inf)).fit()
