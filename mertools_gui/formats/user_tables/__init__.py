"""This package reads the tables that users bring: spectra, libraries, targets and responses."""
