"""These modules describe a JPEG 2000 file for the inspector, from what glymur parses of it."""
