"""This package is the desktop application. No other package imports Qt."""
