"""This package holds the panel that lists a folder of products."""
