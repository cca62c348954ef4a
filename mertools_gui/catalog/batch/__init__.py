"""One recipe for many products, for the command and the window alike."""
