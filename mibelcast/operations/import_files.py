"""Loads files and folders."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from dagster_project.errors import CommandError
from dagster_project.progress import showing_progress
from dagster_project.terminal import messages, open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.merging import merge_new_data
from mibelcast.options import ImportReading
from warehouse.sources.importer import FileReport, ImportOptions, ImportReport, import_paths
from warehouse.sources.options import options_of

_COUNTS = ("added", "replaced", "unchanged")
_COLUMNS = {
    **dict.fromkeys(("file", "outcome", "layout"), pl.String()),
    **dict.fromkeys(_COUNTS, pl.Int64()),
    "notes": pl.List(pl.String),
    "error": pl.String(),
}


def import_files(
    *, paths: Sequence[Path], reading: ImportReading, root: Path | None = None
) -> Answer[pl.DataFrame, ImportReport]:
    if not paths:
        raise CommandError("Name at least one file or folder.")
    options, home = ImportOptions(**options_of(ImportOptions, reading)), open_home(root)
    with showing_progress("Reading", "files") as progress:
        report = import_paths(home, paths, options, progress)
    if report.stored:
        messages.print("Updating the merged history...")
        merge_new_data(home)
    rows = pl.DataFrame(list(map(_row, report.files)), _COLUMNS, orient="row")
    return Answer(home, rows, report, faults=[f"Refused {file.error}" for file in report.refused])


def _row(file: FileReport) -> tuple[object, ...]:
    counts = (sum(getattr(change, name) for change in file.changes) for name in _COUNTS)
    layout, error = file.layout or None, file.error or None
    return file.label, file.outcome, layout, *counts, list(file.notes), error
