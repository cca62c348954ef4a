"""MER's Alpha Particle X-ray Spectrometer."""
