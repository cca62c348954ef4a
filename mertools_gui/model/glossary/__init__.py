"""These modules say what a label's keywords and values mean, and which values are valid."""
