"""This package exports results from the window, to files and to the clipboard."""
