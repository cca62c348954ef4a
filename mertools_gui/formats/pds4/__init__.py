"""This package reads PDS4 labels and their data objects."""
