"""This package reads the map products of MRO's HiRISE camera."""
