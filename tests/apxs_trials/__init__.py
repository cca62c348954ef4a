"""Trials of the APXS energy scale and fit on synthetic spectra: python -m tests.apxs_trials."""
