"""The tiled picture that every view of an image or a map is built on."""
