"""These modules make up the view of a single spectrum and the measurements summed in it."""
