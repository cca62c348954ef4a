"""This package says where a pixel lies: on a map, or along a camera's ray."""
