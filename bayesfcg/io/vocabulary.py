"""The words that tables are written in. Case, spaces and punctuation do not matter in any of them."""


def _list(text: str) -> tuple[str, ...]:
    return tuple(" ".join(entry.split()) for entry in text.split(","))


def _each(firsts: str, seconds: str) -> tuple[str, ...]:
    return tuple(f"{first} {second}".strip() for first in _list(firsts) for second in _list(seconds))


def _labels(things: str) -> tuple[str, ...]:
    return _each(things, ", id, no, nr, num, number, name, label, ref")


# Headings of any table

SIZE = (
    *_list("a, length, depth, crack, crack len, half length, half crack length, crack half length"),
    *_each("crack, flaw, defect, indication, measured, measured crack, reported", "size, length, depth"),
)
TWICE_THE_SIZE = _list("2a, total length 2a, total crack length 2a, full length 2a, 2a total length")
CYCLES = _list(
    """n, cycle, cyc, cycle count, cycle counts, cycle number, cycle no, number of cycles, no of cycles, num cycles,
    load cycles, total cycles, elapsed cycles, cumulative cycles"""
)
UNIT_WORDS = _list("unit, units, uom, einheit")
YES = _list("yes, y, true, t, wahr, ja, 1")
NO = _list("no, n, false, f, falsch, nein, 0")
ANSWERS = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)

# Loads. A heading that names no quantity is of the one that its unit has.

RATIO = _list("R, stress ratio, load ratio, R ratio, force ratio")
STRESS_RANGE = _list("Δσ, ΔS, delta sigma, delta S, delta stress, dsigma")
FORCE_RANGE = _list("ΔP, ΔF, delta P, delta F, dP")
LOAD_SYMBOLS = {"stress": "stress, sigma, σ, S", "force": "force, axial force, applied force, P, F"}
LOAD_SYMBOLS["pressure"] = "pressure, internal pressure, gauge pressure, line pressure, press, p"
LEVELS = {"max": "max, maximum, peak, upper", "min": "min, minimum, valley, trough, lower"}
LEVELS |= {"range": "range", "amplitude": "amplitude, amp, alternating, alt", "mean": "mean"}
BLOCK_CYCLES = _list("n, count, counts, number of cycles, no of cycles, cycles per block, occurrences, repeats")
BLOCK_CYCLES += _each("whole, full, closed", "cycles, cycle count, count, counts")
HALF_CYCLES = (*_each("half, residual half", "cycles, cycle count, count, counts"), "halves", "reversals")
TIME_WORDS = _list("t, time, times, timestamp, datetime, date, zeit, datum, seconds, minutes, hours")


def level_headings(level: str, quantity: str) -> tuple[str, ...]:
    """The headings of a load's ``max``, ``min``, ``range``, ``amplitude`` or ``mean``: "Pmax", "Peak load"."""
    names, words = LOAD_SYMBOLS[quantity], LEVELS[level]
    short = _each(names, level[0]) if level in ("amplitude", "mean") else ()
    deltas = (STRESS_RANGE if quantity == "stress" else FORCE_RANGE) if level == "range" else ()
    return (*deltas, *_each(names, words), *_each(words, names), *short)


def unnamed_level_headings(level: str) -> tuple[str, ...]:
    """Those that say "load", or nothing, for the quantity."""
    loads = "load, axial load, applied load"
    return (*_each(LEVELS[level], f", {loads}"), *_each(loads, LEVELS[level]))


# Tests

SPECIMEN = (*_labels("specimen, spec, sample, test, coupon, panel, path, replicate"), "id", "name")
DIMENSIONS = {
    "width": _list("W, specimen width, width W"),
    "thickness": _list("B, thk, specimen thickness, thickness B"),
}
DK = _list("ΔK, delta K, del K, K range, stress intensity range, stress intensity factor range, SIF range, ΔK applied")
_K = "K, stress intensity, stress intensity factor, SIF"
K_MAX = (*_each(_K, "max, maximum"), *_each("max, maximum, peak", _K))
K_MIN = (*_each(_K, "min, minimum"), *_each("min, minimum, valley", _K))
ASKS_IF_VALID = _list("valid, validity, gültig")
ASKS_IF_INVALID = _list("invalid, ungültig, exclude, excluded")
BESIDE_VALIDITY = _list("not, is, astm, e647, e, 647, iso, size, data, point, reading, row, check, test, y, n")
RATE = _list("da/dN, growth rate, crack growth rate, fatigue crack growth rate, fcgr, cgr, Δa/ΔN")
CURVE = _labels("curve, dataset, data set, series")
BATCH = _labels("batch, heat, lot, plate, melt, cast")
NO_GROWTH = _list("no growth, none, arrest, arrested, runout, run out, did not grow, ng")
LOGGED = (*_list("point, reading, step, segment, segments, rate, dk, a/w, 2a/w"), *RATE, *DK, *K_MAX, *K_MIN)
"""What a test machine also counts or derives, and a table of tests has no need of."""

