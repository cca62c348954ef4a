"""This package holds the steps from the measurements in memory to a spectrum with its peaks fitted."""
