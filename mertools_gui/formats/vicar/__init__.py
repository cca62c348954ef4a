"""This package reads VICAR images."""
