"""Rasters and tables of any format, read by window and by row."""
