"""What the daemon adds to the assets: the routines' jobs, their schedules, and the sensors."""

import dagster as dg

from dagster_project.automation.health import pipeline_health
from dagster_project.automation.jobs import (
    check_health,
    daily_pull,
    monthly_forecast,
    monthly_scoring,
    refresh_after_draws,
    short_term_forecasts,
)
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
        (check_health, chosen.health),
    )
    return dg.Definitions(
        assets=[pipeline_health],
        jobs=[
            daily_pull,
            monthly_forecast,
            monthly_scoring,
            refresh_after_draws,
            short_term_forecasts,
            check_health,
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
        ],
        sensors=sensors(home, chosen),
    )
