"""These modules measure a result: one pixel's readout, distances and tables of regions."""
