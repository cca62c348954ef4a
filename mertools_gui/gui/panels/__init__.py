"""This package holds the side panels, which describe the current product."""
