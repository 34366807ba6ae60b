"""What `mibelcast pull` prints when it is done."""

from collections.abc import Sequence

import polars as pl

from dagster_project.terminal import messages, output
from mibelcast.cli.printing.common import print_table
from mibelcast.operations.merging import abridged


def print_outcomes(sources: pl.DataFrame, faults: Sequence[str]) -> None:
    rows = sources["source", "state", "requests", "added", "revised"].rows()
    print_table(
        ["Source", "state", "requests", "new values", "revised"],
        ([source, state, *(f"{count:,}" for count in counts)] for source, state, *counts in rows),
    )
    for source, notes in sources["source", "notes"].rows():
        for note in abridged(notes):
            output.print(f"{source}: {note}")
    for fault in faults:
        messages.print(f"Error: {fault}", style="red")
