"""These modules test a product against its label, and the label against itself and its specification."""
