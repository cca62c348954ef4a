"""The cameras' own files: the mini-header, and raw, lossless and JPEG pixels."""
