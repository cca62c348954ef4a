"""This package defines calibration steps: their declarations, their results, and recipes of them."""
