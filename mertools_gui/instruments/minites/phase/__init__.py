"""This package finds the part of each complex spectrum that follows the radiance in view."""
