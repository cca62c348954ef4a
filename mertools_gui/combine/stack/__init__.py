"""These modules stack the frames of a filter sequence into one cube."""
