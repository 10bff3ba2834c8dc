"""Inspection results for many components, from a log."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from bayesfcg._parameters import Value
from bayesfcg.engine.terms import Record
from bayesfcg.errors import InputError, announce, unsafe
from bayesfcg.inspection.findings import RESTARTS, Inspection, check_survivor, record_of
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.io.columns import Column, squash
from bayesfcg.io.grid import listing, quote
from bayesfcg.io.logs.entry import Entry
from bayesfcg.io.logs.outcomes import RowResult
from bayesfcg.io.logs.reader import Log, LogOptions, read_log
from bayesfcg.io.options import Headers
from bayesfcg.io.roles import line_to_ignore, line_to_use, toml
from bayesfcg.io.sources import Source
from bayesfcg.io.usage import Usage
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.prediction.component import Component

T = TypeVar("T")
_LOOKS = ("not-found", "found", "sized")


@dataclass(frozen=True)
class Findings:
    """Inspection results by component.

    Attributes
    ----------
    places
        Where in the table each result stands.
    faults
        For each component with a bad record, the message. Such a component has no history.
    curves
        For each mere measurement, the POD curve of its method if that has one.
    length_header
        The header of the sizes, if it was not named outright and speaks of a length.
    columns
        Those that were sought in the table, for messages.
    """

    histories: dict[str, list[Inspection]]
    places: dict[str, list[str]]
    faults: dict[str, str]
    curves: dict[Inspection, POD] = field(default_factory=dict, repr=False)
    length_header: str = ""
    columns: Sequence[Column] = field(default=(), repr=False, compare=False)

    @classmethod
    def of(cls, given: "Findings | Mapping[str, Sequence[Inspection]]") -> "Findings":
        """Findings as they are, or from each component's inspections by its name."""
        if isinstance(given, Findings):
            return given
        places = {name: [f"'{name}', inspection {i + 1}" for i in range(len(own))] for name, own in given.items()}
        return cls({name: list(own) for name, own in given.items()}, places, {})

    def among(self, names: Sequence[str]) -> "Findings":
        """Those of some components that have a history."""
        return Findings({name: self.histories[name] for name in names}, {name: self.places[name] for name in names}, {})

    def with_detections(self) -> "Findings":
        """The same, with the first measurement of each crack as a find by its method's curve.

        What is learnt from misses is biased unless the finds count too. If the log shows that a known crack can be
        missed again, later measurements are finds as well.
        """
        pairs = {name: list(zip(own, _known_before(own), strict=True)) for name, own in self.histories.items()}
        blind = any(seen and one.result == "not-found" for own in pairs.values() for one, seen in own)

        def counted(one: Inspection, seen: bool) -> Inspection:
            curve = self.curves.get(one) if one.sizing_sd and (blind or not seen) else None
            return replace(one, pod=curve) if curve else one

        return replace(self, histories={name: [counted(*pair) for pair in own] for name, own in pairs.items()})

    def check_measure(self, geometry: Geometry) -> None:
        """Refuse to take lengths for depths."""
        if self.length_header and len(geometry.dimensions) > 1:
            length, depth = (line_to_use(self.columns, key, self.length_header) for key in ("length", "size"))
            raise InputError(
                f"this crack has a depth and a length, and the column {quote(self.length_header)} may be either. Write "
                f"{length} for the length, or {depth} for the depth"
            )

    def record(self, name: str) -> Record:
        """The terms of one component's results."""
        try:
            return record_of(self.histories[name])
        except InputError as error:
            raise InputError(f"{self.places[name][-1]}: {error}") from None

    def by_record(self, component: Component, learns: bool) -> tuple[dict[Record, list[str]], dict[str, str]]:
        """The components that have each distinct record, and the fault of each that has a bad one.

        A part that has failed is evidence in a fleet that ``learns``.
        """
        names, faults, sound = defaultdict[Record, list[str]](list), dict(self.faults), set[Inspection]()

        def check(inspection: Inspection) -> None:
            if inspection not in sound and not (learns and inspection.result == "failed"):
                check_survivor(inspection, component)
                sound.add(inspection)

        for name in self.histories:
            try:
                self.check(name, check)
                names[self.record(name)].append(name)
            except InputError as error:
                faults[name] = str(error)
        return names, faults

    def check(self, name: str, check: Callable[[Inspection], None]) -> None:
        """Apply a check to each result of a component, and give its error the result's place."""
        for place, inspection in zip(self.places[name], self.histories[name], strict=True):
            try:
                check(inspection)
            except InputError as error:
                raise InputError(f"{place}: {error}") from None


