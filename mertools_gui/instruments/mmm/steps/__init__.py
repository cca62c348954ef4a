"""This package holds the calibration steps of the cameras (specification, section 5.1)."""
