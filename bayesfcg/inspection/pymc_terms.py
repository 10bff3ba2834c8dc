"""POD curves and the results of inspections as terms of a PyMC model."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import NamedTuple, TypeVar, cast

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pytensor.tensor import TensorVariable
from scipy.special import log_ndtr

from bayesfcg._kernels import Array
from bayesfcg._parameters import Parametric, Value, is_random
from bayesfcg.engine.terms import (
    LIFE_SD,
    Call,
    Detected,
    Failed,
    Measured,
    Missed,
    Span,
    Survived,
    Term,
    WithinRange,
    ln_normal_share,
)
from bayesfcg.errors import InputError
from bayesfcg.inspection.findings import RESTARTS, Inspection, check_depth_only, record_of
from bayesfcg.inspection.pod.curves import POD
from bayesfcg.inspection.tables import Findings
from bayesfcg.loads import Load
from bayesfcg.mechanics.geometries import Geometry
from bayesfcg.mechanics.laws import GrowthLaw
from bayesfcg.reliability import from_standard
from bayesfcg.tensors.grown import LARGEST, tensors
from bayesfcg.tensors.growth import TensorLike, crack_size, cycles_to
from bayesfcg.tensors.labels import check_order
from bayesfcg.tensors.operation import elementwise

Kind = TypeVar("Kind", bound=Term)
Model = TypeVar("Model", bound=Parametric)
_CERTAIN = 700.0  # the log odds of what a curve calls certain
_KNOWN = (Survived, Failed, Detected, Missed, Measured, WithinRange)
_FAR = 10 * LARGEST  # stands for the open end of a range, since an infinite one has no slope


def detection(pod: POD, size: TensorLike, name: str = "pod") -> TensorVariable:
    """The probability of a call at each size in mm, as for ``pm.Bernoulli``.

    A fitted curve, or one with a distribution, adds standard normal variables of this ``name`` to the model in context.
    """
    return pt.sigmoid(_log_odds(pod, size, name))


def _log_odds(pod: POD, size: TensorLike, name: str) -> TensorVariable:
    given = tensors(pod)
    normals = pm.Normal(name, shape=pod.dimension) if pod.dimension else ()
    function = partial(_log_odds_at, pod.sampled(dict.fromkeys(given, np.nan)), list(given))
    ln_size = pt.log(pt.maximum(pt.as_tensor(size).astype("float64"), 1e-300))
    return elementwise(function, ln_size, *given.values(), *(normals[i] for i in range(pod.dimension)))


def _log_odds_at(pod: POD, names: list[str], columns: Array) -> Array:
    curve = pod.sampled({name: row[:, None] for name, row in zip(names, columns[1:], strict=False)})
    found, missed = curve.ln_chances(np.exp(columns[0])[:, None], columns[1 + len(names) :].T)
    return np.clip(found - missed, -_CERTAIN, _CERTAIN)[:, 0]


class _PartCrack(NamedTuple):
    """One crack of part number ``part``."""

    part: int
    span: Span


def observe_findings(
    findings: Findings | Mapping[str, Sequence[Inspection]],
    initial_size: TensorLike,
    law: GrowthLaw,
    geometry: Geometry,
    load: Load,
    *,
    critical_size: TensorLike = LARGEST,
    life_sd: TensorLike = LIFE_SD,
    name: str = "findings",
) -> dict[str, TensorVariable]:
    """Add what was found of some parts to the ``pm.Model`` in context, and return the observed variables by kind.

    The kinds are ``found``, for hits and misses; ``size``; ``range``; ``failed``; and ``survived``, for each crack's
    last result. Each tensor is one value, or has one for each part, in the order of the findings.

    Parameters
    ----------
    findings
        From `read_findings`, or the inspections of each part by its name. Their ``sizing_sd`` and ``new_size`` may be
        tensors too. A repair or a replacement starts a new crack.
    life_sd
        The sd of ln(cycles to failure) about the computed life, which also softens the condition of survival.
    """
    histories = _histories(findings)
    cracks = _cracks(histories, [law, geometry], load)
    own = partial(_of_cracks, parts=np.array([crack.part for crack in cracks]), names=list(histories))
    law, geometry, load = _with(law, own), _with(geometry, own), _with(load, own)
    start = _starts(cracks, initial_size, own, name)
    observed = _observe_sizes(cracks, lambda cycles: crack_size(cycles, start, law, geometry, load), name)
    life = cycles_to(own("critical_size", critical_size), start, law, geometry, load)
    return observed | _observe_ends(cracks, pt.log1p(life), life_sd, name)


def _histories(findings: Findings | Mapping[str, Sequence[Inspection]]) -> Mapping[str, Sequence[Inspection]]:
    if isinstance(findings, Findings):
        for fault in findings.faults.values():
            raise InputError(fault)
        findings = findings.with_detections().histories
    if not isinstance(findings, Mapping) or not any(findings.values()):
        raise InputError("give findings from read_findings, or a mapping from each part's name to its inspections")
    return findings


def _cracks(histories: Mapping[str, Sequence[Inspection]], of_part: list[Parametric], load: Load) -> list[_PartCrack]:
    cracks, individual = [], any(one.ndim for model in of_part for one in tensors(model).values())
    for number, (name, history) in enumerate(histories.items()):
        for one in history:
            check_depth_only(one)
            if one.result == "replaced" and individual:
                raise InputError(f"'{name}' was replaced, and the new part has its own parameters: list it as a part")
            if one.result in RESTARTS and load.sequential:
                raise InputError(f"'{name}' was {one.result}, but a crack cannot start midway in an ordered load")
            for kind in {type(term) for term in one.terms()} - {*_KNOWN}:
                raise InputError(f"'{name}' has a result of the kind {kind.__name__}, which has no form in PyMC")
        try:
            cracks += [_PartCrack(number, span) for span in record_of(history) if span.terms]
        except InputError as error:
            raise InputError(f"'{name}': {error}") from None
    return cracks


def _of_cracks(name: str, value: TensorLike, parts: np.ndarray, names: list[str]) -> TensorVariable:
    check_order(name, value, names)
    tensor, count = pt.as_tensor(value).astype("float64"), len(names)
    if tensor.ndim > 1 or (tensor.ndim and tensor.type.shape[0] not in (None, count)):
        raise InputError(f"{name} must be one value, or one for each of the {count} parts")
    return pt.specify_shape(tensor, count)[parts] if tensor.ndim else tensor


def _with(model: Model, change: Callable[[str, Value], Value]) -> Model:
    changed = {name: change(name, one) for name, one in tensors(model).items()}
    if retardation := getattr(model, "retardation", None):
        changed["retardation"] = _with(retardation, change)
    return replace(model, **changed) if changed else model


def _starts(
    cracks: list[_PartCrack], initial_size: TensorLike, own: Callable[[str, Value], TensorVariable], name: str
) -> TensorVariable:
    start = pt.broadcast_to(own("initial_size", initial_size), (len(cracks),))
    by_size: dict[Value, list[int]] = {}
    for i, crack in enumerate(cracks):
        if crack.span.restart:
            by_size.setdefault(crack.span.restart.new_size, []).append(i)
    if by_size.pop(None, None) and not isinstance(initial_size, Real):
        raise InputError("a repair or a replacement needs a new_size here, since the initial size is not one number")
    for number, (size, places) in enumerate(by_size.items(), 1):
        if is_random(size):
            scores = pm.Normal(f"{name}_new_size_{number}", shape=len(places))
            size = elementwise(partial(from_standard, size), scores)
        start = pt.set_subtensor(start[np.array(places)], size)
    return start


def _observe_sizes(
    cracks: list[_PartCrack], sizes_at: Callable[[Array], TensorVariable], name: str
) -> dict[str, TensorVariable]:
    """The hits, misses and readings."""
    of_depth = [[term for term in crack.span.terms if term.reads == "depth"] for crack in cracks]
    times = [{cycles: row for row, cycles in enumerate(dict.fromkeys(term.cycles for term in own))} for own in of_depth]
    if not (seen := [(times[i][term.cycles], i, term) for i, own in enumerate(of_depth) for term in own]):
        return {}
    rows, columns, terms = zip(*seen, strict=True)
    ages, observed = np.zeros((max(rows) + 1, len(cracks))), {}
    ages[rows, columns] = [term.cycles for term in terms]
    sizes = sizes_at(ages)[np.array(rows), np.array(columns)]
    if calls := _of_kind(terms, Call):
        observed["found"] = _observe_calls(calls, sizes, name)
    if sized := _of_kind(terms, Measured):
        biases, readings = np.array([(term.bias, term.value) for term in sized.values()], float).T
        sd = _sizing_sds([term.sd for term in sized.values()])
        observed["size"] = pm.Normal(f"{name}_size", sizes[np.array([*sized])] + biases, sd, observed=readings)
    if ranged := _of_kind(terms, WithinRange):
        observed["range"] = _observe_ranges([*ranged.values()], sizes[np.array([*ranged])], name)
    return observed


def _of_kind(terms: Sequence[Term], kind: type[Kind]) -> dict[int, Kind]:
    return {i: term for i, term in enumerate(terms) if isinstance(term, kind)}


def _observe_calls(calls: dict[int, Call], sizes: TensorVariable, name: str) -> TensorVariable:
    """Whether each inspection, by its place among the ``sizes``, called a crack."""
    by_curve: dict[Hashable, list[int]] = {}
    for i, call in calls.items():
        by_curve.setdefault(call.curve.identity, []).append(i)
    odds = [
        _log_odds(cast(POD, calls[own[0]].curve), sizes[np.array(own)], f"{name}_pod_{number}")
        for number, own in enumerate(by_curve.values(), 1)
    ]
    order = np.argsort(np.concatenate([*by_curve.values()]))
    hits = [int(type(one) is Detected) for one in calls.values()]
    return pm.Bernoulli(f"{name}_found", logit_p=pt.concatenate(odds)[order], observed=hits)


def _sizing_sds(given: list[Value]) -> TensorVariable:
    sds = {sd: i for i, sd in enumerate(dict.fromkeys(given))}
    return pt.stack([pt.as_tensor(sd).astype("float64") for sd in sds])[[sds[one] for one in given]]


def _observe_ranges(terms: list[WithinRange], sizes: TensorVariable, name: str) -> TensorVariable:
    """That each reading fell within its range."""
    lows, highs = np.clip([(term.low, term.high) for term in terms], -_FAR, _FAR).T
    sd = _sizing_sds([term.sd for term in terms])
    odds = elementwise(_log_odds_within, (lows - sizes) / sd, (highs - sizes) / sd)
    return pm.Bernoulli(f"{name}_range", logit_p=odds, observed=np.ones(len(terms), int))


def _log_odds_within(scores: Array) -> Array:
    low, high = scores
    return np.minimum(ln_normal_share(low, high) - np.logaddexp(log_ndtr(low), log_ndtr(-high)), _CERTAIN)


def _observe_ends(
    cracks: list[_PartCrack], ln_life: TensorVariable, sd: TensorLike, name: str
) -> dict[str, TensorVariable]:
    """When each crack failed, and when it was last known to be whole."""
    failed, whole = (
        {
            i: term.cycles
            for i, crack in enumerate(cracks)
            for term in crack.span.terms
            if type(term) is kind and term.cycles
        }
        for kind in (Failed, Survived)
    )
    observed = {}
    if failed:
        ages = np.array([*failed.values()], float)
        observed["failed"] = pm.LogNormal(f"{name}_failed", ln_life[np.array([*failed])], sd, observed=ages)
    if whole:
        scores = (ln_life[np.array([*whole])] - np.log([*whole.values()])) / sd
        # A logistic of the same variance: its tail is a straight line, where a normal's would be a wall.
        odds = scores * np.pi / np.sqrt(3)
        observed["survived"] = pm.Bernoulli(f"{name}_survived", logit_p=odds, observed=np.ones(len(whole), int))
    return observed
