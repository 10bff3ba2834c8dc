"""Plots and summaries. Each plot takes Matplotlib axes, or makes them, and returns them."""

from bayesfcg.report.comparison import plot_variants
from bayesfcg.report.fem import plot_crack_path
from bayesfcg.report.inspection_plots import plot_flaw, plot_fleet, plot_history, plot_plan, plot_pod
from bayesfcg.report.plots import plot_fit, plot_life, plot_rates, plot_size
from bayesfcg.report.posterior_plots import plot_chains, plot_prior
from bayesfcg.report.reliability_plots import (
    plot_density,
    plot_design_load,
    plot_failure_curve,
    plot_importance,
    plot_pf,
    plot_sensitivity,
)
from bayesfcg.report.validation_plots import plot_check, plot_pit

__all__ = [
    "plot_chains",
    "plot_check",
    "plot_crack_path",
    "plot_density",
    "plot_design_load",
    "plot_failure_curve",
    "plot_fit",
    "plot_flaw",
    "plot_fleet",
    "plot_history",
    "plot_importance",
    "plot_life",
    "plot_pf",
    "plot_pit",
    "plot_plan",
    "plot_pod",
    "plot_prior",
    "plot_rates",
    "plot_sensitivity",
    "plot_size",
    "plot_variants",
]
