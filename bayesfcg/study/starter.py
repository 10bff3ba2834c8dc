"""A commented study to start from."""

import json
import os
import re
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from bayesfcg.errors import InputError
from bayesfcg.io.atomic import atomic_path
from bayesfcg.io.lab.columns import LabOptions
from bayesfcg.io.lab.readings import Reading
from bayesfcg.io.specimens import reading_of
from bayesfcg.records import Specimen, by_kind

_FOR_COMPACT = """# For compact specimens, which are driven by force, use these two instead:
# geometry = { kind = "compact-tension", width = "$compact_width", thickness = "$thickness" }
# load = { kind = "constant", force_range = "$force", ratio = 0.1 }"""
# What the comments give as examples: for a table in mm, and for one in inches.
_IN_COMMENTS = {
    "units": ("si", "us"),
    "length": ("mm", "in"),
    "compact_width": ("50 mm", "2 in"),
    "thickness": ("12.5 mm", "0.5 in"),
    "force": ("9 kN", "2 kip"),
    "flaw": ("1 mm", "0.05 in"),
    "toughness": ("60 MPa*m^0.5", "55 ksi*in^0.5"),
    "width": ("200 mm", "8 in"),
    "stress": ("60 MPa", "9 ksi"),
    "a50": ("12 mm", "0.1 in"),
    "a90": ("15 mm", "0.2 in"),
    "sized": ("13.5 mm", "0.15 in"),
    "sizing_sd": ("0.2 mm", "0.01 in"),
}
_TESTED = """# How the specimens were tested. A centre crack's size is its half-length, and width is its plate's.
geometry = {}
load = {}  # the range is maximum − minimum, and the ratio minimum / maximum
{}
# Other kinds: middle-tension, edge-crack, edge-crack-bending, hole-crack, constant, table."""
_AS_TESTED = """# The geometry and the load are those of the tests, unless you give them here:
# geometry = { kind = "edge-crack", width = "$width" }
# load = { kind = "constant", stress_range = "$stress", ratio = 0.1 }"""
_OWN_PART = """geometry = {{ kind = "edge-crack", width = "? {}" }}  # or center-crack, surface-crack, constant, ...
load = {{ kind = "constant", stress_range = "? {}", ratio = "?" }}"""
_EXAMPLE = {
    "data": 'dataset = "virkler-simulated"  # simulated panels; for your own tests write: file = "tests.xlsx"',
    "size_unit": '# size_unit = "$length"                  # if the header of the table has no unit',
    "tested": _TESTED.format(
        '{ kind = "center-crack", width = "152.4 mm" }',
        '{ kind = "constant", stress_range = "48.28 MPa", ratio = 0.2 }',
        _FOR_COMPACT,
    ),
    "part": _AS_TESTED,
    "law": 'law = "paris"  # for one stress ratio; for several, use walker, forman or forman-mettu',
    "initial_size": "9 mm",
    "critical_size": "49 mm",
    "cycles": "200000",
}


def write_starter(path: Path, tests: Path | None) -> list[str]:
    """Write a study that runs on simulated tests or, with a table of ``tests``, one that has a ? for each unknown.

    Returns what the user should hear about the table.
    """
    if path.exists():
        raise InputError(f"{path}: this file exists; give another name")
    if not path.parent.is_dir():
        raise InputError(f"{path.parent}: no such folder")
    values, warnings, is_us = _EXAMPLE, list[str](), False
    if tests:
        if not tests.is_file():
            raise InputError(f"{tests}: no such file")
        name = tests if tests.is_absolute() else Path(os.path.relpath(tests, path.parent))
        reading, has_unit = _look_at(tests)
        values = values | _to_fill(reading) | {"data": f"file = {json.dumps(name.as_posix(), ensure_ascii=False)}"}
        values |= {} if has_unit else {"size_unit": 'size_unit = "?"  # the table gives none: mm, in, ...'}
        warnings, is_us = list(reading.warnings), _in_inches(reading)
    with atomic_path(path) as temporary:
        examples = {key: pair[is_us] for key, pair in _IN_COMMENTS.items()}
        values = values | {key: Template(values[key]).substitute(examples) for key in ("size_unit", "tested", "part")}
        text = Template(files(__package__).joinpath("starter.txt").read_text("utf-8")).substitute(examples | values)
        temporary.write_text(text, encoding="utf-8")
    return warnings


def _look_at(tests: Path) -> tuple[Reading, bool]:
    """The table, and whether it gives the unit of its sizes. One that cannot be read yet still gets its study."""
    faults = []
    for unit in (None, "mm"):
        try:
            return reading_of(tests, LabOptions(size_unit=unit)), unit is None
        except InputError as error:
            faults.append(str(error))
    advice = "Until the table can be read, the study cannot follow its units and columns: mend it, and start again."
    return Reading([], (f"{faults[0].rstrip('.')}. {advice}",)), True


def _in_inches(reading: Reading) -> bool:
    written = " ".join(reading.units.get(key, "") for key in ("size", "rate", "dk", "k_max"))
    return bool(re.search(r'(?i)\b(?:in|inch|inches|mils?|thou)\b|ksi|"', written))


def _to_fill(reading: Reading) -> dict[str, str]:
    """What the table does not give, in its units. No guess stands in: it would give a plausible wrong number."""
    specimens, curves = by_kind(reading.specimens)
    length, stress, force = ("in", "ksi", "kip") if _in_inches(reading) else ("mm", "MPa", "kN")
    values = {"initial_size": f"? {length}", "critical_size": f"? {length}", "cycles": '"?"'}
    ranges = {"stress_range": stress, "force_range": force} | dict(reading.units)
    values["tested"] = _tested(specimens, length, ranges) if specimens or not curves else "# Rates need no geometry."
    conditions = {repr((one.own_load, one.own_dimensions)) for one in specimens}
    if curves or len(conditions) > 1 or any(one.changing for one in specimens):
        values["part"] = _OWN_PART.format(length, stress)
    ratios = [one.ratio for one in reading.specimens if one.ratio is not None]
    if ratios and np.ptp(np.hstack(ratios)) > 0.05:
        values["law"] = 'law = "walker"  # the tests have several stress ratios; or forman, forman-mettu'
    return values


def _tested(specimens: list[Specimen], length: str, ranges: dict[str, str]) -> str:
    """The geometry and the load, without what every specimen has of its own."""
    own = [one.own_load | one.own_dimensions for one in specimens]
    given = {key for key in (own[0] if own else ()) if all(values[key] is not None for values in own)}
    by_force = "force_range" in given and "stress_range" not in given
    key = "force_range" if by_force else "stress_range"
    load = {"kind": "constant", key: f"? {ranges[key]}", "ratio": "?"}
    geometry = {"kind": "compact-tension" if by_force else "center-crack", "width": f"? {length}"}
    geometry |= {"thickness": f"? {length}"} if by_force else {}
    tables = (_inline({key: text for key, text in table.items() if key not in given}) for table in (geometry, load))
    other = "# The table gives forces. For a cracked panel, the kind is middle-tension." if by_force else _FOR_COMPACT
    return _TESTED.format(*tables, other)


def _inline(table: dict[str, str]) -> str:
    return "{ " + ", ".join(f'{key} = "{value}"' for key, value in table.items()) + " }"
