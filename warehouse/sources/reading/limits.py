"""Limits on size, well above what real files need. They bound time and memory."""

MEGABYTE = 1_000_000

FILE_BYTES = 400 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
TREE_BYTES = 200 * MEGABYTE  # JSON and XML take several times their size once parsed.
ARCHIVE_MEMBERS = 100_000
ARCHIVE_DEPTH = 3
ROWS = 5_000_000
COLUMNS = 2_000
CELLS = 60_000_000
XML_PERIODS = 5_000_000


def too_large(limit: int, verb: str = "is larger") -> str:
    return f"it {verb} than the limit of {limit / MEGABYTE:g} MB. Split it"