CHANNELS = _list(
    """frequency, freq, hz, compliance, cod, cmod, clip, displacement, stroke, potential, voltage, volts, humidity,
    modulus"""
)
"""Nor has it need of a channel with one of these words in its heading."""

# Distributions

CUMULATIVE = _list("cdf, cumulative, cumulative probability, cum prob, cumulative distribution, p, f, percentile")
EXCEEDANCE = _list("exceedances, exceedance probability, probability of exceedance, poe, 1-cdf, 1-f, survival")
INITIAL_FLAW = _list("eifs, eps, initial size, initial flaw, initial flaw size, initial crack size, a0")

# POD trials

TRIAL_GROUPS = _list("inspector, operator, technician, team, disk, disc, specimen, panel, probe, crack, flaw")
TRIAL_LABELS = _labels("trial, test, site, hole, specimen, panel, disk, disc, inspector, probe, crack, flaw")

# Inspection logs

PART_NAMES = {
    "asset": _labels(
        """aircraft, a/c, acft, airframe, tail, reg, registration, aircraft reg, aircraft registration, msn, asset,
        vehicle, wagon, ship, hull, vessel, bridge, platform, turbine, engine, equipment, unit"""
    ),
    "component": _labels("component"),
    "serial": _labels("serial, s/n, ser, part serial, component serial, aircraft serial, engine serial, esn, tag"),
    "part": _labels("part, p/n, disk, disc, blade, axle, wheel"),
    "place": (
        *_labels("location, loc, position, pos, side, hole, fastener, detail, weld, joint, frame, rib, zone, slot"),
        *_each("feature, anomaly", "id, no, nr, num, number, name, label, ref"),  # alone, these may head a type
    ),
    "either": _list("id, item, item no, name"),
}
"""The columns that name a part, in the order in which they make its name. The last may name a row instead."""

USAGE = {
    "cycle": (*CYCLES, "cycles at inspection", "inspection cycles"),
    "flight cycle": _list("flight cycles, fc, total flight cycles, tfc, csn, cycles since new, airframe cycles"),
    "flight": _list("flights, flts, total flights, number of flights, landings, total landings, sorties"),
    "hour": (
        *_each(", flight, flying, total, total flight, airframe, operating, running, service, engine", "hours, hrs"),
        *_list("hour, fh, tfh, tsn, ttsn, ttaf, tt, total time, time since new, hours since new"),
    ),
    "year": _list("years, yrs, years in service, service years"),
    "month": _list("months, months in service"),
    "day": _list("days, days in service"),
    "": _list("usage, age, time in service, service time"),
}
"""The headings of a part's age, by the unit that they imply."""

_PARTS = "parts, units, components, items, pieces, wheels, disks, discs, blades, axles, holes, welds, trials"
HOW_MANY = (*_list("counts, qty, quantity, number inspected, part count"), *_each("number of, no of, num, n", _PARTS))
"""The headings of how many parts or trials a row stands for."""

