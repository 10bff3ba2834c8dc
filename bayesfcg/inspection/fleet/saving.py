"""A fleet's results as plain values and arrays, so that a later run of the same study need not find them again."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from bayesfcg.calibration.stored_warnings import restored, with_kinds
from bayesfcg.inspection.fleet.ranking import Fleet, sharing_of
from bayesfcg.inspection.fleet.shared_inputs import SharedInputs
from bayesfcg.inspection.tables import Findings
from bayesfcg.prediction.component import Component
from bayesfcg.prediction.posterior_map import PosteriorMap


def fleet_values(fleet: Fleet) -> dict[str, Any]:
    """All that `fleet_from` needs beside the inputs of the fleet."""
    values = {
        "table": _columns(fleet.table),
        "warnings": with_kinds(fleet.warnings),
        "cov": fleet.expected_failures_cov,
        "failures": None if fleet.failures is None else fleet.failures.to_numpy(),
        "failed": fleet.failed,
    }
    if fleet.shared and fleet.new_part:
        inputs, learnt = fleet.shared, fleet.new_part.distribution.shared
        values["shared"] = [_columns(inputs.prior), _columns(inputs.posterior), inputs.units, inputs.error]
        values["learnt"] = [vars(learnt.posterior), with_kinds(learnt.warnings)]
    return values


def fleet_from(values: dict[str, Any], component: Component, findings: Findings, shared: Sequence[str]) -> Fleet:
    """The fleet that gave these ``values``, from these arguments of `update_fleet`."""
    failures, inputs, new_part = values["failures"], None, None
    if failures is not None:
        failures = pd.Series(failures, name="probability").rename_axis("failures")
    if "shared" in values:
        prior, posterior, units, error = values["shared"]
        inputs = SharedInputs(pd.DataFrame(prior), pd.DataFrame(posterior), units, error)
        arrays, warnings = values["learnt"]
        sharing = sharing_of(component, findings, shared)
        new_part = sharing.new_part(component, PosteriorMap(**arrays), restored(*warnings))
    table, warnings = pd.DataFrame(values["table"]), restored(*values["warnings"])
    return Fleet(table, warnings, values["cov"], failures, inputs, tuple(values["failed"]), new_part)


def _columns(table: pd.DataFrame) -> dict[str, Any]:
    return {str(name): one.to_numpy() if one.dtype.kind in "fib" else one.tolist() for name, one in table.items()}
