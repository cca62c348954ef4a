"""The side panels, which describe the current product."""
