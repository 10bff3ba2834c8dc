"""``bayesfcg validate``: test the growth models of a study and of its variants on their own records."""

import os
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Any

import pandas as pd

from bayesfcg import report, validation
from bayesfcg._spread import Executor
from bayesfcg.errors import InputError, announce, gathered, remark, reworded, unsafe
from bayesfcg.io.atomic import write_together
from bayesfcg.io.table import escape_cell
from bayesfcg.records import by_kind
from bayesfcg.study.heading import ReportHeading
from bayesfcg.study.outcome import Outcome
from bayesfcg.study.output import document, draw, make_folder, to_json
from bayesfcg.study.plan import Plan, open_study
from bayesfcg.study.section import Section
from bayesfcg.study.steps import Steps, silent, steady
from bayesfcg.study.variants import read_variants
from bayesfcg.validation.astm import METHODS
from bayesfcg.validation.leave_one_out import observable, same_records
from bayesfcg.validation.rate_holdout import records_by_ratio

if TYPE_CHECKING:
    from bayesfcg.calibration.model import CalibrationModel
    from bayesfcg.calibration.result import Calibration

_MISFIT = 0.01
_LEAST = {"folds": 2, "readings": 1, "samples": 256}


def validate_study(
    study: str | os.PathLike[str], out: str | os.PathLike[str], *, steps: Steps = silent, executor: Executor = None
) -> dict[str, Any]:
    """Validate a study file, or a bundled study by name; write its outputs to the folder ``out``.

    Returns what validation.json holds. A `concurrent.futures` executor or a Dask client runs the folds.
    """
    steps = steady(steps)
    with gathered() as warnings:
        file = open_study(study, step=steps)
        section, models = file.table("validate", {}), _read_models(file)
        options, outcome = read_options(section), Outcome(make_folder(out, file), steps)
        outcome.results.update(ReportHeading.read(file).results())
        seed, fits, reports = file.count("seed", 1, least=0), {}, {}
        held: dict[str, dict[str, validation.HoldOut]] = {}
        for name, (model, sampling, prefix) in models.items():
            with gathered() as own, section.blame():
                held[name] = {}
                for kind, hold in _hold_outs(model, options).items():
                    with steps(f"{name}: Forecasting held-out {kind}s") as progress:
                        held[name][kind] = hold(model, seed=seed, progress=progress, executor=executor, **sampling)
                with steps(f"{name}: Calibrating on all specimens") as progress:
                    fits[name] = model.fit(**sampling, seed=seed, progress=progress)
                reports[name] = _report(fits[name], held[name], seed, outcome, prefix)
            announce(reworded(warning, f"{name}: {warning}") for warning in own)
        first = next(iter(models))
        leading = {name: next(iter(own.values())) for name, own in held.items()}
        results = {
            "target": leading[first].target if "specimen" in held[first] else None,
            "models": reports,
            "ranking": _rows(validation.rank(leading).rename_axis("model")),
            "loo": _loo(fits, steps),
            "astm_e647": _astm(models[first][0], outcome),
        }
        forecasts = {name: pd.concat([one.forecasts for one in own.values()]) for name, own in held.items()}
        _write(pd.concat(forecasts, names=["model"]).droplevel(1), outcome, "forecasts")
    pictures = {f"{name}.png": png for name, png in draw(outcome, warnings).items()}
    results = document(outcome.results | results, file, seed, warnings)
    write_together(outcome.folder, outcome.files | pictures | {"validation.json": to_json(results)})
    return results


def read_options(section: Section) -> dict[str, Any]:
    """The keywords of `hold_out` that ``[validate]`` gives."""
    section.allow("cuts", "target", "folds", "readings", "samples")
    counts = {key: section.count(key, least=least, most=1e6) for key, least in _LEAST.items() if key in section}
    return {
        "cuts": section.numbers("cuts", "length", None),
        "target": section.number("target", "length", None),
        **counts,
    }


def _read_models(file: Section) -> dict[str, tuple["CalibrationModel", dict[str, Any], str]]:
    """By name, the study's model and that of each variant that changes it, with its sampling and its files' prefix."""
    studies = [("", "", file)]
    studies += [(one.name, f"variant-{one.number}-", one.study) for one in read_variants(file) if not one.keeps_growth]
    models: dict[str, tuple[CalibrationModel, dict[str, Any], str]] = {}
    for name, prefix, study in studies:
        plan = Plan.read(study)
        if (model := plan.growth.model) is None:
            raise study.error("there is nothing to validate without [tests]")
        name = name or f"{model.law.kind}, {model.scatter.kind}"
        if name in models:
            raise study.error(f"two models are named '{name}'", "name")
        if models and not same_records(model, next(iter(models.values()))[0]):
            raise study.error("models are compared on the same specimens, so a variant cannot change them", "tests")
        models[name] = model, plan.sampling, prefix
    return models


