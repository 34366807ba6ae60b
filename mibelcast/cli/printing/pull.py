"""What `mibelcast pull` prints when it is done."""

from collections.abc import Sequence

import polars as pl

from dagster_project.terminal import messages, output
from mibelcast.cli.printing.common import print_table
from mibelcast.operations.merging import abridged

_STATES = ("works", "changed", "failed", "skipped")


def print_outcomes(sources: pl.DataFrame, faults: Sequence[str]) -> None:
    rows = sources["source", "state", "requests", "added", "revised"].rows()
    print_table(
        ["Source", "state", "requests", "new values", "revised"],
        ([source, state, *(f"{count:,}" for count in counts)] for source, state, *counts in rows),
    )
    for source, notes in sources["source", "notes"].rows():
        for note in abridged(notes):
            output.print(f"{source}: {note}")
    _print_faults(faults)


def print_check(feeds: pl.DataFrame, faults: Sequence[str]) -> None:
    counts = ((pl.col("state") == state).sum().alias(state) for state in _STATES)
    rows = feeds.group_by("source", maintain_order=True).agg(counts).rows()
    print_table(["Feeds of", *_STATES], ([source, *map(str, rest)] for source, *rest in rows))
    skipped = feeds.filter(state="skipped")["source", "detail"].unique(maintain_order=True)
    for source, reason in skipped.rows():
        output.print(f"{source}: {reason}")
    output.print(
        "Nothing was stored." if faults else "Every feed that was tried works. Nothing was stored."
    )
    _print_faults(faults)


def _print_faults(faults: Sequence[str]) -> None:
    for fault in faults:
        messages.print(f"Error: {fault}", style="red")
