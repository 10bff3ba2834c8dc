"""A study's inputs as they were understood, as tables in the standard units."""

import dataclasses
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesfcg._parameters import UNITS, Parametric, is_random
from bayesfcg.report.tables import Table, number

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel
    from bayesfcg.inspection.findings import Inspection
    from bayesfcg.inspection.tables import Findings

_MOST_ROWS, _MOST_ITEMS = 100, 8
_FAMILIES = {
    "norm": "normal",
    "lognorm": "lognormal",
    "expon": "exponential",
    "gumbel_r": "Gumbel",
    "weibull_min": "Weibull",
    "truncnorm": "cut normal",
    "halfnorm": "half-normal",
}


def in_words(value: Any, unit: str = "") -> str:
    """A number, a distribution, a list or a model object, with its unit."""
    if isinstance(value, Parametric):
        return ", ".join([_kind(value), *(f"{name} {text}" for name, text in _fields(value))])
    if is_random(value):
        low, middle, high = (number(float(x)) for x in value.ppf([0.05, 0.5, 0.95]))
        family = _FAMILIES.get(value.dist.name, value.dist.name)
        return f"{family}: median {middle}, 90 % between {low} and {high} {unit}".rstrip()
    if isinstance(value, list | tuple | np.ndarray):
        if len(value) > _MOST_ITEMS and isinstance(value[0], Real):
            return f"{len(value):,} values from {number(np.min(value))} to {number(np.max(value))} {unit}".rstrip()
        separator = "; " if any(isinstance(item, Parametric) for item in value) else ", "
        return f"({separator.join(in_words(item) for item in value)}) {unit}".rstrip()
    if isinstance(value, bool | str):
        return {True: "yes", False: "no"}.get(value, str(value))  # type: ignore[arg-type]
    return f"{number(float(value), 6) if math.isfinite(value) else 'infinite'} {unit}".rstrip()


def _kind(value: Parametric) -> str:
    return getattr(value, "kind", type(value).__name__)


def _fields(value: Parametric) -> Iterator[tuple[str, str]]:
    for field in dataclasses.fields(value):
        given = getattr(value, field.name, None)
        if not field.init or field.name.startswith("_") or not _is_shown(given):
            continue
        kind = field.metadata["domain"].unit if "domain" in field.metadata else field.metadata.get("unit")
        yield field.name, in_words(given, UNITS.get(kind or "", ""))


def _is_shown(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return bool(value)
    return value is not False and (isinstance(value, Parametric | Real | str) or is_random(value))


def settings(title: str, values: Mapping[str, Any], units: Mapping[str, str] | None = None) -> Table:
    """A row for each named value, and for each field of one that is a model object."""
    rows = []
    for name, value in values.items():
        if isinstance(value, Parametric) and hasattr(value, "kind"):
            rows += [[name, value.kind], *([f"  {key}", text] for key, text in _fields(value))]
        elif isinstance(value, Parametric):
            rows.append([name, str(value)])
        elif _is_shown(value):
            rows.append([name, in_words(value, (units or {}).get(name, ""))])
    return Table(title, ["", ""], rows, numeric=False)


def tests(model: "CalibrationModel", source: str) -> Iterator[Table]:
    """The specimens, how they were tested, and the priors."""
    labels = {"stress_range": "Δσ (MPa)", "ratio": "R", "force_range": "ΔP (kN)"}
    own = [name for name in labels if any(one.own_load[name] is not None for one in model.specimens)]
    rows = [
        [
            one.name,
            f"{len(one.cycles):,}",
            *map(number, (one.sizes[0], one.sizes[-1], one.cycles[0], one.cycles[-1])),
            *(number(one.own_load[name]) for name in own),
        ]
        for one in model.specimens
    ]
    header = ["specimen", "readings", "from (mm)", "to (mm)", "from cycle", "to cycle", *(labels[name] for name in own)]
    yield _shortened(Table("Specimens", header, rows, source))
    yield settings("Tests", {"geometry": model.geometry, "load": model.load, "law": model.law})
    unknowns, hidden = model._unknowns, model.scatter.terms().keys() - model.scatter.domains().keys()
    domains = model.law.domains() | model.scatter.domains()
    units = {name: UNITS.get(domain.unit or "", "") for name, domain in domains.items()} | {"gauge_sd": "mm"}
    rows = [
        [name, f"{given} {units.get(name, '')}".strip()] for name, given in unknowns.given.items() if name not in hidden
    ]
    title = f"Priors: {_kind(model.law)} law, {model.scatter.kind} scatter"
    note = f"ln_rate is ln da/dN (mm/cycle) at ΔK = {number(unknowns.reference[0])} MPa·√m."
    yield Table(title, ["", ""], rows, note, numeric=False)


def inspections(results: Sequence["Inspection"]) -> Table:
    """One part's inspections, in order."""
    rows = []
    for one in sorted(results, key=lambda one: one.cycles):
        sizes = {"size": one.size, "sd": one.sizing_sd, "bias": one.sizing_bias or None, "new size": one.new_size}
        details = [f"{name} {in_words(size, 'mm')}" for name, size in sizes.items() if size is not None]
        if one.pod is not None:
            details.append(f"POD {in_words(one.pod) if hasattr(one.pod, 'kind') else 'as fitted'}")
        rows.append([number(one.cycles, 6), one.result, ", ".join(details)])
    return _shortened(Table("Inspections", ["cycles", "result", ""], rows, numeric=False))


def findings(title: str, found: "Findings") -> Table:
    """How many components and results of each kind a table has, and an example of each kind."""
    everything = [one for history in found.histories.values() for one in history]
    examples = {one.result: one for one in reversed(everything)}
    rows = [
        [result, f"{count:,}", "at {} cycles; {}".format(*inspections([examples[result]]).rows[0][::2]).rstrip("; ")]
        for result, count in Counter(one.result for one in everything).items()
    ]
    note = f"{len(found.histories):,} components, and {len(found.faults):,} more with a bad record."
    return Table(title, ["result", "rows", "the first"], rows, note, numeric=False)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} are shown. {table.note}".strip()
    return dataclasses.replace(table, rows=table.rows[:_MOST_ROWS], note=note)
