"""This package adds each instrument family's names, readers and steps to plain PDS3."""
