"""This module sets limits above anything in the archives, so that a damaged file is refused quickly."""

LABEL_BYTES = 8 * 2**20
LABEL_NESTING = 64
INCLUDED_FILES = 256
OBJECTS = 2000
TABLE_COLUMNS = 50_000
ROW_BYTES = 64 * 2**20
AXIS_LENGTH = 2**24
BANDS = 2**16
TEXT_BYTES = 16 * 2**20
# Of all its regions. Many more would make a file longer than TEXT_BYTES, which could not be opened.
WORKSPACE_VERTICES = 100_000
# The whole sphere at 74 µrad, a pixel of Mastcam's 100 mm lens, is 3.6 gigapixels.
MOSAIC_PIXELS = 4 * 10**9
# How much more an object may declare than its file holds, and still be shown with the rest missing.
ABSENT_BYTES = 128 * 2**20

# A compressed file may expand to the larger of the first two, but never past the third.
EXPANSION_BYTES = 256 * 2**20
EXPANSION_RATIO = 200
MOST_EXPANDED_BYTES = 8 * 2**30
LINK_CACHE_BYTES = 4 * 2**30
# A remote file up to this size is fetched whole where its version is in any doubt.
CHEAP_LINK_BYTES = 64 * 2**20
