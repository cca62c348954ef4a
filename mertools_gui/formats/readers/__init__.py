"""This package reads rasters by window and tables by row, for any format."""
