"""What a command does to the home before and after its own work."""

from typing import TYPE_CHECKING

from assets.forecast_graph import AFTER_EACH_FORECAST, RESULT_TABLES
from dagster_project.settings import Settings, load_settings
from dagster_project.terminal import warn
from warehouse.history import lags_behind_sources
from warehouse.history_tables import HISTORY_TABLES
from warehouse.home import Home
from warehouse.sql.catalog import publish_catalog

if TYPE_CHECKING:
    from dagster_project.running.runner import Result


def refresh_history(home: Home) -> "Result":
    """Merges what the sources hold into the history tables."""
    from assets.wiring.keys import history_key
    from dagster_project.running.runner import runner_for

    keys = [history_key(table) for table in HISTORY_TABLES.values()]
    result = runner_for(home, load_settings(home)).materialize(keys)
    publish_catalog(home, RESULT_TABLES)
    return result


def prepare_home(home: Home) -> None:
    """Brings in all stored data and renews the views, as after a cut-short import or a move."""
    if lags_behind_sources(home):
        refresh_history(home)
    publish_catalog(home, RESULT_TABLES)


def after_each_forecast(home: Home, settings: Settings) -> None:
    """Refreshes what shows the stored forecasts and scores, whoever made them.

    They are safe by now, so a failure here is only a warning, and must not hide one of theirs.
    """
    from dagster_project.running.workers import materializing, run_once

    if reason := run_once(materializing(AFTER_EACH_FORECAST), home, settings):
        warn(f"The dashboard was not refreshed. {reason}")
