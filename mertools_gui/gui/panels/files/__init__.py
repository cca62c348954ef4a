"""The panel that lists a folder of products."""
