"""This package finds, parses and explains the text of a PDS3 label."""
