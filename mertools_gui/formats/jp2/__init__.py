"""This package reads JPEG 2000 files by window and level."""
