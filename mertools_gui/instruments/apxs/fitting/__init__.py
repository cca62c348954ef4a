"""This package finds an X-ray spectrum's energy scale, drift and lines."""
