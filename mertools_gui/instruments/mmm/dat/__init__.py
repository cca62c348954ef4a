"""This package reads the cameras' own .DAT files: the mini-header, and raw, lossless and JPEG pixels."""