DATE = _list("date, inspection date, insp date, date of inspection, date inspected, inspected, inspected on, datum")
IN_SERVICE = _each(
    "in service, entry into service, entered service, eis, installed, installation, install, delivery, commissioned",
    ", date, on, since",
)
METHOD = _each(", inspection, insp, ndt, ndi, nde", "method, technique")
METHOD_NAMES = _list(
    """et, ec, ect, hfec, lfec, bhec, eddy, ut, paut, tofd, ultrasonic, ultrasound, vt, gvi, dvi, cvi, det, visual,
    borescope, pt, fpi, lpi, dpi, penetrant, mt, mpi, magnetic, rt, radiography, xray, acfm"""
)
SIZING_SD = _list("sizing error")
RESULT = _each(", inspection, insp, ndt, ndi", "result, results, finding, findings, outcome")
ASKS_IF_CRACKED = _list(
    """found, detected, hit/miss, hit, cracked, crack found, cracks found, crack detected, defect, defect found,
    indication, indications, indication found"""
)
ASKS_IF_SOUND = _list("ok, okay, sound, clear, crack free, no crack, no cracks, ndf, serviceable")
HINTS_AT_SOUND = _list(
    "ok, okay, pass, passed, accept, accepted, acceptable, good, sound, sat, clear, free, no, not, 0, 1"
)
ACTION = _list("action, actions, action taken, corrective action, maintenance action, disposition, rectification")
ASKS_IF_DONE = {"repaired": _list("repair, repaired"), "replaced": _list("replaced, replacement")}

_FLAWS = "crack, cracks, cracking, defect, defects, flaw, flaws, indication, indications, damage, finding, findings"
RESULTS = {
    "not-found": (
        *_list(
            """not found, miss, missed, not detected, undetected, nd, ndf, nri, nsi, nff, ncf, nad, nil, none, nothing,
            nothing found, none found, nil found, none detected, negative, clear, clean, ok, sound, uncracked,
            not cracked, crack free"""
        ),
        *(
            f"{start} {end}".strip()
            for start in _each("no, nil, no relevant, no recordable, no reportable, no visible", _FLAWS)
            for end in _list(", found, detected, noted, observed")
        ),
    ),
    "found": (
        *_list("found, hit, detected, cracked, positive"),
        *_each(
            "crack, cracks, cracking, defect, flaw, indication, indications, crack indication, relevant indication",
            ", found, detected, noted, observed, confirmed",
        ),
    ),
    "sized": _list("sized, measured"),
    "survived": _list("survived, not inspected"),
    "failed": _list("failed, fractured, broken"),
    "repaired": _list("repaired, repair, crack removed, blended out, blended, ground out, reamed, oversized"),
    "replaced": _list("replaced, replace, replacement, part replaced, renewed, new part"),
}
NO_ACTION = _list(
    """none, nil, no action, no action required, no further action, nfa, no repair, not repaired, monitor, monitored,
    monitoring, reinspect, continue, continue in service, return to service, returned to service, rts, deferred"""
)

# Columns that are not read

LOOKS_LIKE = {
    "repair": _list(
        "repair, repairs, repaired, replaced, replacement, action, rework, reworked, renewed, modified, disposition"
    ),
    "dimension": _list("width, thickness, thk, diameter, dia, radius, span"),
    "load": _list(
        "stress, load, force, sigma, σ, δσ, ratio, pressure, pmax, pmin, smax, smin, fmax, fmin, severity, valley"
    ),
    "size": _list("size, length, depth, len, 2a, 2c"),
    "unit": UNIT_WORDS,
}
"""A heading with one of these words is of a column that could change the answer."""

ASIDES = _list(
    """remark, remarks, comment, comments, note, notes, inspector, inspectors, initials, operator, technician, tech,
    engineer, by, signed, signature, sign, stamp, approved, date, time, timestamp, photo, shift, due, bemerkung,
    kommentar, datum"""
)
"""A heading of these words is of a column that cannot."""

PAPERWORK = _list("order, wo, job, task, card, report, document, reference, ref, file, hangar, base, source, lab")
"""Nor can these, as a rule, but their cells are looked at."""

BESIDE_ASIDES = _list(
    """no, nr, num, number, id, name, of, on, at, and, next, last, start, end, test, tested, inspection, inspected,
    insp, work, elapsed, running, total, local, utc, checked, entered, recorded, performed, off, general, other, ndt,
    ndi, s, sec, ms, min, h"""
)
"""The words that may stand beside those in a harmless heading."""

REPEATS = _list(
    """n, count, counts, number, qty, quantity, repeat, repeats, repetitions, occurrences, frequency, freq, times,
    trials, weight"""
)
"""A column of whole numbers under one of these headings may say how often each row counts."""

ROW_NUMBERS = _list(
    ", no, nr, number, id, row, row no, index, idx, line, item, entry, record, record id, seq, unnamed 0"
)
CONDITIONS = _list("material, alloy, temper, environment, orientation, temperature, temp, method, technique")
"""Tests or trials that differ in one of these are not of one population."""
