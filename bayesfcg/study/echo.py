"""Write a table out again as it is understood."""

import csv
import io
import math
import re
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import cast

from bayesfcg._parameters import UNITS
from bayesfcg.errors import InputError, announce, reworded, suggest
from bayesfcg.io.cells import escape_cell
from bayesfcg.io.levels import Quantity
from bayesfcg.io.loads.blocks import read_blocks
from bayesfcg.io.loads.files import LoadFile
from bayesfcg.io.loads.history import read_history
from bayesfcg.io.logs.outcomes import RowResult
from bayesfcg.io.logs.reader import LogOptions, read_log
from bayesfcg.io.options import Options
from bayesfcg.io.roles import toml
from bayesfcg.io.specimens import read_tests, tests_to_csv
from bayesfcg.io.trials import RESPONSES, read_trials
from bayesfcg.io.usage import Usage
from bayesfcg.study.tables import ratio_given_by

KINDS = ("tests", "inspections", "hit-miss", "signal", "stress", "force", "pressure", "blocks")
_TEXT = r'"(?:[^"\\]|\\.)*"'
_LINE = re.compile(
    rf"(?:columns|cycles_per) = \{{(?:{_TEXT}|[^\"}}])*\}}|ignore = \[(?:{_TEXT}|[, ])*\]|\b(?:size_)?unit = {_TEXT}"
)
Rows = list[Iterable[str | float]]


def table_as_csv(path: Path, kind: str, unit: str | None, options: Options, usage: Usage, ratio: float | None) -> str:
    """A table of one of the `KINDS` in the standard units, read as a study reads it."""
    if kind not in KINDS:
        raise InputError(f"unknown kind '{kind}'; {suggest(kind, KINDS)}")
    if ratio is not None and kind != "tests":
        raise InputError("--ratio: only a table of tests takes it")
    if kind == "tests":
        with ratio_given_by("write --ratio=..."):
            return tests_to_csv(read_tests(path, size_unit=unit, usage=usage, ratio=ratio, **vars(options)))
    if kind == "inspections":
        rows = _log(path, unit, options, usage)
    elif kind in RESPONSES:
        sizes, responses, groups = read_trials(path, kind, unit, options)
        rows = _rows({"size [mm]": sizes, RESPONSES[kind].key: responses, "group": groups})
    elif kind == "blocks":
        blocks = read_blocks(LoadFile(path, unit=unit, options=options), usage)
        ranges = f"{blocks.quantity}_range [{UNITS[blocks.quantity]}]"
        rows = _rows({ranges: blocks.ranges, "ratio": blocks.ratios, "cycles": blocks.cycles})
    else:
        file = LoadFile(path, cast(Quantity, kind), unit=unit, options=options)
        rows = _rows({f"{kind} [{UNITS[kind]}]": read_history(file).values})
    text = io.StringIO()
    cells = ([escape_cell(cell) if isinstance(cell, str) else f"{cell:.12g}" for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()


def with_flags(message: str) -> str:
    """A message with its lines for a study as the options of ``bayesfcg read``, where that has them."""

    def flags(found: re.Match[str]) -> str:
        try:
            ((key, value),) = tomllib.loads(found[0].replace("= ...", '= "..."')).items()
        except ValueError:
            return found[0]
        if key == "cycles_per":
            return " ".join(f"--cycles-per {unit}={cycles}" for unit, cycles in value.items())
        if key == "columns":
            value = [
                f"{name}={one}" for name, own in value.items() for one in (own if isinstance(own, list) else [own])
            ]
        flag = "column" if key == "columns" else key.replace("_", "-")
        return " ".join(f"--{flag} {toml(one)}" for one in (value if isinstance(value, list) else [value]))

    return reworded(message, _LINE.sub(flags, message.replace("under [usage]: cycles_per", "cycles_per")))


def read_usage(pairs: Sequence[str]) -> Usage:
    """The usage in arguments such as ``hour=100``."""
    try:
        worth = {name: float(cycles) for name, cycles in (pair.split("=", 1) for pair in pairs)}
    except ValueError:
        raise InputError("--cycles-per: expected UNIT=CYCLES, such as hour=100") from None
    return Usage(worth)


def _rows(columns: dict[str, Iterable[str | float] | None]) -> Rows:
    given = {header: cells for header, cells in columns.items() if cells is not None}
    return [list(given), *zip(*given.values(), strict=True)]


def _log(path: Path, unit: str | None, options: Options, usage: Usage) -> Rows:
    log = read_log(
        path, LogOptions(**vars(options), size_unit=unit, component="1", usage=usage, date_order=None, words={})
    )
    announce(log.warnings)
    methods = log.method_header is not None
    rows: Rows = [["component", "cycles", "result", "size [mm]", *(["method"] if methods else [])]]
    for entry in log.entries:
        if entry.fault:
            raise InputError(entry.fault)
        rows += (
            [entry.part, entry.cycles, one.result, _size(one), *([entry.method] if methods else [])]
            for one in entry.outcomes
        )
    return rows


def _size(outcome: RowResult) -> str | float:
    if outcome.size_range is None:
        return outcome.size or ""
    low, high = outcome.size_range
    return f">{low:.12g}" if high == math.inf else f"{low:.12g} to {high:.12g}" if low else f"<{high:.12g}"
