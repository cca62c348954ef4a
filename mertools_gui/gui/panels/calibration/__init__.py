"""This package builds the calibration panel from the declarations of the steps."""
