"""The text of a PDS3 label: finding it, parsing it and explaining it."""
