"""Calibration steps: their declarations, their results, and recipes of them."""
