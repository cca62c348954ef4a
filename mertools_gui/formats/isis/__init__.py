"""Cubes of ISIS 3 and later."""