def _hold_outs(model: "CalibrationModel", options: dict[str, Any]) -> dict[str, Callable[..., validation.HoldOut]]:
    """Alike specimens are forecast from part-way. Any other record is forecast whole, and so is each stress ratio."""
    tests = model.tests
    steady = [specimen for specimen in tests.specimens if not specimen.changing]
    alike = model.common_geometry is not None
    ratios = records_by_ratio(tests)
    records = sum(map(len, ratios.values()))
    if alike and len(steady) == records:
        return {"specimen": partial(validation.hold_out, **options)}
    found = {"specimen": partial(validation.hold_out, **options)} if alike and len(steady) >= 3 else {}
    for key in () if found else ("cuts", "target", "readings"):
        if options.get(key) is not None:
            raise InputError(f"{key} has no use here, since these records are forecast whole")
    whole = {key: options[key] for key in ("folds", "samples") if key in options}
    if len(ratios) < 3 or records > len(ratios):
        found["curve"] = partial(validation.hold_out_rates, **whole)
    return found | ({"ratio": partial(validation.hold_out_rates, by="ratio", **whole)} if len(ratios) >= 3 else {})


def _report(
    fit: "Calibration", held: dict[str, validation.HoldOut], seed: int, outcome: Outcome, prefix: str
) -> dict[str, Any]:
    checks = {}
    if "specimen" in held:
        with outcome.step("Simulating repeats of the tests"):
            checks = validation.predictive_checks(fit, target=held["specimen"].target, seed=seed)
    outcome.figures[f"{prefix}pit"] = partial(report.plot_pit, next(iter(held.values())))
    if fit.model.tests.curves:
        outcome.figures[f"{prefix}residuals"] = partial(report.plot_residuals, fit)
    outcome.figures.update({f"{prefix}check-{name}": partial(report.plot_check, checks, name) for name in checks})
    if failed := [name for name, check in checks.items() if check.p_value < _MISFIT]:
        announce(
            [
                unsafe(
                    "predictive-check-failed",
                    f"The model does not reproduce the tests' {' and '.join(failed)} (p below {_MISFIT}).",
                )
            ]
        )
    medians = fit.summary()["q50"]
    return {
        **{"law": fit.model.law.kind, "scatter": fit.model.scatter.kind, "C": medians["C"], "m": medians.get("m")},
        "held_out": [row for one in held.values() for row in _rows(one.summary())],
        "checks": {name: check.p_value for name, check in checks.items()},
    }


def _loo(fits: dict[str, "Calibration"], steps: Steps) -> dict[str, Any]:
    """A table for each observable that two or more of the models share."""
    alike: dict[str, dict[str, Calibration]] = {}
    for name, fit in fits.items():
        alike.setdefault(observable(fit), {})[name] = fit
    for kind, own in alike.items() if len(alike) > 1 else ():
        if len(own) == 1:
            announce(
                [
                    unsafe(
                        "model-not-compared",
                        f"LOO leaves out '{next(iter(own))}': no other model's likelihood is a density of {kind}.",
                    )
                ]
            )
    with steps("Comparing"):
        tables = {kind: validation.compare_loo(own) for kind, own in alike.items() if len(own) > 1}
    return {kind: _rows(table.rename_axis("model")) for kind, table in tables.items()}


def _astm(model: "CalibrationModel", outcome: Outcome) -> dict[str, Any]:
    tests = model.tests
    specimens = [one for one in by_kind(model.specimens)[0] if one.name in {used.name for used in tests.specimens}]
    if not specimens:
        return {}
    rates = {name: validation.growth_rates(specimens, tests.geometry, tests.load, name) for name in METHODS}
    if tests.coverage.ratio_low < 0:
        announce(
            [
                remark(
                    "astm-negative-ratio",
                    "By ASTM E647, ΔK at a negative stress ratio is K_max, so its C is not that of the calibration.",
                )
            ]
        )
    labels = {"size": "size [mm]", "dk": "dk [MPa*m^0.5]", "rate": "rate [mm/cycle]"}
    _write(pd.concat(rates, names=["method"]).droplevel(1).rename(columns=labels), outcome, "rates")
    fits = {}
    for name, table in rates.items():
        try:
            fits[name] = asdict(validation.fit_paris(table))
        except InputError as error:
            announce([unsafe("no-fit", f"There is no {name} fit: {error}.")])
    return fits


def _rows(table: pd.DataFrame) -> list[Any]:
    return table.reset_index().to_dict("records")


def _write(table: pd.DataFrame, outcome: Outcome, name: str) -> None:
    escaped = table.reset_index().map(lambda cell: escape_cell(cell) if isinstance(cell, str) else cell)
    outcome.attach(f"{name}.csv", escaped.to_csv(index=False, float_format="%.6g"))
