"""Several measures of one crack are one specimen."""

import pytest
from numpy.testing import assert_allclose

import bayesfcg as fcg
from bayesfcg.errors import Rank, gathered

ROWS = "\n0,9.2,8.8\n9000,10.5,9.5\n18000,12,11\n"


def read(path):
    with gathered() as warnings:
        return fcg.read_tests(path), [one.code for one in warnings if one.rank != Rank.NOTE]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("N,Front [mm],Back [mm]" + ROWS, "1"),
        ("N,a_left_mm,a_right_mm" + ROWS, "1"),
        ("N,Crack length (front) [mm],Crack length (rear) [mm]" + ROWS, "1"),
        ("N,Side A (mm),Side B (mm)" + ROWS, "1"),
        ("N,CT1 front [mm],CT1 back [mm]" + ROWS, "CT1"),
        ("N,CT1 (left) [mm],CT1 (right) [mm]" + ROWS, "CT1"),
        ("N,2a front [mm],2a back [mm]\n0,18.4,17.6\n9000,21,19\n18000,24,22\n", "1"),
        ("Test,N,Front [mm],Back [mm]\nP,0,9.2,8.8\nP,5000,9.9,\nP,9000,10.5,9.5\nP,18000,12,11\n", "P"),
        ("N,Front [mm],Back [mm],Avg [mm]\n0,9.2,8.6,9\n9000,10.5,9,10\n18000,12,10,11.5\n", "1"),
        ("a [mm],P front,P back\n9,0,0\n10,8000,10000\n11.5,17000,19000\n", "P"),
        ("P front,,P back,\nN,a [mm],N,a [mm]\n0,9.2,0,8.8\n9000,10.5,9000,9.5\n18000,12,18000,11\n", "P"),
    ],
)
def test_faces_are_averaged(save, text, name):
    (one,), warnings = read(save(text))
    assert (one.name, warnings) == (name, [])
    assert_allclose([one.cycles, one.sizes], [[0, 9000, 18000], [9, 10, 11.5]])


@pytest.mark.parametrize(
    ("header", "factor"),
    [
        ("Depth [mm],Length [mm]", 1),
        ("a [mm],2c [mm]", 1),
        ("a [mm],c [mm]", 2),
        ("Depth a [mm],Length c [mm]", 2),
        ("S1 depth [mm],S1 length [mm]", 1),
    ],
)
def test_a_depth_and_a_length(save, header, factor):
    (one,), warnings = read(save(f"N,{header}\n0,1,4\n9000,2,6\n"))
    assert (list(one.sizes), list(one.lengths / factor), warnings) == ([1, 2], [4, 6], [])


@pytest.mark.parametrize(
    ("text", "count", "code"),
    [
        ("N,S1F [mm],S1B [mm]" + ROWS, 2, "faces-apart"),
        ("N,a1 [mm],a2 [mm]" + ROWS, 2, "columns-as-specimens"),
        ("N,Optical [mm],Gauge [mm]" + ROWS, 2, "columns-as-specimens"),
        ("a [mm],P1 left,P1 right\n9,0,0\n10,8000,30000\n", 2, "faces-apart"),
        ("Test,N,a [mm]\nLeft,0,9\nLeft,5000,10\nRight,900,9\nRight,7000,11\n", 2, "faces-apart"),
        ("N,Front [mm],Back [mm]\n0,9,5\n9000,10,6\n", 1, "faces-differ"),
    ],
)
def test_what_may_not_be_one_crack(save, text, count, code):
    specimens, warnings = read(save(text))
    assert (len(specimens), warnings) == (count, [code])


def test_records_under_different_loads_are_not_joined(save):
    rows = "Weld left,0,9,60\nWeld left,9000,10,60\nWeld right,0,9,120\nWeld right,9000,11,120\n"
    specimens, warnings = read(save("Test,N,a [mm],Stress range [MPa]\n" + rows))
    assert ([one.stress_range for one in specimens], warnings) == ([60, 120], [])


def test_faces_side_by_side(save):
    specimens, warnings = read(
        save("P,,,Q,,\n" + "N,Front [mm],Back [mm],N,Front [mm],Back [mm]\n0,9,8,0,7,8\n9000,11,10,8000,9,8\n")
    )
    assert ({one.name: list(one.sizes) for one in specimens}, warnings) == ({"P": [8.5, 10.5], "Q": [7.5, 8.5]}, [])


def test_another_size_beside_the_faces_is_not_dropped(save):
    with pytest.raises(fcg.InputError, match=r'columns = { size = "Total crack length'):
        read(save("N,Front [mm],Back [mm],Total crack length [mm]\n0,1,1.2,11.1\n9000,2,2.2,12.1\n"))
