"""These modules make up the view of a cube: a map linked to its spectra and back-planes."""
