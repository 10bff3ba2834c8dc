"""What each result shows of itself: a sentence, a table and a plot."""

import html
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial, singledispatch

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from bayesfcg import reliability, report
from bayesfcg.calibration.load_record import LoadPosterior
from bayesfcg.calibration.result import Calibration, describe
from bayesfcg.errors import printable
from bayesfcg.inspection.fleet import Fleet, SharedInputs
from bayesfcg.inspection.initial_flaw import InitialFlaw
from bayesfcg.inspection.planning.result import InspectionPlan
from bayesfcg.inspection.pod.fitted import FittedPOD
from bayesfcg.inspection.updating.component import UpdatedComponent
from bayesfcg.mechanics.fem import CrackPath
from bayesfcg.prediction.failure import FailureProbability
from bayesfcg.prediction.failure_curve import FailureCurve
from bayesfcg.prediction.forecasts import LifeDistribution, SizeForecast
from bayesfcg.prediction.life_surface import LifeSurface
from bayesfcg.report import estimate_plots
from bayesfcg.report.inspection_plots import plot_updated
from bayesfcg.report.style import BAND
from bayesfcg.report.units import number
from bayesfcg.validation import Check, HoldOut

_QUANTILES = ["q05", "q50", "q95"]
_MOST_ROWS = 24


@dataclass(frozen=True)
class View:
    """A result's ``summary``, its table, a function that draws it on axes, and its warnings."""

    summary: str
    frame: pd.DataFrame
    plot: Callable[[Axes | None], Axes]
    warnings: Sequence[str] = ()

    def text(self) -> str:
        """For a terminal."""
        table = self.frame.to_string(float_format=number, max_rows=_MOST_ROWS, na_rep="–")
        return printable("\n".join([self.summary, table, *(f"Warning: {warning}" for warning in self.warnings)]))

    def html(self) -> str:
        """For a notebook."""
        table = self.frame.to_html(float_format=number, max_rows=_MOST_ROWS, na_rep="–", border=0)
        warnings = "".join(f"<p><b>Warning:</b> {html.escape(warning)}</p>" for warning in self.warnings)
        return f"<div><p><b>{html.escape(self.summary)}</b></p>{table}{warnings}</div>"


@singledispatch
def view_of(result: object) -> View:
    """The view of any result that is `Shown`."""
    raise TypeError(f"a {type(result).__name__} has no view")


def _row(label: str, result: object, *names: str) -> pd.DataFrame:
    """One row with those of the named attributes that the result has."""
    values = {name: value for name in names if (value := getattr(result, name, None)) is not None}
    return pd.DataFrame(values, index=[label])


@view_of.register
def _calibration(fit: Calibration) -> View:
    summary = f"Growth parameters, with C for mm/cycle and MPa·√m ({fit.diagnostics})"
    return View(summary, fit.summary(), partial(report.plot_rates, fit), fit.warnings)


@view_of.register
def _load(found: LoadPosterior) -> View:
    draws = {str(name): values.to_numpy().ravel() for name, values in found.posterior.items()}
    frame = pd.DataFrame({name: describe(values) for name, values in draws.items()}).T
    plot = partial(estimate_plots.plot_samples, draws["correlation_length"], "Correlation length (cycles)")
    return View(f"Markov load with a {found.marginal} marginal ({found.diagnostics})", frame, plot, found.warnings)


@view_of.register
def _life(life: LifeDistribution) -> View:
    shares = pd.Index([0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99], name="share failed")
    frame = pd.DataFrame({"cycles": life.quantile(shares)}, shares)
    return View(f"Life: {life}", frame, partial(report.plot_life, life), life.warnings)


@view_of.register
def _size(sizes: SizeForecast) -> View:
    frame = pd.DataFrame(sizes.quantile(BAND).T, pd.Index(sizes.cycles, name="cycles"), _QUANTILES)
    return View("Crack size in mm", frame.assign(failed=sizes.failed), partial(report.plot_size, sizes), sizes.warnings)


@view_of.register
def _pf(found: FailureProbability) -> View:
    frame = _row(found.method, found, "cycles", "pf", "cov", "upper_bound", "beta", "converged")
    plot = partial(report.plot_importance, found) if found.importance else partial(report.plot_pf, [found])
    return View(str(found), frame, plot, found.warnings)


@view_of.register
def _curve(curve: FailureCurve) -> View:
    targets = [pf for pf in 10.0 ** np.arange(-15, 0) if pf >= curve.pf(curve.shortest)] or [1.0]
    rows = [(curve.life(pf), *curve.life_interval(pf)) for pf in targets]
    frame = pd.DataFrame(rows, pd.Index(targets, name="pf"), ["cycles", "from", "to"])
    summary = "The life at each pf, with a 90 % interval for the simulation's error"
    return View(summary, frame, partial(report.plot_failure_curve, curve, targets), curve.warnings)


def _moments(found: reliability.CollocationResult) -> pd.DataFrame:
    grids = (*found.coarser, found)
    return pd.concat([_row(f"{one.points} points", one.moments, "mean", "sd", "skewness", "kurtosis") for one in grids])


@view_of.register
def _surface(found: LifeSurface) -> View:
    summary = f"Moments of the life in cycles, from {found.surface.runs:,} runs"
    return View(summary, _moments(found.surface), partial(report.plot_density, found), found.warnings)


@view_of.register
def _collocation(found: reliability.CollocationResult) -> View:
    def plot(axes: Axes | None) -> Axes:
        return estimate_plots.plot_samples(found.sample(), "Response", axes)

    return View(f"Moments of the response, from {found.runs:,} runs", _moments(found), plot)


