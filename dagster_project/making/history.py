"""Merges new data into the history, and finds what that changed."""

from collections.abc import Sequence
from dataclasses import dataclass

from assets.month_ahead.hybrid import COMBINED
from assets.sources.agreement import AGREEMENT_CHECK
from assets.stage import Workspace
from dagster_project.making.home import refresh_history
from dagster_project.settings import Settings
from models.calendar import Month
from warehouse.home import Home
from warehouse.results.partitions import stored_months


@dataclass(frozen=True)
class Consequences:
    """Where the sources now disagree, and the stored forecasts that the new data made stale."""

    disagreements: Sequence[str]
    stale: Sequence[Month]


def update_history(home: Home, settings: Settings) -> Consequences:
    current = _current_forecasts(home, settings)
    checks = refresh_history(home).get_asset_check_evaluations()
    found = (check.description or "" for check in checks if check.check_name == AGREEMENT_CHECK)
    lines = [line for description in found for line in description.splitlines()]
    return Consequences(lines, sorted(current - _current_forecasts(home, settings)))


def _current_forecasts(home: Home, settings: Settings) -> set[Month]:
    workspace = Workspace(home, settings)
    months = map(Month.parse, stored_months(home, COMBINED.tables[0]))
    return {month for month in months if workspace.is_current(COMBINED, month)}
