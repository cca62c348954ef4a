"""This package holds the tabs in the middle of the window."""
