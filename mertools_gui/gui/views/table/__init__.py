"""These modules make up the view of a table."""
