"""This package holds what every layer needs: errors, limits, formatting, threads and files."""
