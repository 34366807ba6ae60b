"""Deletes old months' working results, and Dagster's logs of old runs."""

from pathlib import Path

import polars as pl
from pydantic import ValidationError

from dagster_project.errors import CommandError
from dagster_project.instance.storage import open_instance
from dagster_project.pruning.home import Pruning, prune_home
from dagster_project.settings import PruneSettings, load_settings
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled


def prune(
    *, keep_months: int | None, keep_days: int | None, dry_run: bool, root: Path | None = None
) -> Answer[pl.DataFrame, Pruning]:
    settings = load_settings(home := open_home(root))
    asked = {"keep_months": keep_months, "keep_days": keep_days}
    given = {name: value for name, value in asked.items() if value is not None}
    try:
        kept = PruneSettings(**settings.prune.model_dump() | given)
    except ValidationError as error:
        problem = error.errors()[0]
        raise CommandError(f"--{problem['loc'][0]}: {problem['msg']}.".replace("_", "-")) from None
    with open_instance(home) as instance:
        chosen = settings.model_copy(update={"prune": kept})
        pruning = prune_home(home, chosen, instance, dry_run=dry_run)
    rows = {
        "kind": ["months", "runs"],
        "count": [len(pruning.months), len(pruning.runs)],
        "megabytes": [pruning.months_mb, pruning.runs_mb],
    }
    return Answer(home, labelled(home, pl.DataFrame(rows)), pruning)
