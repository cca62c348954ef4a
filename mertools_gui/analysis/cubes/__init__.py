"""These modules make pictures of spectral cubes: band maps, layouts on the sky and footprints."""
