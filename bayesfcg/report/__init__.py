"""Plots and summaries. Each plot takes Matplotlib axes, or makes them, and returns them."""

from bayesfcg.report.plots import plot_fit, plot_life, plot_rates, plot_size

__all__ = ["plot_fit", "plot_life", "plot_rates", "plot_size"]
