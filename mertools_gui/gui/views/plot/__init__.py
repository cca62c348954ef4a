"""These modules draw the line plots that several views share."""
