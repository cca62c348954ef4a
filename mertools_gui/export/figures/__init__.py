"""Figures: what they show, their layout as drawing primitives, and the back ends that paint those."""
