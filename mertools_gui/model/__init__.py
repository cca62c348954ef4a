"""This package defines the kinds of data and of calibration step that every other layer shares."""