def _known_before(history: list[Inspection]) -> list[bool]:
    """For each result, whether an earlier one had shown the same crack."""
    known, seen = [False] * len(history), False
    for i in sorted(range(len(history)), key=lambda i: history[i].cycles):
        known[i] = seen
        seen = history[i].result in ("found", "sized") or (seen and history[i].result not in RESTARTS)
    return known


def read_findings(
    source: Source,
    *,
    pod: POD | Mapping[str, POD] | None = None,
    sizing_sd: float | Mapping[str, float] | None = None,
    sizing_bias: float | Mapping[str, float] = 0.0,
    new_size: Value = None,
    size_unit: str | None = None,
    columns: Headers | None = None,
    sheet: str | None = None,
    component: str | None = None,
    ignore: Collection[str] = (),
    encoding: str | None = None,
    usage: Usage | None = None,
    date_order: str | None = None,
    words: Mapping[str, str] | None = None,
) -> Findings:
    """Read an inspection log from a file or a DataFrame.

    Its columns are ``component``, ``cycles`` (or ``date``), ``result`` and ``size``, and perhaps ``sizing_sd``,
    ``action`` and ``method``, under any of their usual headings. With a ``count``, a row stands for so many parts.
    Without a ``result``, every row is ``sized``.

    Parameters
    ----------
    pod, sizing_sd, sizing_bias
        The curve for the finds and misses, and the error in mm of the sizes. Each may be given by method, as in
        ``{"ET": ..., "Visual": ...}``, where the key ``""`` serves a method that lacks its own.
    new_size
        The crack size after a repair or a replacement.
    size_unit, columns, sheet, ignore, encoding
        As in `read_tests`. Several headers may name the ``component`` together.
        For a crack with two dimensions, ``columns`` may name its ``length``, beside the ``size`` or alone.
    component
        The name for a log of one part that has no such column.
    usage
        The cycles in a flight, an hour or a year, for a log that counts in those or has only dates.
    date_order
        ``"day-first"`` or ``"month-first"``, where the dates do not show it.
    words
        What the log's own words mean, as in ``{"SAT": "not-found"}``.
    """
    named = dict(columns or {})
    only_lengths = "length" in named and "size" not in named
    options = LogOptions(
        {"size" if only_lengths and key == "length" else key: header for key, header in named.items()} or None,
        sheet,
        encoding,
        ignore,
        size_unit=size_unit,
        component=component,
        usage=usage or Usage(),
        date_order=date_order,
        words=words or {},
    )
    log = read_log(source, options)
    given = _Methods.of(log, ignore, pod, sizing_sd, sizing_bias)
    unclear = not named.keys() & {"size", "length"} and re.search("len|2 ?[ac]", log.size_header, re.IGNORECASE)
    found = Findings({}, {}, {}, length_header=log.size_header if unclear else "", columns=log.columns)
    for entry in log.entries:
        try:
            inspections = [_inspection(entry, outcome, given, new_size) for outcome in entry.outcomes]
            inspections = [_of_length(one) for one in inspections] if only_lengths else inspections
        except InputError as error:
            found.faults.setdefault(entry.part, f"{entry.place}: {error}")
            continue
        if entry.fault:
            found.faults.setdefault(entry.part, entry.fault)
        found.histories.setdefault(entry.part, []).extend(inspections)
        found.places.setdefault(entry.part, []).extend([entry.place] * len(inspections))
        if curve := given.pods[entry.method]:
            found.curves.update({one: curve for one in inspections if one.sizing_sd and not one.pod})
    for name in found.faults:
        found.histories.pop(name, None)
    announce(log.warnings, stacklevel=3)
    return found


