"""The file formats that MER Tools reads. Each is a folder, and a line in the registry."""
