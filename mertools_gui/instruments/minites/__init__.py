"""MER's Miniature Thermal Emission Spectrometer."""
