"""A study's inputs as they were understood, as tables."""

import dataclasses
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from bayesfcg._parameters import UNITS, Parametric, Value, is_random, median
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.records import RateCurve, Specimen, by_kind
from bayesfcg.report.names import capital, plain
from bayesfcg.report.tables import Table
from bayesfcg.report.units import Units, number

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel
    from bayesfcg.inspection.findings import Inspection
    from bayesfcg.inspection.tables import Findings

_MOST_ROWS, _MOST_ITEMS = 100, 8
_SHARES = (0.05, 0.5, 0.95)
_OWN = {"stress_range": ("Δσ", "MPa"), "ratio": ("R", ""), "force_range": ("ΔP", "kN")}
_OWN |= {"width": ("W", "mm"), "thickness": ("B", "mm")}
_TEST_UNITS = {"size_range": "mm", "dk_range": "MPa·√m", "yield_stress": "MPa"}
_FAMILIES = {
    "norm": "normal",
    "lognorm": "lognormal",
    "expon": "exponential",
    "gumbel_r": "Gumbel",
    "weibull_min": "Weibull",
    "truncnorm": "cut normal",
    "halfnorm": "half-normal",
}


def in_words(value: Value, unit: str, units: Units) -> str:
    """A number, a distribution, a list or a model object, with its unit."""
    if isinstance(value, Parametric):
        return ", ".join([_kind(value), *(f"{name} {text}" for name, text in _fields(value, units))])
    if is_random(value):
        return _spread(_FAMILIES.get(value.dist.name, value.dist.name), value.ppf(_SHARES), unit, units)
    if isinstance(value, list | tuple | np.ndarray):
        return _listed(list(value), unit, units)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value
    return units.words(float(value), unit, 6) if math.isfinite(value) else "infinite"


def _spread(family: str, quantiles: Sequence[float], unit: str, units: Units) -> str:
    low, middle, high = map(float, quantiles)
    span = f"{units.cell(low, unit)} and {units.words(high, unit)}"
    return f"{family}: median {units.words(middle, unit)}, 90 % between {span}"


def _listed(items: list[Value], unit: str, units: Units) -> str:
    if not all(isinstance(item, Real) for item in items):
        separator = "; " if any(isinstance(item, Parametric) for item in items) else ", "
        return f"({separator.join(in_words(item, unit, units) for item in items)})"
    if len(items) > _MOST_ITEMS:
        return f"{len(items):,} values from {units.cell(min(items), unit)} to {units.words(max(items), unit)}"
    return f"({', '.join(units.cell(float(item), unit, 6) for item in items)}) {units.label(unit)}".rstrip()


def _kind(value: Parametric) -> str:
    return getattr(value, "kind", type(value).__name__)


def _fields(value: Parametric, units: Units) -> Iterator[tuple[str, str]]:
    for field in dataclasses.fields(value):
        given = getattr(value, field.name, None)
        if (
            not field.init
            or field.name.startswith("_")
            or field.name in ("rate_unit", "k_unit")
            or not _is_shown(given)
        ):
            continue
        kind = field.metadata["domain"].unit if "domain" in field.metadata else field.metadata.get("unit")
        kind = getattr(value, "quantity", None) if kind == "load" else kind
        text = in_words(given, UNITS.get(kind or "", ""), units)
        if isinstance(value, GrowthLaw) and field.name in ("C", "ln_C"):
            text += f", for {value.rate_unit} and " + re.sub(r"\*(\w+)\^0\.5$", r"·√\1", value.k_unit)
        yield plain(field.name), text
    if isinstance(value, GrowthLaw):
        yield from _converted_coefficient(value, units)


def _converted_coefficient(law: GrowthLaw, units: Units) -> Iterator[tuple[str, str]]:
    """C in the units that are shown, if it was given in others. An uncertain C or m counts at its median."""
    if (law.C is None and law.ln_C is None) or getattr(law, "m", None) is None:
        return
    given, m = median(law.ln_C) if law.C is None else math.log(median(law.C)), median(law.parameters()["m"])
    offset, slope = law.unit_shift()
    if abs((shown := units.ln_coefficient(given + offset + slope * m, m + law.extra_k_power)) - given) > 1e-9:
        medians = ", at the medians" if law.uncertain().keys() & {"C", "ln_C", "m"} else ""
        yield f"C for {units.label('mm/cycle')} and {units.label('MPa·√m')}", number(math.exp(shown)) + medians


def _is_shown(value: object) -> bool:
    if isinstance(value, list | tuple):
        return bool(value)
    return (
        value is not False
        and not (isinstance(value, str) and not value)
        and (isinstance(value, Parametric | Real | str) or is_random(value))
    )


def settings(title: str, values: Mapping[str, object], units: Units, kinds: Mapping[str, str] | None = None) -> Table:
    """A row for each named value, and for each field of a model object. ``kinds`` has the values' standard units."""
    rows = []
    for name, value in values.items():
        label = capital(plain(name))
        if isinstance(value, Parametric) and hasattr(value, "kind"):
            rows += [[label, value.kind], *([f"  {key}", text] for key, text in _fields(value, units))]
        elif isinstance(value, Parametric):
            rows.append([label, units.in_text(str(value))])
        elif _is_shown(value):
            rows.append([label, in_words(value, (kinds or {}).get(name, ""), units)])
    return Table(title, ["", ""], rows, numeric=False)


