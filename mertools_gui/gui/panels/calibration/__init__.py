"""The calibration panel, made from the declarations of the steps."""
