"""This package restores the signal's sign, which is negative for whatever is colder than the instrument."""
