"""The job that keeps a home small."""

import dagster as dg

from assets.wiring.queue import REPORTS_POOL
from assets.wiring.resources import HomeResource
from dagster_project.automation.steps import HERE, Step
from dagster_project.pruning.home import prune_home


@dg.op(pool=REPORTS_POOL)
def prune_old_months_and_runs(context: dg.OpExecutionContext, home: HomeResource) -> None:
    with Step(context, home) as step:
        deleted = prune_home(step.home, step.settings, context.instance).lines
        context.log.info(f"Deleted {' and '.join(deleted) or 'nothing'}.")


@dg.job(executor_def=HERE)
def prune() -> None:
    """Deletes the working results and the logs that are older than the settings keep."""
    prune_old_months_and_runs()
