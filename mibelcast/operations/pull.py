"""Downloads what is missing or may have been revised."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from dagster_project.errors import CommandError
from dagster_project.making.pulls import Check, Outcome, Pull
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home, warn
from mibelcast.operations.answer import Answer
from mibelcast.operations.merging import abridged, merge_new_data
from warehouse.home import Home

_COLUMNS = {
    **dict.fromkeys(("source", "state"), pl.String()),
    **dict.fromkeys(("requests", "added", "revised"), pl.Int64()),
    **dict.fromkeys(("notes", "errors"), pl.List(pl.String)),
}
_CHECK_COLUMNS = ("source", "feed", "state", "detail")


def pull(
    *,
    first: str | None,
    last: str | None,
    sources: Sequence[str],
    refresh: bool,
    reparse: bool,
    check: bool = False,
    root: Path | None = None,
) -> Answer[pl.DataFrame, None]:
    if check and (reparse or refresh or first or last):
        raise CommandError("--check asks each feed for one day. It takes no option but --source.")
    if reparse and (refresh or first or last):
        raise CommandError("--reparse reads every kept reply. Drop --refresh, --from and --to.")
    home = open_home(root)
    run = Pull(home, load_settings(home), sources)
    if check:
        return _checked(home, run.check())
    outcomes = run.reparse() if reparse else run.download(first, last, refresh=refresh)
    merge_new_data(home)
    rows = [
        (o.source, _state(o), o.requests, o.added, o.revised, list(o.notes), list(o.errors))
        for o in outcomes
    ]
    faults = [f"{o.source}: {error}" for o in outcomes for error in abridged(o.errors)]
    return Answer(home, pl.DataFrame(rows, _COLUMNS, orient="row"), None, faults=faults)


def _checked(home: Home, check: Check) -> Answer[pl.DataFrame, None]:
    """Feeds that went wrong in the same way share a fault."""
    rows = [(f.source, f.feed, f.state, f.detail) for f in check.findings]
    feeds = pl.DataFrame(rows, dict.fromkeys(_CHECK_COLUMNS, pl.String()), orient="row")
    flawed = feeds.filter(pl.col("state").is_in(["changed", "failed"]))
    alike = flawed.group_by("source", "state", "detail", maintain_order=True).agg("feed")
    for line in check.lacking:
        warn(line)
    faults = [
        f"{source}, {', '.join(names)}: {state}. {detail}"
        for source, state, detail, names in alike.rows()
    ]
    return Answer(home, feeds, None, faults=faults)


def _state(outcome: Outcome) -> str:
    if outcome.errors:
        return "partly failed" if outcome.added or outcome.revised else "failed"
    if outcome.skipped:
        return "skipped"
    return "updated" if outcome.added or outcome.revised else "nothing new"
