import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import bayesfcg as fcg
from bayesfcg.mechanics.geometries import TableGeometry


def test_interpolates_and_extends():
    table = TableGeometry([1, 2, 4, 8], [1.0, 1.1, 1.5, 3.0])
    sizes, curve = np.linspace(1, 8, 29), PchipInterpolator(table.sizes, table.factors)
    unit = fcg.ConstantGeometry().intensity
    np.testing.assert_allclose(table.intensity(sizes), curve(sizes) * unit(sizes))
    np.testing.assert_allclose(table.intensity([0.5, 9]), [1, 3 + curve(8, 1)] * unit([0.5, 9]))


def test_gives_the_life_of_the_geometry_that_it_tabulates_and_says_when_it_is_left():
    sizes = np.linspace(5, 40, 36)
    parts = [
        fcg.Component(fcg.Paris(1e-8, 3), geometry, fcg.ConstantLoad(80), initial_size=4.9, critical_size=40)
        for geometry in (TableGeometry(sizes, np.cos(np.pi * sizes / 100) ** -0.5), fcg.CenterCrack(100))
    ]
    assert parts[0].lives(np.empty((1, 0))) == pytest.approx(parts[1].lives(np.empty((1, 0))), rel=1e-4)
    assert "starts below 5 mm" in parts[0].warnings[0]


@pytest.mark.parametrize(
    ("sizes", "factors", "message"),
    [([1, 1], [1, 2], "must rise"), ([1, 2], [1], "as many"), ([1, 2], [1, np.nan], "entry 2 of factors")],
)
def test_a_bad_table_is_refused(sizes, factors, message):
    with pytest.raises(fcg.InputError, match=message):
        TableGeometry(sizes, factors)
