"""Forecast the remaining life of specimens that the calibration has not seen."""

from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from bayesfcg._display import Shown
from bayesfcg._kernels import Array
from bayesfcg._spread import Executor, spread
from bayesfcg.calibration.model import CalibrationModel
from bayesfcg.calibration.result import Calibration
from bayesfcg.errors import InputError, announce, gathered, reworded, typed, unsafe
from bayesfcg.inspection import Inspection, update
from bayesfcg.prediction.component import Component
from bayesfcg.records import Specimen, by_kind
from bayesfcg.reliability.simulation import child_generator, whole_number
from bayesfcg.scatter.paths import Path
from bayesfcg.validation.scores import score, summarise
from bayesfcg.validation.target import arrival, common_target

_CUTS = np.array([0.25, 0.5])  # of the growth to the target
_FINEST = 0.002  # the least sd of a reading over its size: finer ones would strain the sampler of some models


@dataclass(frozen=True, eq=False)
class HoldOut(Shown):
    """The result of `hold_out`.

    Attributes
    ----------
    target
        The size, mm, at which a life ends; NaN from `hold_out_rates`.
    forecasts
        A row for each ``specimen``, ``cut`` and ``forecast``, which is ``updated`` with the specimen's readings or,
        for the ``population``, only with its survival. It has the ``truth`` and the forecast's quantiles in cycles;
        ``pit``, the forecast probability of a life below the truth; and the CRPS of the life and of its logarithm.
    specimens
        How many were to be forecast. One with no second reading up to a cut has no forecast from there.
    """

    target: float
    forecasts: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...] = ()
    specimens: int = 0

    def summary(self) -> pd.DataFrame:
        """Mean scores for each kind of forecast at each cut, and at ``all``.

        ``coverage`` is the share of truths within the 90 % interval and ``too_long`` the share below it, the unsafe
        side. ``median_error`` is relative to the truth. ``left_out`` counts the specimens without a forecast.
        """
        rows: dict[tuple[Hashable, str], dict[str, float]] = {}
        for kind, own in self.forecasts.groupby("forecast", sort=False):
            rows |= {(kind, f"{cut:.4g}"): self._scores(here) for cut, here in own.groupby("cut")}
            rows[kind, "all"] = self._scores(own)
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["forecast", "cut"])

    def _scores(self, forecasts: pd.DataFrame) -> dict[str, float]:
        return summarise(forecasts) | {"left_out": max(self.specimens - forecasts["specimen"].nunique(), 0)}

    def __str__(self) -> str:
        table = self.summary().to_string(float_format="{:.4g}".format)
        title = f"Remaining life to {self.target:.4g} mm" if self.target > 0 else "Life over each record's own range"
        return "\n".join([title, table, *(f"Warning: {w}" for w in self.warnings)])


def hold_out(
    model: CalibrationModel,
    *,
    cuts: Sequence[float] | None = None,
    target: float | None = None,
    folds: int = 4,
    readings: int = 3,
    samples: int = 1024,
    seed: int = 1,
    progress: Callable[[float], None] | None = None,
    executor: Executor = None,
    **sampling: Any,
) -> HoldOut:
    """Calibrate without each fold of whole specimens in turn, and forecast their lives from part-way.

    Parameters
    ----------
    cuts
        Sizes in mm up to which a specimen is watched. By default a quarter and a half of the way to the target.
    target
        The size in mm that ends a life. By default the largest that every specimen reached.
    readings
        How many readings after the first a forecast is given, evenly spread and ending with the last up to the cut.
        Their sd is the fitted gauge error, and at least 0.2 % of the size.
    samples
        The size of each forecast.
    executor
        A `concurrent.futures` executor or a Dask client, to run the folds.
    sampling
        Keywords of `CalibrationModel.fit`.
    """
    tests = model.tests
    steady = [specimen for specimen in tests.specimens if not specimen.changing]
    paths, names = [Path.of(i, one) for i, one in enumerate(steady)], [one.name for one in steady]
    if len(paths) < 3:
        others = "; for rates and changing loads, use hold_out_rates" if len(tests.names) > len(paths) else ""
        raise InputError(f"holding specimens out needs at least 3 of them, not {len(paths)}{others}")
    folds, samples = min(whole_number(folds, "folds", 2), len(paths)), whole_number(samples, "samples", 256)
    end = common_target(paths, names, target)
    shown = _shown(paths, cuts, end, whole_number(readings, "readings"))
    order, rows, warnings = child_generator(seed, 2).permutation(len(paths)), list[dict[str, object]](), list[str]()

    def run_fold(unseen: np.ndarray) -> tuple[list[dict[str, object]], list[str]]:
        with gathered() as own:
            scored, fit = [], without(model, {names[i] for i in unseen}).fit(seed=seed, **sampling)
            gauge_sd = float(np.median(fit.likelihood_arguments()[:, -1]))
            for i in unseen:
                part = _component(fit, steady[i], paths[i], gauge_sd, end)
                for cut, chosen in shown[i].items():
                    for kind, found in _forecasts(part, paths[i], chosen, gauge_sd, samples, seed + int(i)):
                        scored.append({"specimen": names[i], "cut": cut, "forecast": kind, **found})
        return scored, own

    for done, (scored, own) in enumerate(spread(run_fold, [order[i::folds] for i in range(folds)], executor), 1):
        rows, warnings = rows + scored, warnings + own
        if progress:
            progress(done / folds)
    forecasts = pd.DataFrame(rows).sort_values(["specimen", "cut"], kind="stable", ignore_index=True)
    return HoldOut(end, forecasts, announce(condensed(warnings)), len(paths))


