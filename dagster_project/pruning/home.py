"""Prunes a home, for the command and for the daemon's job."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

import dagster as dg

from assets.forecast_graph import WORKING_STAGES
from assets.stage import Workspace
from dagster_project.instance.storage import instance_folder, storage_faults
from dagster_project.months import spans
from dagster_project.progress import counting
from dagster_project.pruning import records
from dagster_project.pruning.working_results import (
    join_draws,
    months_to_prune,
    prune_month,
    working_files,
)
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.home import Home


@dataclass(frozen=True)
class Pruning:
    """What goes, and the size of its own files. Dagster's shared databases shrink as well."""

    months: Sequence[Month]
    months_mb: float
    runs: Sequence[str]
    runs_mb: float

    @property
    def lines(self) -> list[str]:
        lines = []
        if self.months:
            lines += [f"the scenarios and draws of {spans(self.months)} ({self.months_mb:,.1f} MB)"]
        if count := len(self.runs):
            lines += [f"the logs of {count:,} run{'s' * (count > 1)} ({self.runs_mb:,.1f} MB)"]
        return lines


def prune_home(
    home: Home, settings: Settings, instance: dg.DagsterInstance, *, dry_run: bool = False
) -> Pruning:
    now, kept, folder = datetime.now(UTC), settings.prune, instance_folder(home)
    before = now - timedelta(days=kept.keep_days)
    first_kept = Month.containing(now) - kept.keep_months
    with home.lock("prune"), storage_faults(home):
        months = months_to_prune(Workspace(home, settings), first_kept)
        runs = records.old_runs(instance, before)
        pruning = Pruning(
            months,
            _megabytes(path for month in months for path in working_files(home, month)),
            runs,
            _megabytes(path for run in runs for path in records.run_files(folder, run)),
        )
        if dry_run:
            return pruning
        with counting("Pruning", len(months)) as done:
            for month in months:
                prune_month(home, month)
                done()
        join_draws(home)
        if months:
            records.forget_partitions(instance, (stage.name for stage in WORKING_STAGES), months)
        records.delete_runs(instance, folder, runs)
        records.delete_ticks(instance, before)
        records.shrink_databases(folder)
    return pruning


def _megabytes(paths: Iterable[Path]) -> float:
    return sum(path.stat().st_size for path in paths) / 1e6
