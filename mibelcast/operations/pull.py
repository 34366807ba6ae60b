"""Downloads what is missing or may have been revised."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from dagster_project.errors import CommandError
from dagster_project.making.pulls import Outcome, Pull
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.merging import abridged, merge_new_data

_COLUMNS = {
    **dict.fromkeys(("source", "state"), pl.String()),
    **dict.fromkeys(("requests", "added", "revised"), pl.Int64()),
    **dict.fromkeys(("notes", "errors"), pl.List(pl.String)),
}


def pull(
    *,
    first: str | None,
    last: str | None,
    sources: Sequence[str],
    refresh: bool,
    reparse: bool,
    root: Path | None = None,
) -> Answer[pl.DataFrame, None]:
    if reparse and (refresh or first or last):
        raise CommandError("--reparse reads every kept reply. Drop --refresh, --from and --to.")
    home = open_home(root)
    run = Pull(home, load_settings(home), sources)
    outcomes = run.reparse() if reparse else run.download(first, last, refresh=refresh)
    merge_new_data(home)
    rows = [
        (o.source, _state(o), o.requests, o.added, o.revised, list(o.notes), list(o.errors))
        for o in outcomes
    ]
    faults = [f"{o.source}: {error}" for o in outcomes for error in abridged(o.errors)]
    return Answer(home, pl.DataFrame(rows, _COLUMNS, orient="row"), None, faults=faults)


def _state(outcome: Outcome) -> str:
    if outcome.errors:
        return "partly failed" if outcome.added or outcome.revised else "failed"
    if outcome.skipped:
        return "skipped"
    return "updated" if outcome.added or outcome.revised else "nothing new"
