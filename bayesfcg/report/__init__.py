"""Plots and summaries. Each plot takes Matplotlib axes, or makes them, and returns them."""

from bayesfcg.report.fem import plot_crack_path
from bayesfcg.report.inspection_plots import plot_flaw, plot_fleet, plot_history, plot_plan, plot_pod
from bayesfcg.report.plots import plot_fit, plot_life, plot_rates, plot_size
from bayesfcg.report.validation_plots import plot_check, plot_pit

__all__ = [
    "plot_check",
    "plot_crack_path",
    "plot_fit",
    "plot_flaw",
    "plot_fleet",
    "plot_history",
    "plot_life",
    "plot_pit",
    "plot_plan",
    "plot_pod",
    "plot_rates",
    "plot_size",
]
