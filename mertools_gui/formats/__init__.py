"""This package reads the file formats. Each is a folder, and a line in the registry."""
