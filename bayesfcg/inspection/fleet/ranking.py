"""Update every component of a fleet, and rank them by risk."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._spread import Executor, spread
from bayesfcg.engine.terms import Record, curves_of, has_failed
from bayesfcg.errors import InputError, announce
from bayesfcg.inspection.findings import Inspection
from bayesfcg.inspection.fleet.failure_count import dependent_counts, independent_counts
from bayesfcg.inspection.fleet.forecasts import Forecast, Forecaster, RecordBatch
from bayesfcg.inspection.fleet.learning import Inference, Learner
from bayesfcg.inspection.fleet.records import Group, group_of, times_of
from bayesfcg.inspection.fleet.shared_inputs import SharedInputs, inference_warnings
from bayesfcg.inspection.fleet.sharing import Sharing, check_shared
from bayesfcg.inspection.fleet.table import fleet_table, part_warnings, table_warnings
from bayesfcg.inspection.tables import Findings
from bayesfcg.inspection.updating.component import UpdatedComponent
from bayesfcg.inspection.updating.inherited import inherited_warnings
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.forecasts import check_cycles
from bayesfcg.reliability.estimates import BOUND_BELOW, check_bound_below
from bayesfcg.reliability.simulation import child_generator, whole_number

SAMPLES = 768
_MOST_ALIKE, _MOST_APART = 1000, 250  # records in a batch
_LEARNING = 0.55  # its rough share of the time of a fleet that learns


@dataclass(frozen=True, eq=False)
class Fleet(Shown):
    """The result of `update_fleet`.

    Attributes
    ----------
    table
        One row per component, the riskiest first: ``cycles`` at its last inspection; ``pf`` and that estimate's
        ``pf_cov``; quantiles of its ``remaining_life`` and of its ``size`` now; any ``warning``; and, with no numbers,
        the ``error`` in a bad record. Where ``pf_is_bound``, pf is an upper bound, and the component is ranked by it.
        Those without a pf come before all others, since their risk is unknown.
    expected_failures_cov
        The coefficient of variation of `expected_failures`.
    failures
        The probability of each number of failures, from 0 up; None if no pf was asked for.
    shared
        What was learnt of the shared inputs, if there are any.
    failed
        In a fleet that learns, the components that have failed. They count as evidence, and are not in the table.
    new_part
        In a fleet that learns, a further new part under what was learnt, for its own life, updating or plan.
    """

    table: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...] = ()
    expected_failures_cov: float = math.nan
    failures: pd.Series | None = field(default=None, repr=False)
    shared: SharedInputs | None = field(default=None, repr=False)
    failed: tuple[str, ...] = ()
    new_part: Component | None = field(default=None, repr=False)

    @property
    def expected_failures(self) -> float:
        """The sum of pf over the components that could be assessed; NaN if no pf was asked for."""
        return float(self.table["pf"].sum(min_count=1))

    @property
    def expected_failures_is_bound(self) -> bool:
        """Whether upper bounds make up more than 1 % of `expected_failures`, which is then an upper bound too."""
        return bool(self.table["pf"][self.table["pf_is_bound"]].sum() > 0.01 * self.expected_failures)

    def failures_quantile(self, share: float) -> int:
        """The smallest number of failures that is not exceeded with at least this probability."""
        if self.failures is None:
            raise InputError("the fleet has no pf, and so no number of failures: give cycles or a horizon")
        return min(int(np.searchsorted(self.failures.cumsum(), share)), len(self.failures) - 1)


def update_fleet(
    component: Component,
    findings: Findings | Mapping[str, Sequence[Inspection]],
    *,
    cycles: float | None = None,
    horizon: float | None = None,
    shared: Sequence[str] = (),
    samples: int = SAMPLES,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
    executor: Executor = None,
    bound_below: float = BOUND_BELOW,
) -> Fleet:
    """Update each component by its own results, and by what all of them show of the ``shared`` inputs.

    Each starts as ``component``.

    Parameters
    ----------
    findings
        From `read_findings`, or each component's inspections by its name.
    cycles, horizon
        Find pf by ``cycles`` from new, or within ``horizon`` cycles of each one's last inspection. With neither, the
        ranking is by the 5 % remaining life.
    shared
        The uncertain inputs that have one value in every part: the names of any of the component's distributions,
        ``"posterior"`` for the parameters of its calibration, and ``"pod"`` for the uncertain POD curves.
    samples
        Sets the effort: each pf is sampled to a coefficient of variation of 2/√samples. Without ``shared``, a
        component's results depend on the seed and its own findings, not on the rest of the fleet.
    executor
        A `concurrent.futures` executor or a Dask client, to run the components. It does not change the results.
    bound_below
        A pf that is shown to lie below this may be given as this bound.
    """
    _check(component, cycles, horizon)
    check_bound_below(bound_below)
    findings, progress = Findings.of(findings), progress or (lambda _: None)
    findings.check_measure(component.geometry)
    findings = findings.with_detections() if len(shared) else findings
    check_shared(component, shared, (one for history in findings.histories.values() for one in history))
    forecaster = Forecaster(component.light, cycles, horizon, whole_number(samples, "samples", 256), seed, bound_below)
    names, faults = findings.by_record(component, learns=bool(len(shared)))
    warnings, inference, of_learning = [*component.warnings, *inherited_warnings(component, names)], None, list[str]()
    if len(shared) and names:
        sharing = _sharing(component, shared, names)
        counts, rng = {record: len(own) for record, own in names.items()}, child_generator(seed, 1)
        inference = Learner(
            sharing, counts, samples / SAMPLES, rng, executor, lambda done: progress(_LEARNING * done)
        ).learn()
        forecaster = replace(forecaster, learnt=inference.learnt)
        of_learning = inference_warnings(inference, names, faults)
    failed = [name for record in list(names) if has_failed(record) for name in names.pop(record)]
    found, learning = dict[Record, Forecast | str](), _LEARNING if inference else 0.0
    for batch in _forecasts(forecaster, list(names), inference.own if inference else {}, executor):
        found |= batch
        progress(learning + (1 - learning) * len(found) / len(names))
    table = fleet_table(found, names, faults, cycles)
    warnings += [*of_learning, *table_warnings(table, part_warnings(found, names), cycles)]
    totals = _totals(
        [(one, len(names[record])) for record, one in found.items() if not isinstance(one, str)], inference
    )
    fleet = Fleet(table, announce(warnings), *totals, failed=tuple(failed))
    if inference is None:
        return fleet
    sharing = inference.learnt.sharing
    new_part = sharing.new_part(component, sharing.posterior_map(inference.draws), of_learning)
    return replace(fleet, shared=SharedInputs.of(inference, child_generator(seed, 2)), new_part=new_part)


def sharing_of(component: Component, findings: Findings, shared: Sequence[str]) -> Sharing:
    """What the parts share in `update_fleet` with these arguments."""
    return _sharing(component, shared, findings.with_detections().by_record(component, learns=True)[0])


def _sharing(component: Component, shared: Sequence[str], records: Iterable[Record]) -> Sharing:
    return Sharing.of(component, shared, curves_of(tuple(span for record in records for span in record)))


def _check(component: Component, cycles: float | None, horizon: float | None) -> None:
    if isinstance(component, UpdatedComponent):
        raise InputError(
            "a fleet starts from a new part, not an inspected one: put those inspections among each part's findings"
        )
    if cycles is not None and horizon is not None:
        raise InputError("give cycles or horizon, not both")
    check_cycles([cycles or horizon or 0])
    if horizon == 0:
        raise InputError("horizon must be above 0 cycles")


def _forecasts(
    forecaster: Forecaster, records: list[Record], own: dict[Record, Array], executor: Executor
) -> Iterator[dict[Record, Forecast | str]]:
    """A batch at a time. Similar records stay together, in the order in which they have most terms in common."""
    groups, batches = defaultdict[Group | None, list[Record]](list), list[RecordBatch]()
    for record in sorted(records, key=lambda record: times_of(record)[::-1]):
        groups[group_of(record, forecaster.ahead(record))].append(record)
    for group, alike in groups.items():
        size = _MOST_ALIKE if group else int(np.clip(len(alike) // 64, 1, _MOST_APART))
        for first in range(0, len(alike), size):
            batches.append(
                RecordBatch(group, some := alike[first : first + size], [own.get(record) for record in some])
            )
    for batch, found in zip(batches, spread(forecaster.forecasts, batches, executor), strict=True):
        yield dict(zip(batch.records, found, strict=True))


def _totals(forecasts: list[tuple[Forecast, int]], inference: Inference | None) -> tuple[float, pd.Series | None]:
    """The error of the expected number of failures, and their distribution, with so many parts to each forecast.

    The errors of those from one sample add up, and so do those that come from the shared inputs' posterior.
    """
    known = [(one, one.pf, parts) for one, parts in forecasts if one.pf]
    if not known:
        return math.nan, None
    total, sampling, shared = 0.0, defaultdict[int, float](float), np.zeros(1)
    for one, pf, parts in (entry for entry in known if not entry[1].is_bound):
        total += parts * pf.value
        sampling[one.source] += parts * pf.value * pf.cov
        shared = shared + parts * pf.value * (one.effect.errors if one.effect else 0)
    noise = math.hypot(*sampling.values()) / total if total else 0.0
    values, counts = np.array([pf.value for _, pf, _ in known]), np.array([parts for _, _, parts in known])
    if inference:
        shifts = np.array([one.effect.shift for one, _, _ in known if one.effect])
        chances = dependent_counts(values, counts, shifts, noise, inference.learnt.frame.v(inference.draws))
    else:
        chances = independent_counts(values, counts)
    cov = math.hypot(noise, *shared / total) if total else math.nan
    return cov, pd.Series(chances, name="probability").rename_axis("failures")
