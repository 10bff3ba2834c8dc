"""Loggers' records, and rainflow tables."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesfcg as fcg
from bayesfcg.errors import InputError, Rank, gathered
from bayesfcg.io.loads.blocks import read_blocks
from bayesfcg.io.loads.files import LoadFile
from bayesfcg.io.loads.history import read_history

LOADS = [20, 100] * 10


def history(path, **options):
    with gathered() as warnings:
        return read_history(LoadFile(path, **options)), [one.code for one in warnings if one.rank != Rank.NOTE]


def blocks(path, **options):
    with gathered() as warnings:
        found = read_blocks(LoadFile(path, **options), fcg.Usage())
    return sorted(np.transpose(found[1:]).round(9).tolist()), [one.code for one in warnings if one.rank != Rank.NOTE]


@pytest.mark.parametrize(
    ("odd", "unit", "code"),
    [
        *(([mark], "MPa", "gap-in-record") for mark in (-9999, -999.25, 32767, "9.9e37", "NAN", 999)),
        ([-9999] * 30, "psi", "gap-in-record"),
        ([-4321], "MPa", "spike-in-record"),
        ([2500, 800], "MPa", "spike-in-record"),
    ],
)
def test_marks_and_spikes_are_no_loads(save, odd, unit, code):
    record, codes = history(save("\n".join(map(str, [f"Stress [{unit}]", *LOADS[:7], *odd, *LOADS[7:]]))))
    assert_allclose(record.values / record.values[0] * 20, LOADS)
    assert codes == [code]


@pytest.mark.parametrize(
    "loads", [[200, 1000, 999, 300] * 5, [*LOADS, 300], [*[1, 2] * 200, 60, 90, 70], [0] * 20 + [80]]
)
def test_real_loads_are_kept(save, loads):
    record, codes = history(save("\n".join(map(str, ["Stress [MPa]", *loads]))))
    assert (list(record.values), codes) == (loads, [])


def test_a_mark_that_is_not_known_is_named(save):
    assert history(save("\n".join(map(str, ["Stress [MPa]", *LOADS, *[-1000] * 3]))))[1] == ["mark-in-record"]


def test_a_slower_pace_is_no_gap(save):
    times = [*range(0, 20 * 3600, 3600), *range(72000, 72600)]
    record, _ = history(save("t [s],Stress [MPa]\n" + "".join(f"{t},{20 + n % 2}\n" for n, t in enumerate(times))))
    assert record.duration.covered == pytest.approx(72600, rel=0.11)


@pytest.mark.parametrize(
    ("names", "how", "row"), [("Stress", "Smp", "{}"), ("Stress_Min,Stress_Max,Stress_Mean", "Min,Max,Avg", "10,{},60")]
)
def test_campbell_toa5(save, names, how, row):
    head = f"TOA5,Rig,CR1000\nTIMESTAMP,RECORD,{names}\nTS,RN{',MPa' * len(how.split(','))}\n,,{how}\n"
    rows = "".join(f"2024-03-01 08:{n:02}:00,{n},{row.format(load)}\n" for n, load in enumerate(LOADS))
    record, codes = history(save(head + rows))
    assert (record.values.max(), record.duration.covered, codes) == (100, 1200, [])


def test_limits_decide_in_place_of_the_search(save):
    path = save("\n".join(map(str, ["Stress [MPa]", *LOADS, 900, -3000])))
    record, codes = history(path, limits=("0 MPa", "1 GPa"))
    assert (list(record.values), codes) == ([*LOADS, 900], [])
    assert history(path, limits=("0 MPa", "90 MPa"))[1] == ["limits-too-narrow"]


@pytest.mark.parametrize(
    ("header", "times", "duration", "codes"),
    [
        ("t [ms]", range(0, 2000, 100), 2, []),
        ("Time_min", range(20, 0, -1), 1200, []),
        ("Time (h)", [*range(18), 500, 501], 20 * 3600, []),
        ("Time", [f"{hour % 24}:00:00" for hour in range(15, 35)], 20 * 3600, []),
        ("Date", [f"03/{1 + n // 2:02}/24 {n % 2 * 12}:00" for n in range(20)], 10 * 86400, []),
        ("Date", [f"2024-10-27 {2 + (n - 6 * (n > 9)) // 6}:{n % 6}0" for n in range(20)], 20 * 600, []),
        ("Time", range(20), None, []),
        ("Time elapsed [s]", [*range(9), "", *range(10, 20)], 20, []),
        ("UTC time", range(1_700_000_000, 1_700_000_020), 20, []),
        ("Date", [45000 + n / 4 for n in range(20)], 5 * 86400, []),
        ("Date", [f"{1 + n // 2:02}/01/2024" for n in range(20)], None, []),
        ("Timestamp,Running time [h]", [f"2024-01-01 {n}:00,{n / 3}" for n in range(20)], 20 * 3600, []),
        ("Time [s]", [*range(10), *range(10)], None, ["times-out-of-order"]),
    ],
)
def test_the_length_of_a_record(save, header, times, duration, codes):
    rows = "".join(f"{time},{load}\n" for time, load in zip(times, LOADS, strict=True))
    record, found = history(save(f"{header},Stress [MPa]\n{rows}"))
    assert (record.duration and record.duration.covered, found) == (pytest.approx(duration), codes)


@pytest.mark.parametrize("row", ["{:.4e}   {:.4e}", "{},{}", "{}\t{}", "2024-03-01 08:{:02}:00;{}"])
def test_two_bare_columns(save, row):
    path = save("# rig 4\n" + "\n".join(row.format(*pair) for pair in enumerate(LOADS)))
    assert list(history(path, unit="MPa")[0].values) == LOADS


def test_two_bare_columns_of_ranges_and_counts_are_no_history(save):
    with pytest.raises(InputError, match="no header"):
        history(save("10;900\n20;400\n30;90\n40;20\n50;3\n"), unit="MPa")


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("max min cycle format\n100 20 100\n150 30 5\n", []),
        ("min, max and count\n20 100 100\n30 150 5\n", []),
        ("1 2\n100 20 100\n150 30 5\n", []),
        ("1 1\n100 20 100\n2 1\n150 30 5\n", []),
        ("cycles of max and min\n100 20 100\n150 30 5\n", ["header-assumed"]),
        ("Range,Mean,Cycles,Reversals\n80,60,100,200\n120,90,5,10\n", []),
        ("Wing root spectrum\n100 20 100\n150 30 5\n", ["header-assumed"]),
        ("From,To,Count\n20,100,100\n150,30,5\n", []),
        ("From \\ To,20,30,100,Total\n20,0,,60,60\n100,40,0,0,40\n150,0,5,0,5\nTotal,40,5,60,105\n", []),
        ("Range \\ Mean [MPa];60;90\n80;100;0\n120;0;5\n", []),
        ("Mean\\Amplitude\t40\t60\n60\t100\t0\n90\t0\t5\n", []),
        ("Range,Mean,Half cycles\n80,60,200\n120,90,10\n", []),
        ("Max,Min,Whole cycles,Half cycles\n100,20,100,\n150,30,,10\n", []),
    ],
)
def test_forms_of_one_spectrum(save, text, codes):
    rows, found = blocks(save(text), unit="MPa")
    totals = {size: sum(count for other, _, count in rows if other == size) for size, _, _ in rows}
    assert (totals, {ratio for _, ratio, _ in rows}, found) == ({80: 100, 120: 5}, {0.2}, codes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("From,To,Count\n0,20,900\n20,40,80\n40,60,3\n", "classes of ranges"),
        ("Range/Mean,60,90,120\n80,100,0,0\n120,0,5,0\n", "looks like a matrix"),
        ("range mean cycle format\n100 20 100\n150 30 5\n", "header has 4"),
        ("max min cycles, stresses in ksi\n100 20 100\n150 30 5\n", "gives the unit 'ksi'"),
        ("Spanne,Mittel,Anzahl\n100,20,100\n150,30,5\n", "no column for"),
    ],
)
def test_what_could_be_another_spectrum_is_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        blocks(save(text), unit="MPa")


def test_cycles_in_compression_count_but_do_no_damage(save):
    rows, codes = blocks(save("From,To,Count\n20,100,7\n-10,-50,3\n"), unit="MPa")
    assert (rows, codes) == ([[0, 0, 3], [80, 0.2, 7]], ["compressive-cycles"])
