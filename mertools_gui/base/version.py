"""This module holds the program's version, which exports record."""

__version__ = "0.2.0"
