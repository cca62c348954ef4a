"""The central views, one for each kind of data."""
