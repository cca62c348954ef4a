"""These modules apply one recipe to many products, for the command and the window alike."""
