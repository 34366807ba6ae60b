"""Importing files and folders: every good file is stored, and every bad one is reported."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from warehouse.errors import BadDataError
from warehouse.home import Home
from warehouse.observations import Batch, Change, faults, store
from warehouse.sources.levels import require_possible_levels
from warehouse.sources.options import ImportOptions
from warehouse.sources.reading.archives import is_litter, unpack
from warehouse.sources.reading.disk import label_of, read_document
from warehouse.sources.reading.document import Document
from warehouse.sources.registry import recognise

__all__ = ["FileReport", "ImportOptions", "ImportReport", "Progress", "import_paths"]

# Called with the number of files done and their total.
Progress = Callable[[int, int], None]

# Found in a folder or an archive, these are passed over. Any other unknown file is refused.
_NOT_DATA = (".md", ".pdf", ".png", ".jpg", ".jpeg", ".doc", ".docx", ".py", ".ipynb", ".log")
_NOT_DATA_NAMES = ("readme", "leeme", "license", "notes")


@dataclass(frozen=True)
class FileReport:
    """What became of a file or of a member of an archive.

    Attributes:
        label: Its path.
        outcome: A file that was refused or skipped changed nothing.
        layout: The name of its layout, if one recognised it.
        changes: What each of its batches did.
        notes: What was left out or assumed.
        error: For a refused file, a message that names it, the row and the cause.
    """

    label: str
    outcome: Literal["stored", "refused", "skipped"]
    layout: str = ""
    changes: Sequence[Change] = ()
    notes: Sequence[str] = ()
    error: str = ""


@dataclass(frozen=True)
class ImportReport:
    """A report for each file, in the order in which they were read."""

    files: list[FileReport]

    @property
    def stored(self) -> list[FileReport]:
        return [file for file in self.files if file.outcome == "stored"]

    @property
    def refused(self) -> list[FileReport]:
        return [file for file in self.files if file.outcome == "refused"]

    @property
    def skipped(self) -> list[FileReport]:
        return [file for file in self.files if file.outcome == "skipped"]


@dataclass
class _Reading:
    report: FileReport
    batches: list[Batch] = field(default_factory=list)


def import_paths(
    home: Home,
    paths: Sequence[Path],
    options: ImportOptions | None = None,
    progress: Progress | None = None,
) -> ImportReport:
    """Reads all the files, then stores the good ones with one write for each table."""
    home.require_real()
    files, named = _files(paths), set(paths)
    readings = []
    for done, file in enumerate(files, 1):
        readings += _read_file(file, options or ImportOptions(), named=file in named)
        if progress:
            progress(done, len(files))
    _refuse_invalid(readings)
    changes = iter(store(home, [batch for reading in readings for batch in reading.batches]))
    return ImportReport(
        [replace(each.report, changes=[next(changes) for _ in each.batches]) for each in readings]
    )


def _files(paths: Sequence[Path]) -> list[Path]:
    """Each file once, in the order given, and by name within a folder."""
    found: dict[str, Path] = {}
    for path in paths:
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises on a name too long)
            raise BadDataError(f"{path} does not exist. Nothing was imported.")
        files = sorted(_files_in(path)) if path.is_dir() else [path]
        if not files:
            raise BadDataError(f"{path} holds no files. Nothing was imported.")
        for file in files:
            found.setdefault(os.path.realpath(file), file)
    return list(found.values())


def _files_in(folder: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise BadDataError(f"Cannot open {error.filename}: {error.strerror}. Nothing was imported.")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = [name for name in folders if not is_litter(name)]
        yield from (Path(parent, name) for name in names if not is_litter(name))


def _read_file(path: Path, options: ImportOptions, *, named: bool) -> list[_Reading]:
    label = label_of(path)
    try:
        if not named and not os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
            raise BadDataError(f"{label}: this is a broken link or not a regular file.")
        whole = read_document(path, options)
        return [_read(part, named=named and part.label == label) for part in unpack(whole)]
    except BadDataError as error:
        return [_Reading(FileReport(label, "refused", error=str(error)))]


def _read(document: Document, *, named: bool) -> _Reading:
    layout_name = ""
    try:
        layout = recognise(document)
        layout_name = layout.name
        parsed = layout.parse(document)
        require_possible_levels(parsed.batches)
    except BadDataError as error:
        if not named and not layout_name and _is_not_data(document.name.lower()):
            return _Reading(FileReport(document.label, "skipped", notes=["not a data file"]))
        return _Reading(FileReport(document.label, "refused", layout_name, error=str(error)))
    notes = list(dict.fromkeys(parsed.notes))
    batches = [batch for batch in parsed.batches if not batch.rows.is_empty()]
    if not batches:
        return _Reading(
            FileReport(document.label, "skipped", layout_name, (), notes or ["no values"])
        )
    return _Reading(FileReport(document.label, "stored", layout_name, notes=notes), batches)


def _is_not_data(name: str) -> bool:
    return name.endswith(_NOT_DATA) or name.startswith(_NOT_DATA_NAMES)


def _refuse_invalid(readings: list[_Reading]) -> None:
    owners = [reading for reading in readings for _ in reading.batches]
    batches = [batch for reading in readings for batch in reading.batches]
    for position, fault in faults(batches).items():
        reading = owners[position]
        error = f"{reading.report.error}\n{fault}".strip()
        reading.report = replace(reading.report, outcome="refused", notes=(), error=error)
        reading.batches = []
