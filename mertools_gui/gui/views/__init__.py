"""These modules hold the central views, one for each kind of data."""
