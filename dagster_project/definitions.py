"""The Dagster code location: the assets, and what the daemon does with them."""

import dagster as dg

from dagster_project.asset_definitions import build_definitions
from dagster_project.automation.schedules import automation
from dagster_project.settings import load_settings
from warehouse.home import Home

__all__ = ["build_definitions", "definitions"]


@dg.definitions
def definitions() -> dg.Definitions:
    home = Home.open()
    settings = load_settings(home)
    return dg.Definitions.merge(build_definitions(home, settings), automation(home, settings))
