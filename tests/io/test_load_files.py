"""Load files, POD trials and distributions in tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import bayesfcg as fcg
from bayesfcg.errors import InputError, ResultWarning
from bayesfcg.io.loads.blocks import read_blocks
from bayesfcg.io.loads.files import LoadFile
from bayesfcg.io.loads.history import read_history
from bayesfcg.io.options import Options
from bayesfcg.io.trials import read_trials
from bayesfcg.study.distributions import read_distribution
from bayesfcg.study.section import Section


@pytest.mark.parametrize(
    ("text", "quantity"),
    [
        ("Cycle,Min (MPa),Max (MPa)\n1,20,90\n2,10,140\n", "stress"),
        ("Peak [kN];Valley [kN]\n90;20\n140;10\n", "force"),
        ("Number,Min (MPa),Max (MPa),Frequency (Hz)\n1,20,90,5\n2,10,140,20\n", "stress"),
        ("Smin,Smax\nMPa,MPa\n20,90\n10,140\n", "stress"),
        ("Time (s),Load (kN)\n0,20\n1,90\n2,10\n3,140\n", "force"),
    ],
)
def test_histories(save, heard, text, quantity):
    (found, values, _), said = heard(read_history, LoadFile(save(text)))
    assert (found, list(values), said) == (quantity, [20, 90, 10, 140], "")


@pytest.mark.parametrize(
    "text",
    [
        "Stress range (MPa),R,Cycles\n90,0.1,10\n40,0.5,200\n",
        "Block,Max (MPa),Min (MPa),n\n1,100,10,10\n2,80,40,200\n",
        "Amplitude [MPa],Mean [MPa],Count\n45,55,10\n20,60,200\n",
        "Stress range (MPa),R,Cumulative cycles\n90,0.1,10\n40,0.5,210\n",
        "Smax (MPa),R,Occurrences\n100,0.1,10\n80,0.5,200\n",
    ],
)
def test_blocks(save, heard, text):
    blocks, said = heard(read_blocks, LoadFile(save(text)), fcg.Usage())
    assert_allclose(blocks[1:], [[90, 40], [0.1, 0.5], [10, 200]])
    assert not said


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("Stress range (MPa),Cycles\n140,10\n90,200\n", None, 'kind = "blocks"'),
        ("Stress (MPa),Cycles\n140,10\n90,200\n", None, 'kind = "blocks"'),
        ("Min (MPa),Max (MPa),n\n0,140,10\n0,90,200\n", None, 'kind = "blocks"'),
        ("Min (MPa),Max (MPa),Frequency\n0,140,10\n0,90,200\n", None, 'kind = "blocks"'),
        ("Min (MPa),Max (MPa),Qty\n0,140,1\n0,90,200\n", None, 'kind = "blocks"'),
        ("Min (MPa),Max (MPa)\n0,140\n0,90\n", "Max (MPa)", "half a history"),
        ("Min (MPa),Max (MPa)\n0,140\n95,90\n", None, "line 3: the minimum is above"),
    ],
)
def test_what_is_no_history(save, text, column, message):
    with pytest.raises(InputError, match=message):
        read_history(LoadFile(save(text), column=column))


@pytest.mark.parametrize("counter", ["Cycle", "Count"])
def test_a_history_is_no_table_of_blocks(save, counter):
    with pytest.raises(InputError, match='kind = "history"'):
        read_blocks(LoadFile(save(f"{counter},Min (MPa),Max (MPa)\n1,20,90\n2,20,140\n3,20,60\n")), fcg.Usage())


def test_trials_in_groups_are_not_pooled_in_silence(save, heard):
    path = save("Disk,Size,Unit,Found?\nA,1,mm,no\nA,0.1,in,yes\nB,2,mm,Y\nB,3,mm,hit\n")
    trials, said = heard(read_trials, path, "hit-miss", None, Options())
    assert_allclose(trials[:2], [[1, 2.54, 2, 3], [0, 1, 1, 1]])
    assert 'group_column = "Disk"' in said
    assert read_trials(path, "hit-miss", None, Options({"group": "Disk"})).groups == ("A", "A", "B", "B")


def test_a_table_of_a_lognormal_is_that_lognormal(save, tmp_path):
    true, sizes = stats.lognorm(0.8, scale=0.2), np.geomspace(0.02, 10, 7)
    save("EIFS (in),Exceedance (%)\n" + "".join(f"{a / 25.4:.12e},{100 * true.sf(a):.12e}\n" for a in sizes))
    table = read_distribution(Section({"dist": "table", "file": "table.csv"}, tmp_path / "study.toml"), "length")
    tails, points = np.array([1e-12, 1e-3, 0.5]), np.array([0.005, 0.3, 30])
    assert_allclose([table.ppf(tails), table.isf(tails)], [true.ppf(tails), true.isf(tails)], rtol=1e-6)
    assert_allclose([table.sf(points), table.pdf(points)], [true.sf(points), true.pdf(points)], rtol=1e-6)
    assert table.mean() == pytest.approx(true.mean())


def test_a_table_may_end_at_0_and_1():
    table = fcg.table_distribution([0, 0.1, 0.4, 1, 2], [0, 0.3, 0.9, 1, 1])
    assert (table.support(), table.cdf(0.05), table.ppf(0.95)) == ((0, 1), pytest.approx(0.15), pytest.approx(0.7))
    assert integrate.quad(table.pdf, 0, 1, points=[0.1, 0.4])[0] == pytest.approx(1)
    with pytest.warns(ResultWarning, match=r"leaves a probability of 0\.1"):
        fcg.table_distribution([0.1, 0.4], [0.3, 0.9])
    with pytest.raises(InputError, match="must be cumulative"):
        fcg.table_distribution([0.1, 0.2, 0.4], [0.2, 0.5, 0.3])


def test_a_row_may_stand_for_many_trials(save, heard):
    trials, said = heard(read_trials, save("size [mm],hit,Count\n1,0,12\n1,1,3\n2,1,9\n"), "hit-miss", None, Options())
    assert (trials.sizes.sum(), trials.responses.sum(), "3 rows stand for 24 trials" in said) == (33, 12, True)
