"""These modules make up the view of an image, with its frames, directions and footprints."""
