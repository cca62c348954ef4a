"""This package is the mertools command."""
