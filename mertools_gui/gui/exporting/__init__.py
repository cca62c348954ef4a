"""Getting results out of the window."""
