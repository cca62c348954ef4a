"""These modules make panoramas: the frames of one rover position, as seen from one point."""
