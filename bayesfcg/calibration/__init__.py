"""Calibration of a growth law and its scatter on test records."""
