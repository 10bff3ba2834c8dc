"""Tables of rates against ΔK, and of tests with their own loads and dimensions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesfcg as fcg
from bayesfcg.errors import InputError
from bayesfcg.io.specimens import tests_to_csv as to_csv


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("R,ΔK (MPa√m),da/dN (mm/cycle)\n-1,10,1e-5\n-1,20,8e-5\n", {"negative_ratio": "full-range"}),
        ("R,dK [MPa*m^0.5],da/dN [m/cycle]\n-1,5,1e-8\n,10,8e-8\n", {"negative_ratio": "tension-only"}),
        ("Kmax;Rate\nMPa*m^0.5;nm/cycle\n5;10\n10;80\n", {"ratio": -1}),
        ("a [mm],R,Kmax [MPa*m^0.5],ΔK [MPa*m^0.5],FCGR [mm/cycle]\n9,-1,5,5,1e-5\n12,-1,10,10,8e-5\n", {}),
    ],
)
def test_forms_of_one_curve(save, heard, text, options):
    (curve,), said = heard(fcg.read_tests, save(text), **options)
    assert_allclose([curve.dk, curve.rates], [[10, 20], [1e-5, 8e-5]])
    assert (curve.name, curve.ratio, said) == ("R = -1", -1, "")


def test_the_rule_for_a_negative_ratio_is_asked_for(save, heard):
    assert "negative_ratio" in heard(fcg.read_tests, save("R,dK [MPa*m^0.5],da/dN [mm/cycle]\n-1,10,1e-5\n"))[1]


def test_labels_batches_and_arrests(save):
    rows = "A,1,0.1,10,1e-5\n,,0.1,3,<1e-8\nB,1,0.1,10,1e-5\nA,2,0.5,10,2e-5\nA,2,0.5,2,no growth\n"
    curves = fcg.read_tests(save("Specimen,Heat,R,dK [MPa*m^0.5],da/dN [mm/cycle]\n" + rows))
    found = [(one.name, one.batch, one.rates[-1], one.resolution) for one in curves]
    assert found == [("1 / A", "1", 0, 1e-8), ("1 / B", "1", 1e-5, 1e-7), ("2 / A", "2", 0, 1e-7)]
    assert to_csv(fcg.read_tests(save(to_csv(curves)))) == to_csv(curves)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("dK [MPa*m^0.5],da/dN [mm/cycle]\n10,1e-5\n", "no stress ratio"),
        ("R,dK [MPa*m^0.5],da/dN\n0,10,1e-5\n", "has no unit"),
        ("R,Keff [MPa*m^0.5],da/dN [mm/cycle]\n0,10,1e-5\n", "no ΔK or K_max"),
        ("Alloy,R,dK [MPa*m^0.5],da/dN [mm/cycle]\nx,0,10,1e-5\ny,0,11,2e-5\n", "would be pooled"),
        ("N,a [mm],Pmax [kN]\n0,9,5\n900,10,5\n", "alone gives no range"),
    ],
)
def test_what_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        fcg.read_tests(save(text))


@pytest.mark.parametrize(("change", "steady"), [(1.0, True), (0.999, False)])
def test_jitter_is_a_steady_load_and_a_drift_is_not(save, change, steady):
    peaks = 5 * change ** np.arange(40) * (1 + 0.002 * np.random.default_rng(0).standard_normal(40))
    rows = "".join(f"{900 * i},{9 + i / 4},{peak:.4f},{peak / 10:.4f},2,0.5\n" for i, peak in enumerate(peaks))
    (one,) = fcg.read_tests(save("N,a [mm],Pmax (kN),Pmin (kN),W [in],B [in]\n" + rows))
    assert (one.ratio, one.width, one.thickness) == pytest.approx((0.1, 50.8, 12.7), rel=1e-3)
    assert np.ndim(one.force_range) == (not steady)
    assert_allclose(one.force_range, 4.5 if steady else 0.9 * np.append(peaks[1], peaks[1:]), rtol=1e-3)


def test_a_test_at_one_k_max_is_one_curve(save):
    points = [(1 - dk / 30, dk) for dk in np.linspace(3, 20, 25)] + [(0.1, dk) for dk in (6, 12, 27)]
    rows = "".join(f"{ratio:.4f},{dk:.2f},{1e-8 * dk**3:.2e}\n" for ratio, dk in points)
    curves = fcg.read_tests(save("R,dK [MPa*m^0.5],da/dN [mm/cycle]\n" + rows))
    assert [(one.name, len(one.dk)) for one in curves] == [("K_max = 30", 25), ("R = 0.1", 3)]


def test_names_that_differ_only_in_case_or_spaces(save, heard):
    rows = "CT 1,H1,0,10,1e-5\nct1,h1,0,20,8e-5\n"
    said = heard(fcg.read_tests, save("Specimen,Heat,R,dK [MPa*m^0.5],da/dN [mm/cycle]\n" + rows))[1]
    assert "'CT 1', 'ct1' differ only" in said and "different batches" in said
