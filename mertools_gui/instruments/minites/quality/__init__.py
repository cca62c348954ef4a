"""This package judges an EDR: spikes, missing calibration looks, and the error of its radiance."""