@view_of.register
def _sobol(found: reliability.SobolIndices) -> View:
    frame = pd.DataFrame({name: getattr(found, name) for name in ("first_order", "total", "error")})
    return View("Sobol indices", frame, partial(report.plot_sensitivity, found))


@view_of.register
def _simulation(found: reliability.SimulationResult) -> View:
    frame = _row("simulation", found, "pf", "cov", "upper_bound", "beta", "evaluations", "converged")
    summary = f"pf = {found.pf:.3g}" if found.pf and not found.is_bound else f"pf < {found.upper_bound:.2g}"
    return View(
        summary, frame, partial(estimate_plots.plot_estimate, found), [found.message] if not found.converged else []
    )


@view_of.register
def _approximation(found: reliability.FormResult | reliability.SormResult) -> View:
    form = found if isinstance(found, reliability.FormResult) else found.form
    names = [f"variable {i + 1}" for i in range(len(form.alpha))]
    frame = pd.DataFrame({"standard_point": form.standard_point, "importance": form.importance}, names)
    if len(form.design_point) == len(names):
        frame.insert(0, "design_point", form.design_point)
    summary = f"{'FORM' if found is form else 'SORM'}: pf = {found.pf:.3g}, β = {found.beta:.4g}"
    plot = partial(estimate_plots.plot_shares, dict(zip(names, form.importance, strict=True)))
    return View(summary, frame, plot, [found.message] if not found.converged else [])


@view_of.register
def _pod(pod: FittedPOD) -> View:
    frame = _row("size in mm", pod, "a50", "a90", "a90_95")
    return View(f"Fitted POD: {pod}", frame, partial(report.plot_pod, pod), pod.warnings)


@view_of.register
def _updated(part: UpdatedComponent) -> View:
    belief = part.belief  # asked directly, so that showing a part does not raise its warnings again
    sizes = belief.over_samples(lambda u: belief.sizes(u, np.array([0.0, part.cycles])), part.samples, part.seed)
    lives = belief.over_samples(belief.remaining_lives, part.samples, part.seed)
    rows = np.quantile(np.column_stack([sizes, lives]), BAND, axis=0, method="inverted_cdf").T
    frame = pd.DataFrame(rows, ["initial size (mm)", "size now (mm)", "remaining life (cycles)"], _QUANTILES)
    summary = f"The part after its inspections, the last at {part.cycles:,.0f} cycles"
    return View(summary, frame, partial(plot_updated, part), part.warnings)


@view_of.register
def _fleet(fleet: Fleet) -> View:
    summary = f"{len(fleet.table):,} components, the riskiest first"
    if not math.isnan(expected := fleet.expected_failures):
        summary += f"; {'at most ' if fleet.expected_failures_is_bound else ''}{expected:.3g} failures are expected"
    return View(summary, fleet.table, partial(report.plot_fleet, fleet), fleet.warnings)


@view_of.register
def _shared(shared: SharedInputs) -> View:
    summary = f"Shared inputs, before and after the findings (simulation error {shared.error:.2f} sd)"
    return View(summary, shared.summary(), partial(report.plot_shared, shared, next(iter(shared.units))))


@view_of.register
def _initial_flaw(found: InitialFlaw) -> View:
    def plot(axes: Axes | None) -> Axes:
        sizes = found.distribution.ppf(np.linspace(0.0005, 0.9995, 1000))
        return estimate_plots.plot_samples(sizes, "Initial crack size (mm)", axes)

    summary = f"Initial flaws in mm, {found.family} (numerical error {found.error:.2f} sd)"
    return View(summary, found.summary(), plot, found.warnings)


@view_of.register
def _plan(plan: InspectionPlan) -> View:
    names = [f"inspection {i + 1} {method}".rstrip() for i, method in enumerate(plan.methods)]
    columns = {name: getattr(plan, name) for name in ("interval_pf", "interval_cov", "interval_is_bound")}
    frame = pd.DataFrame({"cycles": [*plan.inspections, plan.cycles[-1]], **columns}, [*names, "end of service"])
    summary = f"Plan: pf {'<' if plan.is_bound else '='} {plan.pf[-1]:.2g} by the end"
    if plan.expected_cost is not None:
        summary += f", at an expected cost of {number(plan.expected_cost, 3)}"
    flight = None if plan.period == 1 else plan.period
    return View(
        summary, frame, partial(report.plot_plan, plan, cycles_per_flight=flight, period="period"), plan.warnings
    )


@view_of.register
def _hold_out(found: HoldOut) -> View:
    summary = f"Held-out forecasts of the remaining life to {found.target:.4g} mm"
    return View(summary, found.summary(), partial(report.plot_pit, found), found.warnings)


@view_of.register
def _check(check: Check) -> View:
    frame = pd.DataFrame(np.quantile(check.simulated, BAND, axis=0).T, pd.Index(check.x, name="x"), _QUANTILES)
    summary = f"The tests beside their simulated repeats: p = {check.p_value:.2g}"
    return View(summary, frame.assign(observed=check.observed), partial(report.plot_check, {"": check}, ""))


@view_of.register
def _path(path: CrackPath) -> View:
    frame = pd.DataFrame({name: getattr(path, name) for name in ("x", "y", "size", "K_I", "K_II")})
    summary = f"Crack path in mm and MPa·√m (stop: {path.stop})"
    return View(summary, frame, partial(report.plot_crack_path, path), path.warnings)
