"""The ways in which people lay a table out on a sheet."""

from itertools import groupby

from tables.kinds import UNITS, Field, pick
from tables.sheets import Formatted, Page

_CODES = ('0.00" {}"', '0.00\\ "{}";\\-0.00\\ "{}"', 'General" {}"', '[Blue]0.0E+00" {}"_)')


def typed(fields, rng):
    """With the columns in any order, the units in one of four places, and perhaps a title, remarks and merged cells."""
    count, place = len(fields[0].values), pick(rng, "header", "row", "cells", "format")
    asides = [Field("Remarks", ["see photo"] + [""] * (count - 1)), Field("Checked by", ["AB", "CD"] * count)]
    fields = [*fields, *asides[: rng.integers(3)]]
    fields = [fields[index] for index in rng.permutation(len(fields))]
    columns = [_column(field, count, place, rng) for field in fields]
    with_units = place == "row" and any(field.kind not in ("", "share") for field in fields)
    title = pick(rng, [], [["Simulated data of rig 4"] + [""] * (len(fields) - 1)])
    rows = [*title, *(list(row) for at, row in enumerate(zip(*columns, strict=True)) if at != 1 or with_units)]
    page = Page(rows, [(0, 0, 0, len(fields) - 1)] if title else [])
    for index in (index for index, field in enumerate(fields) if field.repeats and rng.random() < 0.7):
        _merge_equal(page, index, len(rows) - count)
    return page


def _column(field, count, place, rng):
    """The heading, the cell under it, and the values."""
    values = [value if isinstance(value, str) else float(value) for value in field.values[:count]]
    heading = pick(rng, field.heading, field.heading, field.heading + " ")
    if not field.kind:
        return [
            heading,
            "",
            *(int(value) if isinstance(value, float) and value % 1 == 0 else value for value in values),
        ]
    if field.kind == "share":
        return [pick(rng, heading, f"{heading} [%]"), "", *(Formatted(one, "0%", f"{one:.0%}") for one in values)]
    unit, factor = pick(rng, *UNITS[field.kind].items())
    values = [value and value / factor for value in values]
    if place in ("header", "row"):
        return [heading if place == "row" else f"{heading} ({unit})", unit, *values]
    code = pick(rng, *_CODES).replace("{}", unit) if unit != "in" else pick(rng, '0.000\\"', "0.000\\ \\i\\n")
    cells = [value if value == "" else Formatted(value, code, f"{value:.12e} {unit}") for value in values]
    return [heading, "", *(cells if place == "format" else (cell and cell.shown for cell in cells))]


def _merge_equal(page, index, first):
    for _, group in groupby(range(first, len(page.rows)), key=lambda at: page.rows[at][index]):
        top, *rest = group
        page.merged += [(top, index, rest[-1], index)] if rest else []
    for top, _, bottom, _ in (area for area in page.merged if area[0] >= first and area[1] == index):
        for row in page.rows[top + 1 : bottom + 1]:
            row[index] = ""
