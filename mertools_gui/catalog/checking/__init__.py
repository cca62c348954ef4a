"""These modules check every product of a folder, and a volume against its own lists."""