def without(model: CalibrationModel, names: Collection[str]) -> CalibrationModel:
    """The model of the other records, as they were fitted."""
    rest = [record for record in model.tests.records if record.name not in names]
    of_sizes = () if by_kind(rest)[0] else ("gauge_sd", "yield_stress")
    return replace(model, specimens=rest, screen=False, size_range=None, dk_range=None, **dict.fromkeys(of_sizes))  # type: ignore[arg-type]


def _shown(paths: list[Path], cuts: Sequence[float] | None, target: float, count: int) -> list[dict[float, np.ndarray]]:
    """For each specimen and cut, the readings that its forecast is given."""
    start = max(path.readings[0] for path in paths)
    sizes = start + _CUTS * (target - start) if cuts is None else np.unique(np.asarray(cuts, float))
    if not sizes.size:
        raise InputError("cuts is empty")
    shown: list[dict[float, np.ndarray]] = [{} for _ in paths]
    for cut in sizes.tolist():
        if not cut < target:
            raise InputError(f"a cut must lie below the target of {target:g} mm, not at {cut:g} mm")
        for own, path in zip(shown, paths, strict=True):
            last = np.argmax(path.readings > min(cut * (1 + 1e-9), target * (1 - 1e-12))) - 1
            if last > 0:
                own[cut] = np.unique(np.ceil(last * np.arange(1, count + 1) / count).astype(int))
        if not any(cut in own for own in shown):
            raise InputError(f"no specimen has a second reading up to the cut at {cut:g} mm; give larger cuts")
    return shown


def _component(fit: Calibration, specimen: Specimen, path: Path, gauge_sd: float, target: float) -> Component:
    first = path.readings[0]
    start = stats.lognorm(gauge_sd / first, scale=first) if gauge_sd else first
    tests = fit.model.tests
    return Component(
        fit, tests.geometry_of(specimen), tests.load_of(specimen), initial_size=start, critical_size=target
    )


def _forecasts(
    part: Component, path: Path, chosen: np.ndarray, sd: float, samples: int, seed: int
) -> Iterator[tuple[str, dict[str, float]]]:
    cycles = path.cycles[chosen] - path.cycles[0]
    truth = float(arrival(path.cycles, path.readings, part.critical_size) - cycles[-1])
    sized = [
        Inspection(count, "sized", size=size, sizing_sd=max(sd, _FINEST * size))
        for count, size in zip(cycles, path.readings[chosen], strict=True)
    ]
    for kind, found in (("updated", sized), ("population", [Inspection(cycles[-1], "survived")])):
        lives: Array
        try:
            lives = update(part, found, samples=samples, seed=seed).life().samples
        except InputError as error:
            if "impossible" not in str(error):
                raise
            announce(
                [
                    unsafe(
                        "impossible-record",
                        "The model finds a specimen's history impossible; that counts as a forecast of no life left.",
                    )
                ]
            )
            lives = np.zeros(1)
        yield kind, score(lives, truth)


def condensed(warnings: list[str]) -> list[str]:
    """One example of each kind of warning."""
    kinds = {typed(text).code: text for text in reversed(warnings)}
    return [reworded(text, f"In at least one held-out fit or forecast: {text}") for text in reversed(kinds.values())]


def rank(results: Mapping[str, HoldOut]) -> pd.DataFrame:
    """Order models by the mean CRPS of ln(remaining life) of their updated forecasts, best first.

    ``behind`` is a model's excess over the best, and ``behind_se`` its standard error over specimens.
    """
    if not results:
        raise InputError("there is nothing to rank")
    updated = {name: one.forecasts.query("forecast != 'population'") for name, one in results.items()}
    truths = {name: rows.set_index(["specimen", "cut"])["truth"] for name, rows in updated.items()}
    first = next(iter(truths))
    for name, own in truths.items():
        if not (own.index.equals(truths[first].index) and np.allclose(own, truths[first])):
            raise InputError(f"'{name}' and '{first}' forecast different things: give both the same specimens and cuts")
    table = pd.DataFrame.from_dict({name: summarise(rows) for name, rows in updated.items()}, orient="index")
    table = table.sort_values("log_crps")
    sums = pd.DataFrame({name: rows.groupby("specimen")["log_crps"].sum() for name, rows in updated.items()})
    errors = sums.sub(sums[table.index[0]], axis=0).sem() * len(sums) / table["forecasts"]
    return table.assign(behind=table["log_crps"] - table["log_crps"].iloc[0], behind_se=errors)
