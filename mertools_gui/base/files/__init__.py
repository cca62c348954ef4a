"""This package reads and writes files, as bytes and as text."""
