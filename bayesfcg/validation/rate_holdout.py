"""Forecast whole records, and whole stress ratios, that the calibration has not seen."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from bayesfcg._kernels import Array
from bayesfcg._spread import Executor, spread
from bayesfcg.calibration.curves import predictive_curves
from bayesfcg.calibration.model import CalibrationModel
from bayesfcg.errors import InputError, announce, gathered
from bayesfcg.mechanics.experiment import LONG_CRACK, Experiment, mean_ratio
from bayesfcg.prediction.population import Population
from bayesfcg.records import RateCurve, Record, ratio_groups
from bayesfcg.reliability.simulation import child_generator, whole_number
from bayesfcg.scatter.rate_bins import RateBins
from bayesfcg.validation.holdout import HoldOut, condensed, without
from bayesfcg.validation.scores import score

_STRESS = 100.0  # MPa, under which a curve is turned into a life


def records_by_ratio(tests: Experiment) -> dict[float, list[Record]]:
    """The records that grew, by their mean stress ratio."""
    curves = [curve for curve in tests.curves if curve.rates.any()]
    records: list[Record] = [*tests.specimens, *curves]
    ratios = np.array([*mean_ratio(tests.levels), *(np.mean(curve.ratio) for curve in curves)], float)
    return {float(np.median(ratios[group])): [records[i] for i in group] for group in ratio_groups(ratios)}


def hold_out_rates(
    model: CalibrationModel,
    *,
    by: str = "curve",
    folds: int = 4,
    samples: int = 1024,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
    executor: Executor = None,
    **sampling: Any,
) -> HoldOut:
    """Calibrate without each fold of records, or ``by="ratio"`` without each stress ratio, and forecast their lives.

    A specimen's life is that from its first reading to its last. A curve's is that of a crack under a steady stress
    which grows through it at its own rates, without its steep ends. By ratio, the ``cut`` of a forecast is the ratio.
    The other arguments are those of `hold_out`.
    """
    if by not in ("curve", "ratio"):
        raise InputError(f"by must be 'curve' or 'ratio', not {by!r}")
    tests, samples = model.tests, whole_number(samples, "samples", 256)
    groups = list(records_by_ratio(tests).items())
    records = [record for _, own in groups for record in own]
    if by == "curve":
        count, order = (
            min(whole_number(folds, "folds", 2), len(records)),
            child_generator(seed, 2).permutation(len(records)),
        )
        groups = [(np.nan, [records[i] for i in order[fold::count]]) for fold in range(count)]
    if (found := len(records if by == "curve" else groups)) < 3:
        raise InputError(f"holding {by}s out needs at least 3 of them, not {found}")

    def run_fold(group: tuple[float, list[Record]]) -> tuple[list[dict[str, object]], list[str]]:
        with gathered() as own:
            population = without(model, {one.name for one in group[1]}).fit(seed=seed, **sampling).population
        scores = {one.name: score(*_lives(tests, population, one, samples, seed)) for one in group[1]}
        return [{"specimen": name, "cut": group[0], "forecast": by, **row} for name, row in scores.items()], own

    rows, warnings = list[dict[str, object]](), list[str]()
    for done, (scored, own) in enumerate(spread(run_fold, groups, executor), 1):
        rows, warnings = rows + scored, warnings + own
        if progress:
            progress(done / len(groups))
    forecasts = pd.DataFrame(rows).sort_values("specimen", kind="stable", ignore_index=True)
    return HoldOut(np.nan, forecasts, announce(condensed(warnings)))


def _lives(tests: Experiment, population: Population, record: Record, samples: int, seed: int) -> tuple[Array, float]:
    """Those of new parts that are tested like the record, and its own."""
    if not isinstance(record, RateCurve):
        cycles, _ = predictive_curves(tests, population, record.name, samples, seed)
        return cycles[:, -1] - record.cycles[0], float(np.ptp(record.cycles))
    bins, rng = RateBins.of([record]), child_generator(seed, 4)
    order = np.flatnonzero(bins.steepness == 1)
    order = order[np.argsort(bins.ln_dk[order])]
    dk = np.exp(bins.ln_dk[order])
    sizes = 1000 / np.pi * (dk / _STRESS) ** 2
    widths = np.convolve(np.diff(sizes), [0.5, 0.5]) if np.ptp(sizes) else np.ones(len(dk))
    chosen = rng.integers(len(population.draws["ln_rate"]), size=samples)
    u = rng.standard_normal((samples, len(population.scatter.variables(calibrated=True))))
    ln_rates = population.ln_rates(chosen, dk, bins.ratios[order], LONG_CRACK, u)
    return np.exp(np.minimum(-ln_rates, 50)) @ widths, float(np.exp(-bins.ln_rates[order]) @ widths)
