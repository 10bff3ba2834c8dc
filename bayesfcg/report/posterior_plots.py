"""Plots of one parameter of a calibration."""

import textwrap

import numpy as np
from matplotlib.axes import Axes

from bayesfcg._kernels import Array
from bayesfcg._parameters import UNITS
from bayesfcg.calibration.result import Calibration
from bayesfcg.errors import InputError, suggest
from bayesfcg.report.names import capital, plain
from bayesfcg.report.style import DATA, MODEL, prepared


def plot_prior(fit: Calibration, name: str, axes: Axes | None = None) -> Axes:
    """The posterior of a parameter over its prior. Each density is scaled to a height of 1."""
    draws, prior = _draws(fit, name).ravel(), fit.model.unknowns.priors[name]
    axes = prepared(axes, _label(fit, name), "")
    low, high = np.sort([*prior.quantile([0.01, 0.99]), *np.quantile(draws, [0.001, 0.999])])[[0, -1]]
    logarithmic = low > 0 and high > 30 * low
    spaced = np.geomspace if logarithmic else np.linspace
    grid = spaced(low, high, 200)
    density = prior.distribution.pdf(grid) * (grid if logarithmic else 1) * (grid >= prior.low) * (grid <= prior.high)
    axes.plot(grid, density / density.max(), color=DATA, ls="--", lw=1, label="Prior")
    counts, edges = np.histogram(draws, spaced(np.quantile(draws, 0.001), np.quantile(draws, 0.999), 26))
    axes.stairs(counts / counts.max(), edges, fill=True, color=MODEL, label="Posterior")
    if logarithmic:
        axes.set_xscale("log")
    axes.set(ylim=(0, 1.35), yticks=[])
    axes.legend(loc="upper center", ncols=2, fontsize="small", frameon=False, borderaxespad=0)  # above both peaks
    return axes


def plot_chains(fit: Calibration, name: str, axes: Axes | None = None) -> Axes:
    """Each chain's draws of a parameter, in order."""
    draws, axes = _draws(fit, name), prepared(axes, "Draw", _label(fit, name, width=22))
    axes.plot(draws.T, lw=0.3, alpha=0.7)
    return axes


def _draws(fit: Calibration, name: str) -> Array:
    if name not in fit.model.priors:
        raise InputError(f"'{name}' is not a free parameter; {suggest(name, fit.model.priors)}")
    if name not in ("C", "ln_C"):
        return fit.posterior[name].to_numpy()
    offset, slope = fit.model.law.unit_shift()  # the prior is in the law's own units
    m = fit.posterior["m"].to_numpy() if "m" in fit.posterior else getattr(fit.model.law, "m", 0.0)
    ln_c = fit.posterior["ln_C"].to_numpy() - offset - slope * m
    return np.exp(ln_c) if name == "C" else ln_c


def _label(fit: Calibration, name: str, width: int = 200) -> str:
    law, domain = fit.model.law, (fit.model.law.domains() | fit.model.scatter.domains()).get(name)
    own = {"gauge_sd": "mm", "ln_rate": "ln mm/cycle"} | dict.fromkeys(("C", "ln_C"), f"{law.rate_unit}, {law.k_unit}")
    unit = own.get(name) or UNITS.get(domain.unit if domain and domain.unit else "")
    gap = " " if len(f"{plain(name)} ({unit})") <= width else "\n"  # a unit that is split would not be converted
    return textwrap.fill(capital(plain(name)), width) + (f"{gap}({unit})" if unit else "")
