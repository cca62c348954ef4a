"""What the families share: names, summaries, archive quirks and the form of a registry entry."""
