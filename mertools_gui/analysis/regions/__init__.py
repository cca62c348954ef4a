"""These modules define the regions that a user draws, and the file that keeps them."""
