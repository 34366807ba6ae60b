"""Hands a plan to the daemon as a Dagster backfill, which orders, queues and shows its runs."""

import time
from collections import defaultdict
from textwrap import shorten

import dagster as dg
from dagster._core.definitions.assets.graph.asset_graph_subset import AssetGraphSubset
from dagster._core.execution.backfill import BulkActionStatus, PartitionBackfill
from dagster._core.storage.tags import BACKFILL_ID_TAG
from dagster._core.utils import make_new_backfill_id

from assets.forecast_graph import FORECAST_STAGES
from assets.month_ahead.equilibrium import EQUILIBRIUM
from assets.stage import Stage
from assets.wiring.keys import MONTHS, months_and_draws, run_key
from assets.wiring.queue import OUTDATED_ONLY_TAG
from dagster_project.planning.findings import draw_of
from dagster_project.planning.plan import Plan, Task
from models.calendar import Month

# Next month's forecast goes before what is launched by hand, and past months go after it.
URGENT, PATIENT = 1, -1

# Dagster refuses a longer one, and one with a comma.
_LONGEST_TITLE = 100


def submit_backfill(
    instance: dg.DagsterInstance, plan: Plan, draws: int, title: str, priority: int
) -> str:
    """Returns the backfill's id."""
    keys: dict[Stage, list[str]] = defaultdict(list)
    for task in linked(plan):
        if task.stage is EQUILIBRIUM:
            unsolved = [draw_of(finding) for finding in plan.findings.get(task, ())]
            wanted = [draw for draw in unsolved if draw is not None] or range(draws)
            keys[task.stage] += [run_key(task.month, draw) for draw in wanted]
        else:
            keys[task.stage].append(str(task.month))
    subsets = {
        dg.AssetKey(stage.name): (
            months_and_draws(draws) if stage is EQUILIBRIUM else MONTHS
        ).subset_with_partition_keys(partitions)
        for stage, partitions in keys.items()
    }
    backfill = PartitionBackfill.from_asset_graph_subset(
        backfill_id=make_new_backfill_id(),
        backfill_timestamp=time.time(),
        tags={OUTDATED_ONLY_TAG: "true", "dagster/priority": str(priority)},
        dynamic_partitions_store=instance,
        asset_graph_subset=AssetGraphSubset(subsets),  # type: ignore[call-arg]
        title=shorten(title.replace(",", " and"), _LONGEST_TITLE, placeholder=" and more"),
        description=None,
        run_config=None,
    )
    instance.add_backfill(backfill)
    return str(backfill.backfill_id)


def linked(plan: Plan) -> list[Task]:
    """The plan's tasks, and those between them, which are up to date and cost next to nothing.

    A stage may read any ancestor, but Dagster makes it wait only for its parents in the backfill.
    """
    needed: dict[Month, set[Stage]] = defaultdict(set)
    learning = set()
    for task, waits in plan.waits.items():
        needed[task.month] |= task.stage.ancestors
        if any(other.month != task.month for other in waits):
            learning.add(task.month)
    tasks = dict.fromkeys(plan.waits)
    for stage in sorted(FORECAST_STAGES, key=lambda stage: len(stage.ancestors)):
        for month in (month for month, stages in needed.items() if stage in stages):
            follows = any(Task(parent, month) in tasks for parent in stage.upstream)
            if follows or (stage.learns_from and month in learning):
                tasks[Task(stage, month)] = None
    return list(tasks)


def is_in_hand(instance: dg.DagsterInstance, run: dg.DagsterRun) -> bool:
    """Whether the run is part of such a backfill, which itself makes what follows from it."""
    if OUTDATED_ONLY_TAG not in run.tags or BACKFILL_ID_TAG not in run.tags:
        return False
    backfill = instance.get_backfill(run.tags[BACKFILL_ID_TAG])
    under_way = backfill is not None and backfill.status is BulkActionStatus.REQUESTED
    return under_way or run.parent_run_id is None
