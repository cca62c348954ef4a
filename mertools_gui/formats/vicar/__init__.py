"""VICAR images."""
