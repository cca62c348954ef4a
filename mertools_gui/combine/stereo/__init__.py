"""These modules match one eye's picture to the other's, and find the distances that follow."""
