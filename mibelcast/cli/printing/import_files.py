"""What `mibelcast import` shows. File names and cells are printed as text, never as markup."""

import re
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

from rich.text import Text

from dagster_project.terminal import messages, output
from warehouse.history_tables import MARKET_TIME_ZONE
from warehouse.observations import Change
from warehouse.sources.importer import FileReport, ImportReport
from warehouse.sources.reading.text import count_of

_LISTED_FILES = 40
_LISTED_MESSAGES = 20
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def print_summary(report: ImportReport, *, verbose: bool = False) -> None:
    """Prints what was stored on standard output, and what was refused on standard error."""
    if verbose or len(report.stored) <= _LISTED_FILES:
        for file in report.stored:
            _print_stored(file.label, [file], file.notes)
    else:
        by_layout = defaultdict(list)
        for file in report.stored:
            by_layout[file.layout].append(file)
        for files in by_layout.values():
            notes = [f"{file.label}: {note}" for file in files for note in file.notes]
            _print_stored(count_of(len(files), "file"), files, _first_few(notes))

    skipped = [f"Skipped {file.label}: {'; '.join(file.notes)}." for file in report.skipped]
    refused = [f"Refused {file.error}" for file in report.refused]
    for line in skipped if verbose else _first_few(skipped):
        output.print(_text(line, "dim"))
    for line in refused if verbose else _first_few(refused):
        messages.print(_text(line, "red"))
    output.print(_text(_totals(report), "bold"))


def _print_stored(title: str, files: Sequence[FileReport], notes: Sequence[str]) -> None:
    output.print(_text(title, "bold") + _text(f" ({files[0].layout})", "dim"))
    by_table = defaultdict(list)
    for change in (change for file in files for change in file.changes):
        by_table[change.batch.table.name].append(change)
    for table, changes in by_table.items():
        output.print(_text(f"  {table}{_span(changes)}: {_counts(changes)}"))
    for note in notes:
        output.print(_text(f"  {note}", "yellow"))


def _span(changes: Sequence[Change]) -> str:
    """The first and last market day."""
    keys = [change.batch.rows[change.batch.table.key_names[0]] for change in changes]
    days = [_day(end) for key in keys for end in (key.min(), key.max()) if isinstance(end, date)]
    if not days:
        return ""
    return f", {min(days)}" if min(days) == max(days) else f", {min(days)} to {max(days)}"


def _day(key: date) -> date:
    return key.astimezone(ZoneInfo(MARKET_TIME_ZONE)).date() if isinstance(key, datetime) else key


def _counts(changes: Sequence[Change]) -> str:
    counts = (
        f"{count_of(sum(change.added for change in changes), 'value')} added, "
        f"{sum(change.replaced for change in changes):,} replaced, "
        f"{sum(change.unchanged for change in changes):,} unchanged"
    )
    if superseded := sum(change.superseded for change in changes):
        counts += f", {superseded:,} skipped for a later file or version that differs"
    return counts


def _totals(report: ImportReport) -> str:
    changes = [change for file in report.stored for change in file.changes]
    stored = f"Imported {count_of(len(report.stored), 'file')}: {_counts(changes)}."
    sentences = [stored if changes else "Nothing was imported."]
    if report.skipped:
        sentences.append(f"Skipped {count_of(len(report.skipped), 'file')}.")
    if report.refused:
        sentences.append(f"Refused {count_of(len(report.refused), 'file')}.")
    return " ".join(sentences)


def _first_few(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _LISTED_MESSAGES
    rest = [f"... and {more:,} more, which --verbose lists."] if more > 0 else []
    return [*lines[:_LISTED_MESSAGES], *rest]


def _text(line: str, style: str = "") -> Text:
    return Text(_CONTROL.sub("?", line), style)
