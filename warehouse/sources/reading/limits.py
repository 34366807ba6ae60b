"""Limits on size, well above what real files need. They bound time and memory."""

MEGABYTE = 1_000_000

FILE_BYTES = 400 * MEGABYTE
UNPACKED_BYTES = 500 * MEGABYTE
TREE_BYTES = 200 * MEGABYTE  # JSON and XML take several times their size once parsed.
# Tables and XML shrink up to fifty times when packed. Only filler shrinks more.
PACKING_RATIO = 100
ANY_RATIO_BYTES = 50 * MEGABYTE
ARCHIVE_MEMBERS = 100_000
ARCHIVE_DEPTH = 3
ROWS = 5_000_000
COLUMNS = 2_000
CELLS = 60_000_000
XML_PERIODS = 5_000_000


def too_large(limit: int, verb: str = "is larger") -> str:
    return f"it {verb} than the limit of {limit / MEGABYTE:g} MB. Split it"


def unpacking_fault(packed: int, unpacked: int) -> str | None:
    if unpacked > max(ANY_RATIO_BYTES, PACKING_RATIO * packed):
        return (
            f"it unpacks to more than the limit of {PACKING_RATIO} times its size, as blanks or "
            "filler do. If it does hold data, unpack it or save it as CSV"
        )
    return too_large(UNPACKED_BYTES, "unpacks to more") if unpacked > UNPACKED_BYTES else None
