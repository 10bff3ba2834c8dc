"""Columns that are not read, marks of validity, and rows that stand for many parts."""

import pandas as pd
import pytest

import bayesfcg as fcg
from bayesfcg.errors import InputError, Rank, gathered

POD = fcg.LognormalPOD(1.5, 0.4)
RATES = "R,dK [MPa*m^0.5],da/dN [mm/cycle]"


def ranks(read, *args, **options):
    with gathered() as warnings:
        read(*args, **options)
    return [warning.rank for warning in warnings]


@pytest.mark.parametrize(
    ("table", "read"),
    [
        ("N,a [mm],{}\n0,9,{}\n9000,10,{}\n", fcg.read_tests),
        (RATES + ",{}\n0,10,1e-5,{}\n0,20,8e-5,{}\n", fcg.read_tests),
        ("Part,N,Result,{}\nA,5,NDF,{}\nB,5,NDF,{}\n", lambda path, **more: fcg.read_findings(path, pod=POD, **more)),
    ],
)
@pytest.mark.parametrize("header", ["Hold time", "Base metal", "Severity index", "Xyz"])
def test_an_unknown_column_that_varies_is_a_warning_of_the_highest_rank(save, table, read, header):
    try:
        assert ranks(read, save(table.format(header, 3, 8))) == [Rank.UNSAFE]
    except InputError as error:
        assert header == "Severity index" and "looks like a load" in str(error)
    else:
        assert ranks(read, save(table.format(header, 3, 3))) == [Rank.NOTE]
    assert ranks(read, save(table.format(header, 3, 8)), ignore=[header]) == []
    assert ranks(read, save(table.format("Work order no", 3, 8))) == []


def test_a_wide_table_answers_for_its_other_columns(save):
    assert Rank.UNSAFE in ranks(fcg.read_tests, save("a [mm],S1,S2,Phase\n9,0,0,precrack\n10,9000,8000,test\n"))


@pytest.mark.parametrize(
    ("header", "marks", "kept", "rank"),
    [
        ("Status", "Invalid,Valid,valid", [20, 30], Rank.NOTE),
        ("E647 validity", "0,1,1", [20, 30], Rank.NOTE),
        ("Excluded", "x,,", [20, 30], Rank.NOTE),
        ("Validity", "Not valid (size),Valid,Doubtful", [20, 30], Rank.UNSAFE),
        ("Valid", ",yes,", [10, 20, 30], Rank.UNSAFE),
        ("Validity code", "0,0,1", [10, 20, 30], Rank.UNSAFE),
        ("Decision", "Accepted,Rejected,Rejected", [10, 20, 30], Rank.UNSAFE),
        ("Remarks", "Invalid COD gauge; read by eye,,", [10, 20, 30], Rank.UNSAFE),
        ("Validity", "2,0.5,1", [10, 20, 30], Rank.UNSAFE),
    ],
)
def test_marks_of_validity(save, header, marks, kept, rank):
    rows = [
        f"{r},{dk},{1e-8 * dk**3},{mark}"
        for r, dk, mark in zip((0.5, "", ""), (10, 20, 30), marks.split(","), strict=True)
    ]
    with gathered() as warnings:
        (curve,) = fcg.read_tests(save("\n".join([f"{RATES},{header}", *rows])))
    assert (list(curve.dk), curve.ratio, min(one.rank for one in warnings)) == (kept, 0.5, rank)


def histories(text, save):
    with gathered():
        found = fcg.read_findings(save(text), pod=POD)
    return {name: [(one.cycles, one.result) for one in history] for name, history in found.histories.items()}


def test_a_group_that_is_inspected_twice_is_the_same_parts(save):
    found = histories("Part,N,Result,Qty\nA,5,NDF,2\nB,5,crack,1\nA,9,NDF,2\nC,5,NDF,0\n", save)
    twice = [(5, "not-found"), (9, "not-found")]
    assert found == {"A (1)": twice, "A (2)": twice, "B": [(5, "found")]}


@pytest.mark.parametrize("counts", [(1, 1), (2, 2), (1, 3)])
def test_the_results_of_a_group_at_one_age_are_of_different_parts(save, counts):
    found = histories("Part,N,Result,Count\nA,5,crack,{}\nA,5,NDF,{}\n".format(*counts), save)
    assert list(found.values()) == [[(5, "found")]] * counts[0] + [[(5, "not-found")]] * counts[1]


def test_a_number_of_finds_is_not_taken_for_yes_in_silence(save):
    assert Rank.UNSAFE in ranks(fcg.read_findings, save("N,Number inspected,Cracked\n5,50,0\n9,50,1\n"), pod=POD)
    assert Rank.UNSAFE not in ranks(fcg.read_findings, save("N,Count,Cracked\n5,50,0\n5,7,1\n"), pod=POD)


def test_the_log_of_one_part_may_have_a_quantity_of_one(save):
    found = fcg.read_findings(save("N,Result,Qty\n5,NDF,1\n9,NDF,1\n"), pod=POD, component="A")
    assert {name: len(history) for name, history in found.histories.items()} == {"A": 2}


def test_a_count_cannot_exhaust_the_memory(save):
    with pytest.raises(InputError, match="too large"):
        histories("N,Result,Count\n5,NDF,1e12\n", save)


def test_the_turbine_wheels(measured):
    peer = pd.read_csv(path := measured / "turbine-wheels.csv")
    with gathered():
        found = fcg.read_findings(path, pod=POD, usage=fcg.Usage({"hour": 1})).histories.values()
    cracked = peer[peer["result"] == "cracked"]
    assert len(found) == 432
    assert sum(one.cycles for (one,) in found if one.result == "found") == cracked["hours"] @ cracked["count"]
