"""This package reads the cubes of ISIS 3 and later."""
