"""JPEG 2000 files, read by window and level."""
