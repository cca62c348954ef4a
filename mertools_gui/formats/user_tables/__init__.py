"""The tables of numbers that users bring: spectra, libraries, targets and responses."""
