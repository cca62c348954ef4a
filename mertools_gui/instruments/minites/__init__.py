"""This package reads and calibrates the products of MER's Miniature Thermal Emission Spectrometer."""
