"""Whether the model finds a record plausible."""

import math

import numpy as np

from bayesfcg._kernels import Array
from bayesfcg.engine.service_model import ServiceModel, Trajectories
from bayesfcg.engine.terms import Record, Score
from bayesfcg.errors import unsafe

JUDGED = 128
"""The number of equally likely points at which the terms' misfits are taken."""


@np.errstate(all="ignore")
def record_warnings(model: ServiceModel, u: Array) -> list[str]:
    """`implausibility`, at equally likely points of the posterior."""
    return implausibility(model.record, u[:, model.informed], list(Trajectories(model, u[:JUDGED]).scores()))


def implausibility(record: Record, u: Array, scores: list[Score]) -> list[str]:
    """Warnings from the ``scores`` of a record's terms, and from its posterior's informed variables ``u``."""
    count = sum(len({term.cycles for term in span.terms}) for span in record)
    total, largest = np.sum([one.misfit for one in scores], axis=0), np.max([one.worst for one in scores], 0, initial=0)
    misfit, worst = (float(np.sort(values, axis=None)[np.size(values) // 2]) for values in (total, largest))
    mean = u.mean(axis=0)
    shift = max(float(mean @ mean) - 3 * len(mean) / len(u), 0.0)
    # Twice the expected misfit is allowed, and then as much as a 1 in 100,000 chance adds.
    if shift > 20 or worst > 100 or shift + misfit - worst * (count > 10) > 23 + 2 * count:
        said = (
            "The model finds this inspection history nearly impossible: it needs a part "
            f"{math.sqrt(shift):.1f} standard deviations from the typical one, and one result still lies "
            f"{math.sqrt(worst):.1f} off. Check the records, their units, the sizing error and the priors."
        )
        return [unsafe("implausible-record", said)]
    if worst > 36:
        said = (
            f"One result lies {math.sqrt(worst):.1f} standard deviations from what the others imply. "
            "Check it; measured cracks do pause and jump more than the model's."
        )
        return [unsafe("outlying-result", said)]
    return []
