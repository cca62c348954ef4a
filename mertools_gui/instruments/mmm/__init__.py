"""This package reads and calibrates the products of MSL's Mastcam, MAHLI and MARDI (MMM) cameras."""
