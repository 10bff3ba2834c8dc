"""Bayesian fatigue crack growth: calibration, inspection updating and reliability."""

__version__ = "0.1.0"
