"""The calibration steps of the cameras (specification, section 5.1)."""
