"""This package writes results to files, with one module for each format."""
