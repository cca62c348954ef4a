"""This package reads PDS3 labels, their companion files and their standard data objects."""
