"""Sizes beyond any real use, refused before they exhaust memory."""

MOST_BYTES = 2**30  # of a file, after unpacking
MOST_ROWS = 20_000_000
MOST_COLUMNS = 20_000
MOST_CELLS = 200_000_000
MOST_SHEET_CELLS = 30_000_000
MOST_LINE_BYTES = 2**20
MOST_CELL_BYTES = 120  # longer cells are cut and marked, so that they never pass for a number
READER_SECONDS = 5  # of processor time for a library's reader, and more for a large file
READER_BYTES = 2**29  # of memory, likewise
