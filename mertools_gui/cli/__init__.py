"""The mertools command."""