@dataclass(frozen=True)
class _Methods:
    """The curve and the sizing error for each method as the log writes it."""

    pods: dict[str, POD | None]
    sds: dict[str, float | None]
    biases: dict[str, float | None]

    @classmethod
    def of(
        cls,
        log: Log,
        ignore: Collection[str],
        pod: POD | Mapping[str, POD] | None,
        sd: float | Mapping[str, float] | None,
        bias: float | Mapping[str, float],
    ) -> "_Methods":
        """Refuse methods that would be taken for one another."""
        known = {squash(name) for given in (pod, sd, bias) if isinstance(given, Mapping) for name in given} - {""}
        looked = (entry for entry in log.entries if entry.has(*_LOOKS))
        used = {squash(entry.method): entry.method for entry in looked if entry.method}
        if known and log.method_header is None:
            advice = f"name it, as in {line_to_use(log.columns, 'method', '...')}"
            raise InputError(f"{log.name}: methods were given, but no column says which a row used; {advice}")
        unknown = [name for key, name in used.items() if key not in known]
        if log.method_header and unknown and (known or len(used) > 1):
            entries = ", ".join(f"{toml(name)} = {{ pod = ..., sizing_sd = ... }}" for name in list(used.values())[:20])
            raise InputError(
                f"{log.name}: the column {quote(log.method_header)} names methods that have no POD and sizing error of "
                f"their own: {listing(unknown)}. To give them, write methods = {{ {entries} }}. To take all for one "
                f"method, write {line_to_ignore(ignore, log.method_header)}."
            )
        blank = [entry.place for entry in log.entries if entry.has(*_LOOKS) and not entry.method]
        if known and blank:
            said = "it names no method" + (f", nor do {len(blank) - 1:,} more rows" if len(blank) > 1 else "")
            advice = "If the method of the row above is meant, write it in each row"
            announce([unsafe("method-missing", f"{blank[0]}: {said}, so the default POD was used. {advice}.")])
        names = {entry.method for entry in log.entries}
        return cls(_by_method(pod, names), _by_method(sd, names), _by_method(bias, names))


def _by_method(given: T | Mapping[str, T] | None, names: set[str]) -> dict[str, T | None]:
    if not isinstance(given, Mapping):
        return dict.fromkeys(names, given)
    own = {squash(name): value for name, value in given.items()}
    return {name: own.get(squash(name), own.get("")) for name in names}


def _inspection(entry: Entry, outcome: RowResult, methods: _Methods, new_size: Value) -> Inspection:
    result, size, size_range, detected = outcome
    if result not in _LOOKS:
        return Inspection(entry.cycles, result, size=size, new_size=new_size if result in RESTARTS else None)
    pod = methods.pods[entry.method] if detected else None
    if result != "sized" and not size_range:
        return Inspection(entry.cycles, result, size=size, pod=pod)
    if size_range and detected and pod is None:
        raise InputError("a 'found' result needs a pod")
    sd = methods.sds[entry.method] if entry.sizing_sd is None else entry.sizing_sd
    bias = methods.biases[entry.method] or 0.0
    return Inspection(
        entry.cycles,
        result,
        size=size,
        size_range=size_range,
        sizing_sd=sd,
        sizing_bias=bias,
        pod=pod,
        length=entry.length,
    )


def _of_length(inspection: Inspection) -> Inspection:
    """The same result from a log whose sizes are lengths."""
    if inspection.size_range:
        raise InputError("a range such as '<1' can be of the depth, but not of the length")
    return replace(inspection, size=None, length=inspection.size)
