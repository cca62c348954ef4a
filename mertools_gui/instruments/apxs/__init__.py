"""This package reads and calibrates the products of MER's Alpha Particle X-ray Spectrometer (APXS)."""
