"""From the measurements in memory to a spectrum with its peaks fitted."""
