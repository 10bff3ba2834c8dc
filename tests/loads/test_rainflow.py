from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bayesfcg import InputError
from bayesfcg.loads.rainflow import rainflow

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def tally(cycles):
    total = Counter()
    for size, count in zip(cycles.ranges, cycles.counts, strict=True):
        total[size] += count
    return total


def test_the_worked_examples_of_the_standard():
    assert tally(rainflow(ASTM)) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}
    assert tally(rainflow(ASTM, repeated=True)) == {3: 1, 4: 1, 7: 1, 9: 1}


@pytest.mark.parametrize("decimals", [0, 8])
def test_equals_the_rainflow_package(decimals):
    peer = pytest.importorskip("rainflow")
    for seed in range(20):
        series = np.random.default_rng(seed).normal(0, 3, 500).round(decimals)
        cycles = rainflow(series)
        expected = [row[:3] for row in peer.extract_cycles(series)]
        np.testing.assert_allclose(np.column_stack([cycles.ranges, cycles.means, cycles.counts]), expected)
        np.testing.assert_array_equal(series[cycles.positions], cycles.maxima)


@given(st.lists(st.integers(-5, 5), max_size=30))
def test_a_repeated_history_counts_what_one_more_period_adds(series):
    cycles = rainflow(series, repeated=True)
    assert tally(cycles) == tally(rainflow(series * 4)) - tally(rainflow(series * 3))
    assert np.all(cycles.counts == 1)


@pytest.mark.parametrize(
    ("series", "expected"), [([], {}), ([1], {}), ([2, 2, 2], {}), ([1, 4], {3: 0.5}), ([0, 0, 1, 1, 2, 2, 0], {2: 1})]
)
def test_short_series_and_plateaus(series, expected):
    assert tally(rainflow(series)) == expected


def test_a_gap_is_refused_with_its_position():
    with pytest.raises(InputError, match="nan at index 2"):
        rainflow([0, 1, np.nan, 2])
