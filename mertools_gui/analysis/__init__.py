"""Looking at data and measuring it: stretches, statistics, regions, band maps and readouts."""
