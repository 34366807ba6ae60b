"""`mibelcast import`."""

from pathlib import Path
from typing import Annotated

import typer

from mibelcast.cli.file_options import with_reading_options
from mibelcast.options import ImportReading


@with_reading_options
def import_files(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, folders, zips or gzips.")
    ],
    *,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="List every file, however many there are.")
    ] = False,
    reading: ImportReading,
) -> None:
    """Load files or folders, recognising each layout by its content.

    A bad file changes nothing. The good files beside it are stored, and the exit status is 1.
    """
    from mibelcast.cli.printing.import_files import print_summary
    from mibelcast.operations import import_files as operation

    answer = operation.import_files(paths=paths, reading=reading)
    print_summary(answer.details, verbose=verbose)
    if answer.faults:
        raise typer.Exit(1)
