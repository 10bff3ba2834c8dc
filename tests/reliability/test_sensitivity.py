import numpy as np
import pytest
from scipy import stats

from bayesfcg.errors import InputError
from bayesfcg.reliability import Joint, StandardNormal, sobol_indices


def test_the_ishigami_function_and_the_reported_error():
    def model(x):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    found = sobol_indices(model, [stats.uniform(-np.pi, 2 * np.pi)] * 3, ["a", "b", "c"])
    one, two, both = (1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    for name, first, total in (("a", one, one + both), ("b", two, two), ("c", 0, both)):
        exact = np.array([first, total]) / (one + two + both)
        assert (found.first_order[name], found.total[name]) == pytest.approx(exact, abs=3 * found.error[name])
        assert found.error[name] < 0.02


def test_correlated_variables_share_a_group():
    joint = Joint([stats.norm()] * 3, [[1, 0, -0.9], [0, 1, 0], [-0.9, 0, 1]], ["C", "load", "m"])
    found = sobol_indices(lambda x: x.sum(axis=1), joint)
    assert list(found.total) == ["load", "C + m"]
    assert found.first_order == pytest.approx({"load": 1 / 1.2, "C + m": 0.2 / 1.2}, abs=0.005)


def test_an_infinite_output_is_ranked():
    found = sobol_indices(lambda u: np.where(u @ [2, 1] > 6, np.inf, np.exp(u @ [2, 1])), StandardNormal(2))
    assert found.ranked and list(found.total.values()) == pytest.approx([0.8, 0.2], abs=0.01)


@pytest.mark.parametrize(("value", "message"), [(0.1, "does not vary"), (np.inf, "does not vary"), (np.nan, "NaN")])
def test_an_output_without_variance_is_refused(value, message):
    with pytest.raises(InputError, match=message):
        sobol_indices(lambda u: np.full(len(u), value), StandardNormal(2))
