"""Any file gives a result or a message, and a table in any dress gives the numbers that went into it."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from bayesfcg import LognormalPOD, Usage, read_findings
from bayesfcg.errors import InputError
from bayesfcg.io.loads.blocks import read_blocks
from bayesfcg.io.loads.files import LoadFile
from bayesfcg.io.loads.history import read_history
from bayesfcg.io.specimens import read_tests, tests_to_csv
from bayesfcg.io.table import CYCLES, SIZE, Column, read_table
from bayesfcg.records import Specimen

pytestmark = pytest.mark.filterwarnings("ignore::bayesfcg.errors.ResultWarning", "error::RuntimeWarning")
quick = settings(derandomize=True, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck))

SEEDS = [
    "specimen,cycles,size [mm],R\nS1,0,9.5,0.1\nS1,1000,10,0.1\nS2,0,9,0\nS2,2000,11.125,0\n",
    "a (in);1;2\n0,5;0;0\n0,75;1.000;2.000\n1;3.000;\n",
    "size [mm]\t9\t10\t11\nA\t0\t1000\t2000\nB\t0\t1500\n",
    "N a\nkcycles mm\n0 9\n1 10\n2 12\n3 15\n",
    "0\n1.5\n-2\n",
]
PIECES = [
    *"\n,;\t \"#[]()-.'0159e²½|",
    "",
    "1e308",
    "Total",
    "cycles",
    "size",
    "specimen",
    "2a",
    "mm",
    "k",
    "n/a",
    "sep=",
]
EDITS = st.lists(st.tuples(st.integers(0, 90), st.integers(0, 6), st.sampled_from(PIECES)), max_size=4)


@quick
@given(st.sampled_from(SEEDS), EDITS, st.just(b"") | st.binary(max_size=3))
def test_a_damaged_file_never_crashes(save, text, edits, junk):
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    path = save(text.encode() + junk)
    with suppress(InputError):
        assert all((specimen.sizes > 0).all() for specimen in read_tests(path))
    for columns in ([CYCLES, SIZE, Column("r", "yes-no", required=False)], [Column("a", "length", unit="in")]):
        with suppress(InputError):
            table = read_table(path, columns, keep_bad_rows=True)
            for values in table.numbers.values():
                assert set(np.flatnonzero(~np.isfinite(values))) <= set(table.faults)


@quick
@given(
    st.integers(0, 10_000),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from([("", "."), (",", "."), ("", ","), (".", ","), (" ", ","), ("'", ".")]),
    st.sampled_from([("mm", 1, 3), ("mm", 1, 2), ("in", 25.4, 3), ("um", 1e-3, 0), ("mil", 0.0254, 1)]),
    st.sampled_from(["long", "wide", "transposed"]),
    st.booleans(),
)
def test_no_dress_changes_a_number_in_silence(save, heard, seed, separator, marks, unit, layout, numbered):
    rng = np.random.default_rng(seed)
    (group, mark), (unit, scale, places) = marks, unit
    sizes = np.round(np.cumsum(rng.uniform(1, 9, 4)) / scale, places)
    cycles = np.cumsum(rng.integers(1, 10 ** rng.integers(3, 7), (3, 4)), axis=1)
    names = ["1", "2", "3"] if numbered else ["A1", "A2", "A3"]

    def dress(value, places=0):
        text = f"{value:,.{places}f}".translate({ord(","): group, ord("."): mark})
        return f'"{text}"' if separator in text else text

    rows = [[f"size [{unit}]", *(dress(a, places) for a in sizes)]]
    rows += [[name, *map(dress, counts)] for name, counts in zip(names, cycles, strict=True)]
    if layout == "wide":
        rows = list(zip(*rows, strict=True))
    elif layout == "long":
        readings = [[row[0], n, a] for row in rows[1:] for n, a in zip(row[1:], rows[0][1:], strict=True)]
        rows = [["specimen", "cycles", rows[0][0]], *readings]
    try:
        specimens, said = heard(read_tests, save("\n".join(map(separator.join, rows))))
    except InputError as error:
        assert "could be" in str(error) or (numbered and layout == "transposed")
        assert (group, mark) != ("", ".")
        return
    right = [s.name for s in specimens] == names and np.array_equal([s.cycles for s in specimens], cycles)
    assert (right and np.allclose(specimens[0].sizes, sizes * scale)) or "were read with a decimal" in said


NAMES = st.text(st.sampled_from([*"ab1.,;\t\"'=+-@#é |"]), min_size=1, max_size=5).filter(lambda n: n == n.strip())
READINGS = st.lists(st.tuples(st.floats(0, 1e9), st.floats(1e-6, 1e4)), min_size=2, max_size=4)


@quick
@given(st.dictionaries(NAMES, READINGS, min_size=1, max_size=3), st.none() | st.floats(-5, 0.9))
def test_csv_reads_back(save, readings, ratio):
    specimens = [Specimen(name, *np.transpose(pairs), ratio=ratio) for name, pairs in readings.items()]
    for before, after in zip(specimens, read_tests(save(tests_to_csv(specimens))), strict=True):
        assert (after.name, after.stress_range, after.ratio) == (before.name, None, pytest.approx(ratio))
        assert_allclose(after.cycles, before.cycles, rtol=1e-14)
        assert_allclose(np.sort(after.sizes), np.sort(before.sizes), rtol=1e-14)


READERS = {
    "N,Front [mm],Back [mm],Pmax [kN],R,Valid\n0,9,9.1,4,0,y\n10,9.5,,8,0,n\n900,10,10.2,4,0,y\n": read_tests,
    "N,S1 depth [mm],S1 length [mm]\n0,1,4\n900,2,6\n": read_tests,
    "R,Kmax [MPa*m^0.5],Kmin [MPa*m^0.5],da/dN [mm/cycle]\n0,10,1,1e-5\n0,20,2,8e-5\n": read_tests,
    "Date,Time,Stress [MPa]\n1/2/24,8:00:00,20\n1/2/24,9:00:00,-9999\n1/2/24,9:30:00,90\n": lambda path: read_history(
        LoadFile(path)
    ),
    "t [s],Min [kN],Max [kN]\n0,1,5\n1,2,9\n": lambda path: read_history(LoadFile(path)),
    "0 20\n1 90\n2 20\n3 90\n4 20\n5 90\n": lambda path: read_history(LoadFile(path, unit="MPa")),
    "1 2\n100 20 100\n150 30 5\n": lambda path: read_blocks(LoadFile(path, unit="MPa"), Usage()),
    "From\\To [MPa],20,30,-10\n100,40,0,1\n-50,0,5,2\n": lambda path: read_blocks(LoadFile(path), Usage()),
    "Range [MPa],Mean [MPa],Cycles,Half cycles\n80,60,9,\n20,-90,,3\n": lambda path: read_blocks(
        LoadFile(path), Usage()
    ),
    "N,Result,Count\n5,NDF,3\n5,1,2\n9,crack,0\n": lambda path: read_findings(path, pod=LognormalPOD(1, 0.4)),
}


@settings(quick, max_examples=600)
@given(st.sampled_from(list(READERS)), EDITS)
def test_no_other_kind_of_damaged_file_crashes(save, text, edits):
    read = READERS[text]
    for at, length, piece in edits:
        text = text[:at] + piece + text[at + length :]
    with suppress(InputError):
        assert read(save(text))
