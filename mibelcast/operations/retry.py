"""Makes just what `status` lists."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from assets.stage import Workspace
from assets.stage.partition import Finding
from dagster_project.errors import CommandError
from dagster_project.making.retry import retry_months, retry_outlooks, retry_short_term
from dagster_project.planning.findings import examine
from dagster_project.running.early_workers import early_workers
from dagster_project.settings import load_settings
from dagster_project.terminal import open_home
from mibelcast.operations.answer import Answer
from mibelcast.operations.files import labelled
from mibelcast.operations.status import finding_lines, finding_rows, wanted_months


@dataclass(frozen=True)
class Mended:
    """The partitions as they were found."""

    monthly: Sequence[Finding]
    daily: Sequence[Finding]


def retry(
    *, first: str | None, last: str | None, verify: bool, root: Path | None = None
) -> Answer[pl.DataFrame, Mended]:
    months, home = wanted_months(first, last), open_home(root)
    settings = load_settings(home)
    with early_workers(home):
        outstanding, outcome = retry_months(home, settings, months, verify=verify)
    workspace = Workspace(home, settings)
    refitted = {(found.stage, found.month): None for found in outstanding.findings if found.model}
    again = [found for task in refitted for found in examine(workspace, *task) if found.model]
    daily, left = retry_short_term(home, settings, months, verify=verify)
    outlooks, unmade = retry_outlooks(home, settings, months, verify=verify)
    daily += outlooks
    if lines := [*outcome.faults, *finding_lines(again), *left, *unmade]:
        raise CommandError("\n".join([*lines, "`mibelcast status` lists what is left."]))
    rows = finding_rows([*outstanding.findings, *daily])
    return Answer(home, labelled(home, rows), Mended(outstanding.findings, daily))