def tests(model: "CalibrationModel", source: str, units: Units) -> Iterator[Table]:
    """The specimens, how they were tested, and the priors."""
    specimens, curves = by_kind(model.specimens)
    if specimens:
        yield _shortened(_specimens(specimens, source, units))
    if curves:
        yield _shortened(_curves(curves, "" if specimens else source, units))
    given = {name: getattr(model, name) for name in ("geometry", "load", "law", *_TEST_UNITS)}
    own = any(getattr(one, name) is not None for one in specimens for name in _OWN)
    note = "A load or a dimension in the table of specimens takes the place of the one here." if own else ""
    yield dataclasses.replace(settings("Tests", given, units, _TEST_UNITS), note=note)
    yield _priors(model, units)


def _span(values: Value, unit: str, units: Units) -> str:
    """A number, or the least and the greatest of several."""
    ends = (None,) if values is None else (np.min(values), np.max(values))
    return " to ".join(dict.fromkeys(units.cell(end, unit) for end in ends))


def _specimens(specimens: list[Specimen], source: str, units: Units) -> Table:
    own = {name: _OWN[name] for name in _OWN if any(getattr(one, name) is not None for one in specimens)}
    rows = [
        [one.name, f"{len(one.cycles):,}", units.cell(one.sizes[0], "mm"), units.cell(one.sizes[-1], "mm")]
        + [number(one.cycles[0]), number(one.cycles[-1])]
        + [_span(getattr(one, name), unit, units) for name, (_, unit) in own.items()]
        for one in specimens
    ]
    sizes = (units.heading(end, "mm") for end in ("from", "to"))
    header = ["specimen", "readings", *sizes, "from cycle", "to cycle", *(units.heading(*one) for one in own.values())]
    return Table("Specimens", header, rows, source)


def _curves(curves: list[RateCurve], source: str, units: Units) -> Table:
    batches, columns = any(one.batch for one in curves), {"ratio": "", "dk": "MPa·√m", "rates": "mm/cycle"}
    rows = [
        [one.name, *([one.batch] if batches else []), f"{len(one.dk):,}"]
        + [_span(getattr(one, name), unit, units) for name, unit in columns.items()]
        for one in curves
    ]
    headings = [units.heading("ΔK", "MPa·√m"), units.heading("da/dN", "mm/cycle")]
    return Table("Curves of rates", ["curve", *(["batch"] if batches else []), "points", "R", *headings], rows, source)


def _priors(model: "CalibrationModel", units: Units) -> Table:
    unknowns, hidden = model.unknowns, model.unused
    domains, rows = model.law.domains() | model.scatter.domains(), []
    kinds = {name: UNITS.get(domain.unit or "", "") for name, domain in domains.items()}
    kinds |= {"gauge_sd": "mm", "ln_rate": "ln mm/cycle"}
    for name in (name for name in unknowns.given if name not in hidden):
        unit = kinds.get(name, "")
        if prior := unknowns.priors.get(name):
            text = _spread(_FAMILIES.get(prior.family, prior.family), [*prior.quantile(_SHARES)], unit, units)
        else:
            text = f"fixed at {in_words(unknowns.given[name], unit, units)}"
        rows.append([capital(plain(name)), text])
    note = f"The reference rate is da/dN at ΔK = {units.words(unknowns.reference[0], 'MPa·√m')}."
    return Table(f"Priors: {_kind(model.law)} law, {model.scatter.kind} scatter", ["", ""], rows, note, numeric=False)


def inspections(results: Sequence["Inspection"], units: Units) -> Table:
    """One part's inspections, in order."""
    rows = [
        [units.time(one.cycles), one.result, _details(one, units)]
        for one in sorted(results, key=lambda one: one.cycles)
    ]
    return _shortened(Table("Inspections", [units.label("cycles"), "result", ""], rows, numeric=False))


def _details(one: "Inspection", units: Units) -> str:
    sizes = {"size": one.size, "length": one.length, "sd": one.sizing_sd, "sd of the length": one.length_sd}
    sizes |= {"bias": one.sizing_bias or None, "new size": one.new_size}
    details = [f"{name} {in_words(size, 'mm', units)}" for name, size in sizes.items() if size is not None]
    if one.size_range:
        low, high = (in_words(end, "mm", units) for end in one.size_range)
        details.insert(0, f"size from {low} to {high}" if one.size_range[1] < math.inf else f"size above {low}")
    if one.pod is not None:
        details.append(f"POD {in_words(one.pod, '', units) if hasattr(one.pod, 'kind') else 'as fitted'}")
    return ", ".join(details)


def findings(title: str, found: "Findings", units: Units) -> Table:
    """How many components and results of each kind a table has, and an example of each kind."""
    everything = [one for history in found.histories.values() for one in history]
    examples = {
        result: f"at {units.words(one.cycles, 'cycles')}; {_details(one, units)}".rstrip("; ")
        for result, one in {one.result: one for one in reversed(everything)}.items()
    }
    rows = [
        [result, f"{count:,}", examples[result]] for result, count in Counter(one.result for one in everything).items()
    ]
    note = f"There are {len(found.histories):,} components"
    note += f", and {len(found.faults):,} more with a bad record." if found.faults else "."
    return Table(title, ["result", "rows", "the first"], rows, note, numeric=False)


def _shortened(table: Table) -> Table:
    if len(table.rows) <= _MOST_ROWS:
        return table
    note = f"The first {_MOST_ROWS} of {len(table.rows):,} are shown. {table.note}".strip()
    return dataclasses.replace(table, rows=table.rows[:_MOST_ROWS], note=note)
