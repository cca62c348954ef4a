"""This package holds the steps from interferograms to emissivity and mineral shares."""
