"""Simulated tables of each kind, each with the numbers that went into it and the way to get them back."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
import rainflow

import bayesfcg as fcg
from bayesfcg.io.loads.blocks import read_blocks
from bayesfcg.io.loads.files import LoadFile
from bayesfcg.io.loads.history import read_history
from bayesfcg.io.options import Options
from bayesfcg.io.quantiles import read_quantiles
from bayesfcg.io.trials import read_trials

UNITS = {
    "length": {"mm": 1, "in": 25.4, "µm": 1e-3},
    "stress": {"MPa": 1, "ksi": 6.894757293168361},
    "pressure": {"MPa": 1, "barg": 0.1, "psig": 0.006894757293168361},
    "force": {"kN": 1, "N": 1e-3, "lbf": 4.4482216152605e-3},
    "intensity": {"MPa*m^0.5": 1, "kN/mm^1.5": 1000**0.5},
    "rate": {"mm/cycle": 1, "m/cycle": 1e3},
    "share": {"%": 0.01},
}


@dataclass
class Field:
    """A column in the standard unit of its ``kind``. One that ``repeats`` may be merged down its equal cells."""

    heading: str
    values: list
    kind: str = ""
    repeats: bool = False


@dataclass
class Simulated:
    """The columns, a reader that gives lists of numbers, and what those must be."""

    fields: list[Field]
    read: Callable
    expected: list


def pick(rng, *options):
    return options[rng.integers(len(options))]


def validity(rng, count, keep=()):
    """Perhaps a column of marks, and the rows that are valid."""
    valid = (rng.random(count) > 0.2) | (rng.random() < 0.5)
    valid[list(keep)] = True
    heading, yes, no = pick(rng, ("Validity", "Valid", "Invalid"), ("Valid?", "Y", "N"), ("Exclude", 0, 1))
    return [] if valid.all() else [Field(heading, [yes if one else no for one in valid])], valid


def sizes(rng):
    cycles, true = np.tile(np.arange(6) * 12_500 + 700, 2), 9 + np.cumsum(rng.uniform(0.3, 1, (2, 6)), axis=1).ravel()
    apart, (one, other) = rng.uniform(0, 0.3, 12), pick(rng, ("Front", "Back"), ("a left", "a right"))
    faces = [Field(one, true + apart, "length"), Field(other, true - apart, "length")]
    measured = pick(rng, [Field("Crack length", true, "length")], faces, [*faces, Field("Average", true, "length")])
    peak, names = np.repeat([4.0, 6.0], 6), pick(rng, ("Pmax", "Pmin"), ("Maximum Axial Force", "Minimum Axial Force"))
    loads = [Field(names[0], peak, "force", True), Field(names[1], peak / 10, "force", True)]
    loads += pick(rng, [], [Field("Maximum K", true * 1.7, "intensity"), Field("Minimum K", true * 0.17, "intensity")])
    marks, valid = validity(rng, 12, (1, 2, 7, 8))
    fields = [Field("Specimen", ["S1"] * 6 + ["S2"] * 6, repeats=True), Field("Cycles", cycles), *measured, *loads]

    def read(path):
        found = fcg.read_tests(path)
        return [np.hstack([getattr(one, key) for one in found]) for key in ("cycles", "sizes", "force_range", "ratio")]

    return Simulated(fields + marks, read, [cycles[valid], true[valid], [3.6, 5.4], [0.1, 0.1]])


def rates(rng):
    dk, ratio = np.tile(np.geomspace(8.1, 30, 5), 2), np.repeat([0.1, 0.5], 5)
    rate, k_max = 1e-8 * dk**3 * rng.lognormal(0, 0.1, 10), dk / (1 - ratio)
    extremes = [Field("Maximum K", k_max, "intensity"), Field("Minimum K", k_max * ratio, "intensity")]
    driven = pick(rng, extremes, [Field("ΔK", dk, "intensity"), Field("R", ratio, repeats=True)])
    marks, valid = validity(rng, 10, (2, 7))
    fields = [Field("Specimen", ["A1"] * 5 + ["A2"] * 5, repeats=True), *driven, Field("da/dN", rate, "rate"), *marks]

    def read(path):
        return [np.hstack([getattr(one, key) for one in fcg.read_tests(path)]) for key in ("dk", "rates", "ratios")]

    return Simulated(fields, read, [dk[valid], rate[valid], ratio[valid]])


def log(rng):
    start, days = datetime(2018, 1, 1), np.array([350, 350, *rng.integers(400, 900, 2)])
    form = pick(rng, "%Y-%m-%d", "%a %m/%d/%y", "%d/%m/%Y %H:%M UTC", "%A, %d %B %Y", "%d.%m.%Y")
    dates = [f"{start + timedelta(int(day)):{form}}" for day in days]
    counts, found = rng.integers(1, 5, 4) ** pick(rng, 0, 1), rng.uniform(1, 5, 2)
    fields = [
        Field("Tail", ["N1", "N1", "N2", "N2"], repeats=True),
        Field(pick(rng, "Hole", "Feature ID"), ["H1", "H2", "H1", "H2"]),
        Field("Date", dates, repeats=True),
        Field("Method", ["Visual", "Visual", "ET", "ET"], repeats=True),
        Field("Result", ["NDF", "crack", "NDF", "crack"]),
        Field("Crack depth", ["", found[0], "", found[1]], "length"),
        *([Field("Count", counts)] if counts.max() > 1 else []),
    ]

    def read(path):
        pods, usage = {"Visual": fcg.LognormalPOD(8, 0.4), "ET": fcg.LognormalPOD(1, 0.4)}, fcg.Usage({"day": 10})
        findings = fcg.read_findings(path, pod=pods, sizing_sd=0.2, usage=fcg.Usage(usage.cycles_per, in_service=start))
        return np.transpose([(one.cycles, one.size or 0, one.pod.a50) for (one,) in findings.histories.values()])

    return Simulated(fields, read, np.repeat([10 * days, [0, found[0], 0, found[1]], [8, 8, 1, 1]], counts, axis=1))


def trials(rng):
    true, hits, counts = rng.uniform(0.5, 4, 8), rng.integers(0, 2, 8), rng.integers(1, 9, 8)
    marks, valid = validity(rng, 8, (0,))
    fields = [
        Field("Size", true, "length"),
        Field("Hit", [("no", "yes")[hit] for hit in hits]),
        Field("Count", counts),
        *marks,
    ]
    expected = np.repeat([true, hits], counts * valid, axis=1)
    return Simulated(fields, lambda path: read_trials(path, "hit-miss", None, Options())[:2], expected)


def history(rng):
    quantity, step = pick(rng, "stress", "force", "pressure"), pick(rng, 1, 600, 3600)
    loads, times = rng.uniform(2, 9, 30), [datetime(2024, 3, 1, 23) + timedelta(seconds=step * n) for n in range(30)]
    clock = pick(
        rng,
        [Field("Time [s]", step * np.arange(30))],
        [Field("Timestamp", [f"{time:%d/%m/%Y %H:%M:%S}" for time in times])],
        [Field("Date", [f"{time:%Y-%m-%d}" for time in times]), Field("Time", [f"{time:%T}" for time in times])],
    )
    marks, valid = validity(rng, 30, range(0, 27))
    fields = [*clock, Field(quantity.title(), loads, quantity), *marks]

    def read(path):
        record = read_history(LoadFile(path))
        return [record.values, [record.duration.covered, record.quantity == quantity]]

    return Simulated(fields, read, [loads[valid], [step * valid.sum(), True]])


def counted_cycles(rng):
    """A rainflow table of the peer library, which must keep the sums of the cycles and of their powers."""
    ranges, means, counts = np.array(list(rainflow.extract_cycles(rng.uniform(5, 150, 30))))[:, :3].T
    turned = rng.choice([-1, 1], len(ranges)) * ranges / 2
    loads = pick(
        rng,
        [Field("From", means - turned, "stress"), Field("To", means + turned, "stress")],
        [Field("Range", ranges, "stress"), Field("Mean", means, "stress")],
    )
    parts = [Field("Full cycles", counts // 1), Field("Half cycles", counts % 1 * 2)]
    tally = pick(rng, [Field("Count", counts)], parts, [Field("Total cycles", counts), parts[1]])
    expected = [ranges, 1 - ranges / (means + ranges / 2), counts]
    return Simulated(loads + tally, lambda path: read_blocks(LoadFile(path), fcg.Usage())[1:], expected)


def quantiles(rng):
    values, shares = np.sort(rng.uniform(0.1, 2, 4)), [1, 0.5, 0.05, 0]
    fields = [Field("EIFS", values, "length"), Field("Exceedance", shares, "share")]
    return Simulated(fields, lambda path: [*read_quantiles(path, "length", None, Options()).values()], [values, shares])


KINDS = (sizes, rates, log, trials, history, counted_cycles, quantiles)
