"""The routines as Dagster jobs, which the daemon launches and the UI can too."""

from collections.abc import Callable
from functools import partial

import dagster as dg
from pydantic import Field

from assets.wiring.checks import USER_FAULTS
from assets.wiring.resources import HomeResource
from dagster_project.automation import routines
from dagster_project.automation.health import HEALTH
from dagster_project.errors import CommandError
from dagster_project.instance.ownership import owning_a_run
from dagster_project.making import short_term
from dagster_project.months import next_month
from dagster_project.settings import Settings, load_settings
from models.calendar import Month
from warehouse.home import Home

# These only direct the work, and must not take up a cluster's worker while they wait for one.
_HERE = dg.in_process_executor


class Solved(dg.Config):
    """Where draws were solved."""

    months: list[str] = Field(description="Delivery months, as YYYY-MM.")


def _perform(
    context: dg.OpExecutionContext,
    resource: HomeResource,
    routine: Callable[[Home, Settings], list[str]],
    lock: str = "routine",
) -> None:
    """One at a time, since a pull could make a forecast stale while it is being made."""
    try:
        home = resource.open()
        with owning_a_run(home) as owner:
            context.instance.add_run_tags(context.run.run_id, owner)
            with home.lock(lock):
                faults = routine(home, load_settings(home))
    except (CommandError, *USER_FAULTS) as fault:
        faults = [str(fault)]
    if faults:
        raise dg.Failure("\n".join(faults), allow_retries=False)


@dg.op
def pull_every_source(context: dg.OpExecutionContext, home: HomeResource) -> None:
    _perform(context, home, routines.pull_latest)


@dg.op
def forecast_and_catch_up(context: dg.OpExecutionContext, home: HomeResource) -> None:
    _perform(context, home, partial(routines.forecast_and_catch_up, month=next_month()))


@dg.op
def score_finished_months(context: dg.OpExecutionContext, home: HomeResource) -> None:
    _perform(context, home, routines.score_finished_months)


@dg.op
def make_what_waited(context: dg.OpExecutionContext, config: Solved, home: HomeResource) -> None:
    months = [Month.parse(month) for month in config.months]
    _perform(context, home, partial(routines.refresh_after_draws, solved=months))


@dg.op
def forecast_tomorrow(context: dg.OpExecutionContext, home: HomeResource) -> None:
    # The auction does not wait for a month's forecast to finish.
    _perform(context, home, short_term.forecast_tomorrow, lock="short-term")


@dg.job(executor_def=_HERE)
def short_term_forecasts() -> None:
    """Pulls the TSO's forecasts, and forecasts the day, week, month and year from tomorrow."""
    forecast_tomorrow()


@dg.job(executor_def=_HERE)
def daily_pull() -> None:
    """Downloads what is due from every source, and merges it into the history."""
    pull_every_source()


@dg.job(executor_def=_HERE)
def monthly_forecast() -> None:
    """Pulls, forecasts next month, and then makes every earlier month that is missing or stale."""
    forecast_and_catch_up()


@dg.job(executor_def=_HERE)
def monthly_scoring() -> None:
    """Scores the forecasts of the months whose prices are complete."""
    score_finished_months()


@dg.job(executor_def=_HERE)
def refresh_after_draws() -> None:
    """Makes what depends on draws that were solved from the UI."""
    make_what_waited()


check_health = dg.define_asset_job(
    "check_health",
    dg.AssetSelection.assets(HEALTH),
    description="The freshness checks, and the list of partitions that are not up to date.",
    executor_def=_HERE,
)
