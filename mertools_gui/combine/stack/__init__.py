"""The frames of a filter sequence as one cube."""
