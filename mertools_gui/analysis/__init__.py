"""This package displays and measures data: stretches, statistics, regions, band maps and readouts."""
