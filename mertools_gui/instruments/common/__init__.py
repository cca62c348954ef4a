"""This package holds what the families share: names, summaries, archive quirks and the registry entry."""
