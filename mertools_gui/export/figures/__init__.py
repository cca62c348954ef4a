"""This package describes figures, lays them out as drawing primitives, and paints those."""
