"""What the daemon adds to the assets: its jobs, their schedules, and the sensors."""

import dagster as dg

from dagster_project.automation.daily_jobs import daily_outlook, daily_pull, short_term_forecasts
from dagster_project.automation.forecast_jobs import (
    forecast_months_job,
    monthly_forecast,
    refresh_after_draws,
    request_asset,
)
from dagster_project.automation.health import check_health, pipeline_health
from dagster_project.automation.prune_job import prune
from dagster_project.automation.report_jobs import monthly_scoring, refresh_dashboard
from dagster_project.automation.sensors import sensors
from dagster_project.settings import Settings
from models.calendar import MARKET_TIME_ZONE
from warehouse.home import Home


def automation(home: Home, settings: Settings) -> dg.Definitions:
    """The schedules start switched off, so that a look at the UI downloads nothing."""
    chosen, status = settings.schedules, dg.DefaultScheduleStatus
    times = (
        (daily_pull, chosen.pull),
        (monthly_forecast, chosen.forecast),
        (short_term_forecasts, chosen.short_term),
        (daily_outlook, chosen.outlook),
        (check_health, chosen.health),
        (prune, chosen.prune),
    )
    return dg.Definitions(
        assets=[pipeline_health, request_asset()],
        jobs=[
            forecast_months_job,
            daily_pull,
            monthly_forecast,
            monthly_scoring,
            refresh_after_draws,
            short_term_forecasts,
            daily_outlook,
            check_health,
            refresh_dashboard,
            prune,
        ],
        schedules=[
            dg.ScheduleDefinition(
                job=job,
                description=job.description,
                cron_schedule=cron,
                execution_timezone=MARKET_TIME_ZONE,
                default_status=status.RUNNING if chosen.enabled else status.STOPPED,
            )
            for job, cron in times
            if cron
        ],
        sensors=sensors(home, chosen),
    )
